// Step fusion: several steps at once, for the price of about two: see `Matrix`. It pays where each step touches few of
// the bits.
#pragma once

#include "fusion/matrix.hpp"

namespace xsat {

class Fuser {
public:
    explicit Fuser(Budget& budget) : matrix_(budget), transfer_(budget) {}

    // Carries out some steps from `first` on and before `end`, if that looks quicker than one at a time. Then it leaves
    // the result in `out`, and gives about how large the table would have been after each of them.
    std::vector<double> fuse(const Schedule& schedule, std::size_t first, std::size_t end, double most_entries,
                             const Algebra& algebra, Table& table, Table& out, StepContext& context) {
        std::vector<double> sizes;
        try {
            sizes = attempt(schedule, first, end, most_entries, algebra, table, out, context);
        } catch (const std::bad_alloc&) {  // single steps prune as they go, so they may still fit
            out = Table(context.budget), not_before_ = first + (pause_ *= 2);
            for (Scratch& own : context.scratch) own = Scratch(context.budget);
        }
        if (sizes.empty() && context.budget.used() > context.budget.limit() / 2) matrix_ = Matrix(context.budget);
        return sizes;
    }

private:
    // What a fusion must keep to.
    struct Terms {
        std::size_t least_steps, most_steps;
        double least_rows, rows;  // the second is what it aims for
        Matrix::Shape shape;
        double entries;     // of the result, as far as the budget allows
        std::size_t words;  // of all nodes, for one column
    };

    // If the budget runs out, the table is as it was.
    std::vector<double> attempt(const Schedule& schedule, std::size_t first, std::size_t end, double most_entries,
                                const Algebra& algebra, Table& table, Table& out, StepContext& context) {
        Terms terms = terms_for(table, out, schedule.job.fusion == 2, context);
        terms.entries = std::min(terms.entries, most_entries);
        if (first < not_before_ || terms.rows < terms.least_rows) return {};
        const Word present = mask_of(schedule, schedule.steps[first - 1].scope);
        const double richness = excess_ * std::log2(double(table.size)) / std::max(1, count_bits(present));
        Word touched = 0;
        std::size_t last = first;
        for (; last < std::min(end, first + terms.most_steps); ++last) {
            const Step& step = schedule.steps[last];
            if (step.kind != Step::extend || !step.twins.empty()) break;
            const Word more = touched | mask_of(schedule, schedule.touched_by(step));
            if (richness * count_bits(more & present) > std::log2(terms.rows)) break;
            touched = more;
        }
        if (last < first + terms.least_steps) return {};
        if (Work needed = tuning::fusion_work * double(table.size); needed > context.limit) throw Overdraft{needed};

        const bool is_apt = matrix_.survey(table, touched, terms.shape, out, context);
        if (auto rows = double(matrix_.rows.size()); rows > 1 && (is_apt || rows > terms.rows))
            excess_ *= std::log2(rows) / (richness * count_bits(touched & present));
        std::vector<double> sizes;
        if (is_apt)
            sizes = work_out(schedule, std::span(schedule.steps).subspan(first, last - first), algebra, table, terms,
                             context);
        if (sizes.size() < terms.least_steps) {
            not_before_ = first + (pause_ *= 2);
            return {};
        }

        pause_ = 1, context.limit = HUGE_VAL;  // the keys are overwritten, so there is no giving up
        const int bits = table.bits + transfer_.bits;
        table.widen(std::max({table.limbs, (bits + 63) / 64, schedule.job.least_limbs}), context.pulse);
        matrix_.sort_into_bands(table, out, context);
        try {
            multiply_bands(matrix_, table, transfer_, out, context);
        } catch (const std::bad_alloc&) {
            matrix_.restore_keys(table, out);
            throw;
        }
        assert(sizes.size() <= end - first && bits <= 64 * out.limbs);
        out.bits = context.bits_of(out, bits);
        return sizes;
    }

    // A sorted table has the cheaper steps, which calls for a longer fusion.
    static Terms terms_for(const Table& table, const Table& out, bool is_forced, const StepContext& context) {
        const auto threads = std::size_t(context.team.size());
        const std::size_t words =
            std::min(context.budget.limit() / 32 / threads, tuning::band_bytes) / (8 * Matrix::band_for(table.limbs));
        const double size = double(table.size), available = double(context.budget.limit() - context.budget.used());
        const double fitting = double(words) / (tuning::nodes_per_row * table.limbs);
        const double entries = (available + double(out.bytes())) / (8 * (1 + table.limbs));
        const double columns =
            available / (256.0 * double(threads));  // numbering one takes up to 100 bytes in each thread
        if (is_forced) return {1, 1 + table.size % 5, 1, fitting, {2 * fitting, columns, HUGE_VAL}, entries, words};
        const double rows = std::min(size / tuning::least_columns, fitting);
        // With less than an entry for each row of a band, most additions would be of zeros.
        const Matrix::Shape shape{2 * rows, std::min(size / 2, columns), Matrix::widest_band * size};
        return {std::size_t(2 + table.is_sorted), table.size, tuning::least_rows, rows, shape, entries, words};
    }

    // Fills `transfer_` with as many of the steps as the terms allow.
    std::vector<double> work_out(const Schedule& schedule, std::span<const Step> steps, const Algebra& algebra,
                                 const Table& table, const Terms& terms, StepContext& context) {
        const auto rows = double(matrix_.rows.size());
        std::vector<double> sizes;
        transfer_.start(matrix_.rows.words());
        for (const Step& step : steps) {
            if (!transfer_.extend(schedule, step, algebra, terms.words, table.bits, context)) break;
            sizes.push_back(double(table.size) * double(transfer_.patterns.size()) / rows);
        }
        // The tables on the way are never written, so only the last has to fit.
        std::size_t fitting = sizes.size();
        while (fitting && sizes[fitting - 1] > terms.entries) --fitting;
        if (fitting < sizes.size()) return work_out(schedule, steps.first(fitting), algebra, table, terms, context);
        transfer_.finish();
        return sizes;
    }

    static Word mask_of(const Schedule& schedule, std::span<const int> items) {
        Word mask = 0;
        for (int item : items) mask |= schedule.mask_of(item) << schedule.slot[item];
        return mask;
    }

    Matrix matrix_;
    Transfer transfer_;
    double excess_ = 1;  // a bit of the last rows told so many times as much as a bit of their whole keys
    std::size_t not_before_ = 0, pause_ = 1;  // each failure in a row doubles the steps before the next try
};

}  // namespace xsat
