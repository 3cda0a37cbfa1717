// A table of one-word keys as a sparse matrix. The bits that some steps touch name an entry's row, and the others its
// column. The steps do the same to every column, so a band of columns goes through their additions side by side.
#pragma once

#include "fusion/transfer.hpp"

namespace xsat {

class Matrix {
public:
    static constexpr std::size_t widest_band = 16;  // columns

    // A few long values fill a vector loop too, and leave space in the cache for more rows, and so for more steps.
    static constexpr std::size_t band_for(int limbs) {
        return std::bit_floor(std::clamp<std::size_t>(widest_band * line_words / limbs, 1, widest_band));
    }

    struct Shape {
        double rows, columns, cells;
    };

    explicit Matrix(Budget& budget) : rows(budget), columns(budget), sorted(budget), starts(budget), places_(budget) {}

    // Numbers the rows and columns, with `spare` for its notes. False if the matrix is larger than `most`.
    bool survey(const Table& table, Word touched, Shape most, Table& spare, StepContext& context);

    // After a survey, the table's keys give way to a list of its entries by band. Each has its place in the table and,
    // below that, its cell in the band. The cells start with a row of zeros.
    void sort_into_bands(Table& table, const Table& spare, StepContext& context);

    // Undoes that. `spare` is overwritten.
    void restore_keys(Table& table, Table& spare) const;

    std::size_t band = widest_band;  // a power of two, from the last survey
    Numbering rows, columns;
    Buffer<Word> sorted;           // the columns' bits, band after band
    Buffer<std::uint32_t> starts;  // of each band in the list

private:
    struct Column {
        Word least_row = ~Word(0);
        std::uint32_t entries = 0, place = 0;
    };

    // The entries that one thread reads, with its own numbers for their rows and columns.
    struct alignas(128) Slice {
        explicit Slice(Budget& budget) : rows(budget), columns(budget), seen(budget), next(budget) {}

        bool survey(const Word* keys, Word touched, Shape most, Word* notes);
        void scatter(const Word* notes, Word* list, std::size_t band);

        std::size_t begin = 0, end = 0;
        Numbering rows, columns;
        Buffer<Column> seen;
        std::vector<std::uint32_t> first_cells;  // of its rows
        Buffer<std::uint32_t> next;              // its next place in the list, for each band
    };

    void for_each_slice(StepContext& context, const std::function<void(Slice&)>& job);
    void place_columns();

    std::vector<Slice> slices_;
    Buffer<Column> places_;
};

// Leaves in `out` what the transfer makes of a table that is sorted into bands.
void multiply_bands(const Matrix& matrix, const Table& table, const Transfer& transfer, Table& out,
                    StepContext& context);

}  // namespace xsat
