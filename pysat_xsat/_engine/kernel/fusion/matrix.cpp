#include "fusion/matrix.hpp"

namespace xsat {
namespace {

constexpr std::size_t stretch = 1024;  // entries between two looks at the limits and the heartbeat

bool fits(const Numbering& rows, const Numbering& columns, Matrix::Shape most) {
    const auto height = double(rows.size()), length = double(columns.size());
    return height <= most.rows && length <= most.columns && height * length <= most.cells;
}

}  // namespace

// A note has the entry's column and, below that, its row.
bool Matrix::Slice::survey(const Word* __restrict keys, Word touched, Shape most, Word* __restrict notes) {
    rows.clear(std::min(end - begin, std::size_t(most.rows))), columns.clear((end - begin) / std::size_t(most.rows));
    for (std::size_t base = begin; base < end && fits(rows, columns, most); base += stretch) {
        const std::size_t last = std::min(end, base + stretch), known = columns.size();
        for (std::size_t at = base; at < last; ++at)
            notes[at] = Word(columns.number_of(keys[at] & ~touched)) << 32 | rows.number_of(keys[at] & touched);
        seen.reserve(columns.size());
        std::fill(seen.data() + known, seen.data() + columns.size(), Column{});
        for (std::size_t at = base; at < last; ++at) {
            Column& column = seen[notes[at] >> 32];
            column.least_row = std::min(column.least_row, keys[at] & touched), ++column.entries;
        }
        Heartbeat::after(6 * stretch);
    }
    return fits(rows, columns, most);
}

void Matrix::Slice::scatter(const Word* __restrict notes, Word* __restrict list, std::size_t band) {
    const int shift = std::countr_zero(band);
    for (std::size_t base = begin; base < end; base += stretch) {
        for (std::size_t at = base, last = std::min(end, base + stretch); at < last; ++at) {
            const std::uint32_t place = seen[notes[at] >> 32].place;
            list[next[place >> shift]++] =
                Word(at) << 32 | (first_cells[std::uint32_t(notes[at])] + (place & (band - 1)));
        }
        Heartbeat::after(2 * stretch);
    }
}

void Matrix::for_each_slice(StepContext& context, const std::function<void(Slice&)>& job) {
    if (slices_.size() == 1) return job(slices_[0]);
    std::atomic<std::size_t> next{0};
    context.team.run([&](int) {
        for (std::size_t own; (own = next++) < slices_.size();) job(slices_[own]);
    });
}

bool Matrix::survey(const Table& table, Word touched, Shape most, Table& spare, StepContext& context) {
    rows.clear(std::min(table.size, std::size_t(most.rows)));
    if (table.size >> 32) return false;
    band = band_for(table.limbs);
    const std::size_t count =
        std::clamp<std::size_t>(table.size / tuning::least_slice, 1, std::size_t(context.team.size()));
    while (slices_.size() > count) slices_.pop_back();
    while (slices_.size() < count) slices_.emplace_back(context.budget);
    for (std::size_t own = 0; own < count; ++own)
        slices_[own].begin = table.size * own / count, slices_[own].end = table.size * (own + 1) / count;
    spare.keys.reserve(table.size);
    std::atomic<bool> all_fit{true};
    for_each_slice(context, [&](Slice& slice) {
        if (!slice.survey(table.keys.data(), touched, most, spare.keys.data())) all_fit = false;
    });
    context.spent += (all_fit ? 5.5 : 2) * double(table.size);

    for (Slice& slice : slices_) {
        slice.first_cells.clear();
        for (Word row : slice.rows.words())
            slice.first_cells.push_back((rows.number_of(row) + 1) * std::uint32_t(band));
    }
    if (!all_fit) return false;
    columns.clear(slices_[0].columns.size());
    for (Slice& slice : slices_)
        for (std::size_t own = 0; own < slice.columns.size(); ++own)
            slice.seen[own].place = columns.number_of(slice.columns.words()[own]), context.pulse.beat(10);
    return fits(rows, columns, most);
}

// Columns with the same least row mostly have the others in common too, so that their band leaves few cells empty.
void Matrix::place_columns() {
    places_.reserve(columns.size()), sorted.reserve(columns.size());
    const std::span all(places_.data(), columns.size());
    std::ranges::fill(all, Column{});
    for (const Slice& slice : slices_)
        for (const Column& own : std::span(slice.seen.data(), slice.columns.size()))
            all[own.place].least_row = std::min(all[own.place].least_row, own.least_row);
    std::vector<std::uint32_t> next(rows.size() + 1);
    for (Column& column : all) ++next[(column.place = rows.number_of(column.least_row)) + 1], Heartbeat::after(10);
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (std::size_t number = 0; Column& column : all)
        sorted[column.place = next[column.place]++] = columns.words()[number++];
}

void Matrix::sort_into_bands(Table& table, const Table& spare, StepContext& context) {
    place_columns();
    const std::size_t bands = (columns.size() + band - 1) / band;
    for (Slice& slice : slices_) {
        slice.next.fill_zero(bands);
        for (Column& own : std::span(slice.seen.data(), slice.columns.size()))
            slice.next[(own.place = places_[own.place].place) >> std::countr_zero(band)] += own.entries;
    }
    starts.fill_zero(bands + 1);
    for (std::size_t own = 0; own < bands; ++own) {
        std::uint32_t& end = starts[own + 1] = starts[own];
        for (Slice& slice : slices_) std::swap(end, slice.next[own]), end += slice.next[own];
    }
    assert(starts[bands] == table.size);
    for_each_slice(context, [&](Slice& slice) { slice.scatter(spare.keys.data(), table.keys.data(), band); });
    context.spent += 2.5 * double(table.size) + 20.0 * double(columns.size());
}

void Matrix::restore_keys(Table& table, Table& spare) const {
    for (std::size_t own = 0; own * band < columns.size(); ++own)
        for (Word note : std::span(&table.keys[starts[own]], starts[own + 1] - starts[own])) {
            const auto cell = std::uint32_t(note);
            spare.keys[note >> 32] = rows.words()[cell / band - 1] | sorted[own * band + cell % band];
            Heartbeat::after(4);
        }
    std::swap(table.keys, spare.keys);
}

}  // namespace xsat
