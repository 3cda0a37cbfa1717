#include "tables/tables.hpp"

#include "fusion/fuser.hpp"
#include "steps/choices.hpp"
#include "steps/pruning.hpp"
#include "steps/sorting.hpp"
#include "tables/far_end.hpp"

namespace xsat {
namespace {

class Stepper : public Tables {
public:
    Stepper(std::shared_ptr<const Schedule> schedule, int threads)
        : Tables(*schedule, threads),
          schedule_(std::move(schedule)),
          words_(std::max((schedule_->slots + 63) / 64, job_.least_words)),
          end_(schedule_->steps.size()),
          spare_(new_table()),
          fuser_(budget_) {
        assert(schedule_->usable());
        claim_scratch();
    }

    bool go_on(Work allowance) override {
        for (credit_ = std::max(credit_, 0.0) + allowance; position < end_; ++position) {
            if (credit_ <= needed_) return false;
            // The join of two halves holds three tables, and has no use for what the steps before it kept.
            if (first_half_ && position + 1 == end_) release_scratch(), claim_scratch();
            StepContext context{key_loops(job_.instructions), team_,     budget_, circuit_.get(), scratch_, pulse_,
                                2 * credit_ + spent + 2e5,    step_done_};
            needed_ = 0;
            try {
                if (!fuse(context)) carry_out(schedule_->steps[position], context);
            } catch (const Overdraft& overdraft) {
                needed_ = overdraft.needed;
            } catch (const std::bad_alloc&) {
                if (!one_way_) throw;
                return turn_back(), false;
            }
            spent += context.spent + 1000, credit_ -= context.spent + 1000, step_done_ = 0;
            if (needed_ > 0) return false;
            std::size_t size = stack_.back().size;
            nodes += size;
            if (!size) break;
            const double width = schedule_->steps[position].width;
            const bool is_largest = size > largest_ && width > 6, was_foreseen = is_largest && foresees_bulk();
            if (is_largest) {
                largest_ = size, width_of_largest_ = width;
                growth = std::min(1.2, std::log2(thrift_ * double(size)) / width);
                row_growth = std::log2(double(size)) / width;
                if (!first_half_) has_most_ahead_ = has_most_ahead(*schedule_, growth);
            }
            sizes_.push_back(double(size));
            consider_the_far_end();
            // The caller may now prefer slices, and each further step would be lost.
            if (is_largest && !was_foreseen && foresees_bulk() && position + 1 < end_) return ++position, false;
        }
        position = end_, leaves = 1;
        if (!is_whole()) return release_scratch(), true;
        const Table& last = stack_.back();
        assert(!last.size || (last.size == 1 && stack_.size() == 1));
        result = last.size ? Natural(Limbs(last.values.data(), last.limbs)) : Natural(0);
        pass_tables_on();
        release_scratch(), stack_.clear();
        return true;
    }

    void resume(std::size_t begin, std::size_t end, const std::vector<std::vector<Bytes>>& tables) override {
        const auto& steps = schedule_->steps;
        require(begin < end && end <= steps.size());
        position = begin, end_ = end;
        std::size_t made_by = begin;  // one past the step that made the table
        for (std::size_t at = 0; at < tables.size(); ++at) stack_.push_back(new_table());
        for (std::size_t at = tables.size(); at-- > 0; made_by = steps[made_by - 1].first) {
            read_fragments(tables[at], words_, stack_[at], pulse_);
            require(made_by > 0 && is_sound(stack_[at], steps[made_by - 1]));
        }
        require(std::ranges::all_of(std::span(steps).subspan(begin, end - begin),
                                    [&](const Step& step) { return std::size_t(step.first) >= made_by; }));
        sizes_.assign(is_whole() ? begin : 0, stack_.empty() ? 1 : double(stack_.back().size));
    }

    std::optional<std::size_t> suspended_bytes() const override {
        if (circuit_) return std::nullopt;
        std::size_t bytes = 0;
        for (const Table& table : stack_) bytes += table.size * ((schedule_->slots + 7) / 8 + (table.bits + 7) / 8);
        return bytes;
    }

    void suspend(std::size_t until, std::size_t fragments, const Allocate& allocate) override {
        assert(suspended_bytes() && (fragments == 1 || stack_.size() == 1));
        release_scratch();
        const auto mask = fragments > 1 ? schedule_->untouched(position, until, words_) : std::vector<Word>(words_);
        for (Table& table : stack_)
            write_fragments(std::exchange(table, Table(budget_)), schedule_->slots, mask, fragments, allocate, pulse_);
    }

    double bulky_width() const override {
        if (!width_of_largest_ || first_half_ || turns_early()) return HUGE_VAL;
        return width_of_largest_ * std::log2(bulky_size()) / std::log2(double(largest_));
    }

    bool foresees_bulk() const override {
        auto is_bulky = [width = bulky_width()](const Step& step) { return step.width >= width; };
        return is_telling() && std::ranges::any_of(std::span(schedule_->steps).subspan(position), is_bulky);
    }

    bool has_turned() const override { return first_half_.has_value(); }
    bool turns_early() const override { return has_most_ahead_ && (expects_to_meet_ || first_half_); }

    Work remaining() override {
        if (first_half_) return std::max({needed_, 3 * *first_half_ - spent, spent / 4});
        const Work left = schedule_->work(growth, position);
        if (!expects_to_meet_) return std::max(needed_, left);
        // These tables outgrow their widths. A step that was given up shows by how much, and the next ones do so too.
        const double excess = std::max(1.0, needed_ / schedule_->step_work(schedule_->steps[position], growth));
        const Work first_half = spent + excess * (left - schedule_->work(growth, middle()));
        return std::max(needed_, std::min(excess * left, 3 * first_half - spent));
    }

    double progress() const override {
        if (position == end_) return 1;
        if (first_half_) return std::min(0.9, spent / (3 * *first_half_));
        Work left =
            schedule_->work(growth, position) - step_done_ * schedule_->step_work(schedule_->steps[position], growth);
        return std::max(0.0, 1 - left / schedule_->work(growth));
    }

private:
    static void require(bool holds) {
        if (!holds) throw std::invalid_argument("the tables do not suit their schedule");
    }

    // The system clears fresh pages, which takes a tenth to a quarter of a slice's time.
    Table new_table() {
        Table table(budget_);
        if (auto& spares = job_.spare_tables; spares && !spares->empty()) {
            std::swap(table.keys, spares->back().keys), std::swap(table.values, spares->back().values);
            spares->pop_back();
        }
        return table;
    }
    // Not where memory is tight: the next slice may need it in other proportions.
    void pass_tables_on() {
        if (!job_.spare_tables || budget_.used() > budget_.limit() / 4) return;
        job_.spare_tables->push_back(std::move(stack_.back())), job_.spare_tables->push_back(std::move(spare_));
    }

    void claim_scratch() {
        for (int member = 0; member < team_.size(); ++member) scratch_.emplace_back(budget_);
    }
    void release_scratch() { scratch_.clear(), spare_ = Table(budget_), fuser_ = Fuser(budget_); }
    // A step holds two tables.
    double bulky_size() const {
        const int limbs = stack_.empty() ? 1 : stack_.back().limbs;
        return double(std::min(budget_.limit(), tuning::bulky_bytes)) / (16.0 * (words_ + limbs));
    }
    // Its tables are large enough to say how large the widest will be.
    bool is_telling() const { return double(largest_) >= tuning::telling_part * bulky_size(); }
    bool is_whole() const { return end_ == schedule_->steps.size(); }
    std::size_t middle() const { return middle_of(*schedule_); }

    // It is decided in the middle. Until then, the answer only tells `remaining` what to expect.
    void consider_the_far_end() {
        expects_to_meet_ = false;
        const bool is_one_sweep = name == "sweep" && is_whole() && schedule_->steps.back().kind == Step::extend;
        if (!is_one_sweep || sizes_.size() > middle() || middle() == schedule_->steps.size()) return;
        const bool is_due = sizes_.size() == middle();
        const bool is_steep = has_most_ahead_ || outgrows_its_width(*schedule_, sizes_);
        const bool is_long = is_due && has_long_numbers(stack_.back(), budget_);
        const bool is_worth_a_schedule = has_most_ahead_ || spent >= 20 * schedule_->spent;
        if (!job_.far_end && !(is_worth_a_schedule && (is_steep || is_long))) return;
        if (!both_) both_ = std::make_shared<Schedule>(*schedule_, middle()), spent += both_->spent;
        // A table that has most of the states has few dead ones to avoid, and its join costs more than the second half.
        const double states = size_in_the_middle(*schedule_, sizes_) * (is_long ? 1 : tuning::least_sparsity);
        expects_to_meet_ = both_->usable() && (job_.far_end || is_promising(*both_, middle(), states, growth));
        if (!is_due || !expects_to_meet_) return;
        if (!is_steep) one_way_ = schedule_;
        first_half_ = spent, schedule_ = both_, end_ = schedule_->steps.size();
    }

    // One sweep needs less memory than two, and can go on in fragments.
    void turn_back() {
        schedule_ = std::exchange(one_way_, nullptr), first_half_.reset(), expects_to_meet_ = false;
        position = middle(), end_ = schedule_->steps.size(), sizes_.resize(position);
        while (stack_.size() > 1) stack_.pop_back();
        release_scratch(), claim_scratch();
    }

    // Leaves `position` at the last step that it has taken.
    bool fuse(StepContext& context) {
        if (words_ > 1 || circuit_ || !job_.fusion || schedule_->steps[position].kind != Step::extend) return false;
        std::size_t end = name == "sweep" && is_whole() && sizes_.size() < middle() ? middle() : end_;
        const double most_entries = std::max(bulky_size() / 4, 4 * double(largest_));  // bulk must not come unannounced
        std::vector<double> sizes =
            fuser_.fuse(*schedule_, position, end, most_entries, algebra_, stack_.back(), spare_, context);
        if (sizes.empty()) return false;
        Work planned = 0;
        for (std::size_t at = 0; at < sizes.size(); ++at)
            planned += sizes[at] * schedule_->entry_work(schedule_->steps[position + at]);
        position += sizes.size() - 1;
        sizes_.insert(sizes_.end(), sizes.begin(), sizes.end() - 1);
        prune(spare_, problem_, *schedule_, int(position), context);
        thrift_ = std::sqrt(thrift_ * std::min(1.0, context.spent / planned));
        take_result();
        return true;
    }

    void carry_out(const Step& step, StepContext& context) {
        if (step.kind == Step::start) {
            Table& table = stack_.emplace_back(new_table());
            table.keys.fill_zero(words_), table.values.reserve(1);
            table.values[0] = table.size = !problem_.is_refuted;
            return;
        }
        thrift_ = std::sqrt(thrift_);
        Transition transition(*schedule_, step, words_);
        step.kind == Step::extend ? extend(transition, context) : join(transition, context);
        take_result();
    }

    void take_result() {
        assert(is_sound(spare_, schedule_->steps[position]));
        std::swap(stack_.back(), spare_);
        // A table that waits for its join should not sit on the space that a larger one once needed.
        if (position + 1 < schedule_->steps.size() && schedule_->steps[position + 1].kind == Step::start &&
            !first_half_)
            spare_ = Table(budget_);
    }

    // The bits that the result of this step uses.
    std::vector<Word> present_after(std::size_t step, const Transition& transition) const {
        std::vector<Word> present(words_);
        for (int item : schedule_->steps[step].scope) transition.cover(present, item);
        return present;
    }

    void extend(const Transition& transition, StepContext& context) {
        std::vector<Word> present = present_after(position - 1, transition);
        auto patterns =
            patterns_in(stack_.back().all_keys(words_), words_, slack_bits(*schedule_, transition.step), pulse_);
        std::vector<Row> rows;
        for_each_choice(*schedule_, transition, algebra_, patterns, [&](Row row, int) {
            if (Keys<0>{words_}.matches(present.data(), row.want.data(), row.want.data()))
                rows.push_back(std::move(row));
        });
        context.spent += 100.0 * double(rows.size());
        multiply(transition, stack_.back(), present, rows, nullptr, context);
    }

    void join(const Transition& transition, StepContext& context) {
        Table *left = &stack_[stack_.size() - 2], *right = &stack_.back();
        bool swaps = left->size < right->size;
        const std::size_t made_left = swaps ? position - 1 : schedule_->steps[position - 1].first - 1;
        if (swaps) std::swap(left, right);
        if (transition.step.leaves_one_number() && !circuit_)
            inner_product(transition, *left, *right, context, spare_);
        else
            multiply(transition, *left, present_after(made_left, transition), {}, right, context);
        stack_.pop_back();
    }

    // Sorting pays if the next few steps can merge too.
    bool merges_for_a_while() const {
        auto ahead = std::span(schedule_->steps).subspan(position);
        return ahead.size() > 3 && std::ranges::all_of(ahead.first(4), [](const Step& step) {
                   return step.kind == Step::extend && step.cased_bits <= 6;
               });
    }

    // Leaves in `spare_` the product of a table with some rows, or else with another table.
    void multiply(const Transition& transition, Table& left, const std::vector<Word>& present,
                  const std::vector<Row>& rows, const Table* right, StepContext& context) {
        const Step& step = transition.step;
        std::size_t partners = right ? right->size : rows.size();
        int factor_bits = right ? right->bits : 1;
        for (const Row& row : rows) factor_bits = std::max(factor_bits, bit_length(row.factor.limbs()));
        // With one partner, the keys that give the same result differ only in the cased bits, or by sorting.
        int sources = std::min(step.twins.empty() ? step.cased_bits : 64, int(std::bit_width(left.size)));
        int bits = left.bits + factor_bits + std::bit_width(partners) + sources;
        left.widen(circuit_ ? 1 : std::max({left.limbs, (bits + 63) / 64, job_.least_limbs}), pulse_);

        if (partners && step.twins.empty() &&
            double(left.size) * (2 + 0.2 * double(partners)) > choosing_work(problem_, step))
            context.checks = choose_checks(problem_, *schedule_, int(position), words_,
                                           sample_results(transition, left, rows, right), context.loops, context.spent);
        for (Scratch& own : scratch_) own.top_limbs = 0;

        std::optional<Streams> streams;
        if (!right && step.twins.empty() && (left.is_sorted || merges_for_a_while()))
            streams.emplace(transition, rows, left, present, pulse_);
        if (streams && streams->list) {
            if (!left.is_sorted) sort_table(left, spare_, present, context);
            merge_streams(*streams->list, words_, left.limbs, context, spare_);
        } else if (right) {
            hash_with_table(transition, left, *right, context, spare_);
        } else {
            hash_with_rows(transition, left, rows, context, spare_);
        }
        spare_.bits = context.bits_of(spare_, bits);
    }

    std::vector<Word> sample_results(const Transition& transition, const Table& left, const std::vector<Row>& rows,
                                     const Table* right) const {
        Keys<0> keys{words_};
        std::vector<Word> sample, made(words_);
        Row drawn = transition.blank_row();
        std::size_t wanted = sample_size(left.size) * words_;
        for (Word draw = 1; draw < 4096 && sample.size() < wanted; ++draw) {
            const Word* key = &left.keys[scaled(draw * 0x9e3779b97f4a7c15, left.size) * words_];
            auto partner = scaled(draw * 0x6a09e667f3bcc909, right ? right->size : rows.size());
            if (right) transition.fill(drawn, &right->keys[partner * words_]);
            const Row& row = right ? drawn : rows[partner];
            std::uint32_t only = 0;
            if (row.fits_any && keys.matches(key, row.mask.data(), row.want.data()) &&
                transition.apply(keys, row, key, &only, 1, made.data()))
                sample.insert(sample.end(), made.begin(), made.end());
        }
        return sample;
    }

    // The keys lie within the scope and rise if they should, and the tables are within the budget.
    bool is_sound(const Table& table, const Step& step) const {
        Keys<0> keys{words_};
        std::vector<Word> outside(words_, ~Word(0));
        for (int item : step.scope)
            outside[schedule_->slot[item] / 64] &= ~(schedule_->mask_of(item) << schedule_->slot[item] % 64);
        for (std::size_t at = 0; at < table.size * words_; at += words_)
            if (!keys.disjoint(&table.keys[at], outside.data()) ||
                (at && table.is_sorted && !keys.less(&table.keys[at - words_], &table.keys[at])))
                return false;
        return 8 * table.size * (words_ + table.limbs) <= budget_.limit();
    }

    std::shared_ptr<const Schedule> schedule_;
    int words_;
    std::size_t end_;
    std::vector<Table> stack_;
    Table spare_;  // the next result goes here
    Fuser fuser_;
    std::vector<Scratch> scratch_;
    std::size_t largest_ = 64;
    double width_of_largest_ = 0;
    std::vector<double> sizes_;                // after each step
    std::shared_ptr<const Schedule> both_;     // with a second sweep from the far end
    std::shared_ptr<const Schedule> one_way_;  // which it has left, if only for shorter numbers
    bool has_most_ahead_ = false;              // at the present `growth`; it takes a pass over all steps
    bool expects_to_meet_ = false;
    std::optional<Work> first_half_;  // its work, once the sweep has turned to its far end
    double thrift_ = 1;               // what the late steps have cost, over what they would have one at a time
    double step_done_ = 0;
    Work credit_ = 0, needed_ = 0;  // granted and not yet spent; wanted by a step that was given up
};

}  // namespace

std::unique_ptr<Tables> make_tables(std::shared_ptr<const Schedule> schedule, int threads) {
    if (schedule->name == "subsets") return make_subsets(std::move(schedule));
    return std::make_unique<Stepper>(std::move(schedule), threads);
}

}  // namespace xsat
