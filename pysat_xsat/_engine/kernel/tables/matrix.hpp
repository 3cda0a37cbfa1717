// A table of one-word keys as a sparse matrix. The bits that some steps touch name an entry's row, and the others its
// column. The steps do the same to every column, so a band of columns goes through their additions side by side.
#pragma once

#include "tables/transfer.hpp"

namespace xsat {

class Matrix {
public:
    static constexpr std::size_t band = 16;  // columns

    struct Shape {
        double rows, columns, cells;
    };

    explicit Matrix(Budget& budget)
        : rows(budget), columns(budget), places_(budget), starts_(budget), sorted_(budget) {}

    // Numbers the rows and columns, with `room` for its notes. False if the matrix is larger than `most`.
    bool survey(const Table& table, Word touched, Shape most, Table& room, StepContext& context);

    // After a survey, leaves the result of the steps in `room`. The table's keys are lost.
    void multiply(Table& table, const Transfer& transfer, Table& room, StepContext& context);

    Numbering rows, columns;

private:
    template <class V>
    friend class BandProduct;

    void sort_into_bands(Table& table, const Table& room, StepContext& context);

    struct Column {
        std::uint32_t first_row, entries, place;
    };
    Buffer<Column> places_;
    Buffer<std::uint32_t> starts_;  // of each band's entries
    Buffer<Word> sorted_;           // the columns' bits, by place
};

}  // namespace xsat
