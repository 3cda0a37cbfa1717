// Puts each band of a matrix through the additions of a transfer, and lists the filled cells of the result.
#include "fusion/matrix.hpp"

namespace xsat {
namespace {

template <class V>
class BandProduct {
public:
    BandProduct(V values, const Matrix& matrix, const Table& table, const Transfer& transfer, Table& out,
                StepContext& context)
        : values_(values), matrix_(matrix), table_(table), transfer_(transfer), out_(out), context_(context) {}

    void run() {
        // A round's results must fit even if every cell is filled, so a small budget makes for small rounds.
        const std::size_t band = matrix_.band;
        assert(band == this->band());
        const std::size_t bands = (matrix_.columns.size() + band - 1) / band, most = band * transfer_.patterns.size();
        const std::size_t bytes = 8 * band * (transfer_.patterns.size() + transfer_.size() * values_.limbs());
        const std::size_t round = 1 + std::min(context_.budget.limit() / 32, std::size_t(32) << 20) / bytes;
        out_.size = 0, out_.is_sorted = false, out_.limbs = values_.limbs();
        for (Scratch& own : context_.scratch) own.top_limbs = 0;
        for (std::size_t done = 0; done < bands; done = end_) {
            next_band_ = done, end_ = std::min(bands, done + round);
            out_.reserve(size_ + most * (end_ - done) + 1, 1);
            if (end_ - done > 8)
                context_.team.run([&](int member) { work(context_.scratch[member]); });
            else
                work(context_.scratch[0]);
            context_.account(double(end_) / double(bands));
        }
        out_.size = size_;
    }

private:
    // A node's values in one band.
    struct Lane {
        const Word* values;
        Word filled;  // a bit for each column whose value is not 0
    };

    // Short values are compiled for their length, and their band with them.
    std::size_t band() const { return values_.limbs() <= line_words ? Matrix::widest_band : matrix_.band; }
    std::size_t width() const { return band() * std::size_t(values_.limbs()); }

    void work(Scratch& scratch) {
        scratch.clear_cells((1 + transfer_.inputs) * width());
        scratch.front.values.reserve(transfer_.additions.size() * width() + 1);
        std::vector<Lane> lanes(transfer_.size());
        for (std::size_t node = 0; node <= transfer_.inputs; ++node) lanes[node] = {&scratch.cells[node * width()], 0};
        for (std::size_t own; (own = next_band_++) < end_;) {
            load(own, lanes.data(), scratch);
            add_up(lanes.data(), scratch);
            store(own, lanes.data(), scratch);
            for (std::size_t node = 1; node <= transfer_.inputs; ++node)
                if (std::exchange(lanes[node].filled, 0)) std::fill_n(&scratch.cells[node * width()], width(), 0);
        }
    }

    XSAT_NOINLINE void load(std::size_t own, Lane* __restrict lanes, Scratch& scratch) const {
        const V values = values_;
        const std::size_t limbs = values.limbs(), begin = matrix_.starts[own], end = matrix_.starts[own + 1];
        const Word* __restrict notes = table_.keys.data(), * __restrict from = table_.values.data();
        Word* __restrict cells = scratch.cells.data();
        const std::size_t columns = band(), shift = std::countr_zero(columns);
        const std::size_t ahead = 1 + 15 / (1 + limbs / line_words);  // about sixteen lines
        for (std::size_t at = begin; at < end; ++at) {
            if (at + ahead < end) prefetch_value(from + (notes[at + ahead] >> 32) * limbs, limbs);
            std::size_t cell = std::uint32_t(notes[at]);
            values.copy(cells + cell * limbs, from + (notes[at] >> 32) * limbs);
            lanes[cell >> shift].filled |= Word(1) << (cell & (columns - 1));
        }
        scratch.spent += (1.5 + 0.5 * double(limbs)) * double(end - begin);
    }

    XSAT_NOINLINE void add_up(Lane* lanes, Scratch& scratch) const {
        const V values = values_;
        const std::size_t limbs = values.limbs();
        Word* to = scratch.front.values.data();
        Lane* made = lanes + 1 + transfer_.inputs;
        for (const Transfer::Addition& addition : transfer_.additions) {
            const Lane base = lanes[addition.base], term = lanes[addition.term];
            assert(lanes + std::max(addition.base, addition.term) < made);
            if (!term.filled || (!base.filled && !addition.factor)) {
                *made++ = term.filled ? term : base;
                continue;
            }
            if (addition.factor) {
                Limbs factor = transfer_.factors[addition.factor].limbs();
                std::copy_n(base.values, width(), to);
                for (std::size_t at = 0; at < width(); at += limbs)
                    values.add_product(to + at, true, term.values + at, factor);
            } else {
                add_band(to, base.values, term.values);
            }
            *made++ = {to, base.filled | term.filled}, to += width();
        }
        scratch.spent += 1.5 * double(transfer_.size()) + 0.4 * double(to - scratch.front.values.data());
    }

    void add_band(Word* __restrict to, const Word* __restrict left, const Word* __restrict right) const {
        // No value carries into the next, so long ones add up as one number.
        if (values_.limbs() > 2) return add_limbs(to, left, right, width());
        for (std::size_t at = 0; at < width(); at += values_.limbs())
            values_.add_some(to + at, left + at, true, right + at, true);
    }

    XSAT_NOINLINE void store(std::size_t own, const Lane* lanes, Scratch& scratch) {
        const V sums = values_;
        const std::size_t limbs = sums.limbs();
        std::size_t count = 0;
        for (Transfer::Node node : transfer_.nodes) count += std::size_t(count_bits(lanes[node].filled));
        const std::size_t first = size_.fetch_add(count);
        const Word* __restrict columns = &matrix_.sorted[own * band()];
        Word* __restrict key = &out_.keys[first], * __restrict value = &out_.values[first * limbs], top_limbs = 0;
        for (std::size_t row = 0; row < transfer_.nodes.size(); ++row) {
            const Lane lane = lanes[transfer_.nodes[row]];
            const Word pattern = transfer_.patterns[row];
            for (Word rest = lane.filled; rest; rest &= rest - 1, value += limbs) {
                const std::size_t column = std::countr_zero(rest);
                *key++ = pattern | columns[column];
                sums.copy(value, lane.values + column * limbs), top_limbs |= value[limbs - 1];
            }
        }
        scratch.top_limbs |= top_limbs;
        scratch.spent += 2.0 * double(transfer_.nodes.size()) + (1.5 + 0.5 * double(limbs)) * double(count);
    }

    V values_;
    const Matrix& matrix_;
    const Table& table_;
    const Transfer& transfer_;
    Table& out_;
    StepContext& context_;
    std::size_t end_ = 0;  // of the round's bands
    alignas(128) std::atomic<std::size_t> next_band_{0}, size_{0};
};

}  // namespace

void multiply_bands(const Matrix& matrix, const Table& table, const Transfer& transfer, Table& out,
                    StepContext& context) {
    with_sums(table.limbs, [&](auto values) { BandProduct(values, matrix, table, transfer, out, context).run(); });
}

}  // namespace xsat
