#include "tables/tables.hpp"

#include "tables/far_end.hpp"
#include "tables/leap.hpp"
#include "tables/pruning.hpp"
#include "tables/rows.hpp"
#include "tables/sorting.hpp"

namespace xsat {
namespace {

class Stepper : public Tables {
public:
    explicit Stepper(std::shared_ptr<const Plan> plan)
        : Tables(plan->job, plan->name),
          plan_(std::move(plan)),
          words_(std::max((plan_->slots + 63) / 64, job_.least_words)),
          spare_(budget_),
          leaper_(budget_) {
        assert(plan_->usable());
        for (int member = 0; member < team_.size(); ++member) scratch_.emplace_back(budget_);
    }

    bool go_on(Work allowance) override {
        for (credit_ = std::max(credit_, 0.0) + allowance; next_ < plan_->steps.size(); ++next_) {
            if (retreat_ && spent + needed_ > tuning::far_end_patience * retreat_->first_half) go_back();
            if (credit_ <= needed_) return false;
            StepContext context{key_loops(job_.instructions), team_,     budget_, circuit_.get(), scratch_, pulse_,
                                2 * credit_ + spent + 2e5,    step_done_};
            needed_ = 0;
            try {
                if (!leap(context)) carry_out(plan_->steps[next_], context);
            } catch (const Overdraft& overdraft) {
                needed_ = overdraft.needed;
            }
            spent += context.spent + 1000, credit_ -= context.spent + 1000, step_done_ = 0;
            if (needed_ > 0) return false;
            std::size_t size = stack_.back().size;
            nodes += size;
            if (!size) break;
            double width = plan_->steps[next_].width;
            if (size > largest_ && width > 6)
                largest_ = size, growth = std::min(1.2, std::log2(thrift_ * double(size)) / width);
            sizes_.push_back(double(size));
            consider_the_far_end();
        }
        const Table& last = stack_.back();
        assert(!last.size || (last.size == 1 && stack_.size() == 1));
        result = last.size ? Natural(Limbs(last.values.data(), last.limbs)) : Natural(0);
        leaves = 1;
        stack_.clear(), scratch_.clear(), spare_ = Table(budget_), leaper_ = Leaper(budget_);
        next_ = plan_->steps.size();
        return true;
    }

    Work remaining() override {
        if (retreat_) return std::max({needed_, 3 * retreat_->first_half - spent, spent / 4});
        const Work left = plan_->work(growth, next_);
        if (!expects_to_meet_) return std::max(needed_, left);
        const Work first_half = spent + left - plan_->work(growth, middle());
        return std::max(needed_, std::min(left, 3 * first_half - spent));
    }

    double share() const override {
        if (next_ == plan_->steps.size()) return 1;
        if (retreat_) return std::min(0.9, spent / (3 * retreat_->first_half));
        Work left = plan_->work(growth, next_) - step_done_ * plan_->step_work(plan_->steps[next_], growth);
        return std::max(0.0, 1 - left / plan_->work(growth));
    }

private:
    // Where a sweep goes on if the way from its far end costs too much.
    struct Retreat {
        std::shared_ptr<const Plan> plan;
        std::size_t next;
        Work first_half;
    };

    std::size_t middle() const { return middle_of(*plan_); }

    // It is decided in the middle. Until then, the answer only tells `remaining` what to expect.
    void consider_the_far_end() {
        expects_to_meet_ = false;
        if (name != "sweep" || retreat_ || sizes_.size() > middle() || middle() == plan_->steps.size()) return;
        const bool is_due = sizes_.size() == middle();
        const bool is_steep = outgrows_its_width(*plan_, sizes_) || (is_due && has_most_ahead(*plan_, growth));
        if (!job_.far_end && (spent < 20 * plan_->spent || !is_steep)) return;
        if (!both_) both_ = std::make_shared<Plan>(*plan_, middle()), spent += both_->spent;
        expects_to_meet_ = both_->usable() && (job_.far_end || is_promising(*both_, middle(), sizes_.back(), growth));
        Work first_half = job_.far_end == 2 ? 1.3 * spent / tuning::far_end_patience : spent;
        if (is_due && expects_to_meet_) retreat_ = {std::exchange(plan_, both_), next_ + 1, first_half};
    }

    void go_back() {
        while (stack_.size() > 1) stack_.pop_back();
        plan_ = retreat_->plan, next_ = retreat_->next, needed_ = 0;
        retreat_.reset(), expects_to_meet_ = false;
    }

    // Leaves `next_` at the last step that it has taken.
    bool leap(StepContext& context) {
        if (words_ > 1 || circuit_ || !job_.leaps || plan_->steps[next_].kind != Step::extend) return false;
        std::size_t end = name == "sweep" && sizes_.size() < middle() ? middle() : plan_->steps.size();
        std::vector<double> sizes = leaper_.leap(*plan_, next_, end, algebra_, stack_.back(), spare_, context);
        if (sizes.empty()) return false;
        Work planned = 0;
        for (std::size_t at = 0; at < sizes.size(); ++at)
            planned += sizes[at] * plan_->entry_work(plan_->steps[next_ + at]);
        next_ += sizes.size() - 1;
        sizes_.insert(sizes_.end(), sizes.begin(), sizes.end() - 1);
        prune(spare_, problem_, *plan_, int(next_), context);
        thrift_ = std::sqrt(thrift_ * std::min(1.0, context.spent / planned));
        take_result();
        return true;
    }

    void carry_out(const Step& step, StepContext& context) {
        if (step.kind == Step::start) {
            Table& table = stack_.emplace_back(budget_);
            table.keys.fill_zero(words_), table.values.reserve(1);
            table.values[0] = table.size = !problem_.is_refuted;
            return;
        }
        thrift_ = std::sqrt(thrift_);
        Transition transition(*plan_, step, words_);
        step.kind == Step::extend ? extend(transition, context) : join(transition, context);
        take_result();
    }

    void take_result() {
        assert(is_sound(spare_, plan_->steps[next_]));
        std::swap(stack_.back(), spare_);
        // A table that waits for its join should not sit on the room that a larger one once needed.
        if (next_ + 1 < plan_->steps.size() && plan_->steps[next_ + 1].kind == Step::start && !retreat_)
            spare_ = Table(budget_);
    }

    // The bits that the result of this step uses.
    std::vector<Word> present_after(std::size_t step, const Transition& transition) const {
        std::vector<Word> present(words_);
        for (int item : plan_->steps[step].scope) transition.cover(present, item);
        return present;
    }

    void extend(const Transition& transition, StepContext& context) {
        std::vector<Word> present = present_after(next_ - 1, transition);
        auto patterns =
            patterns_in(stack_.back().all_keys(words_), words_, slack_bits(*plan_, transition.step), pulse_);
        std::vector<Row> rows;
        for_each_choice(*plan_, transition, algebra_, patterns, [&](Row row, int) {
            if (Keys<0>{words_}.matches(present.data(), row.want.data(), row.want.data()))
                rows.push_back(std::move(row));
        });
        context.spent += 100.0 * double(rows.size());
        multiply(transition, stack_.back(), present, rows, nullptr, context);
    }

    void join(const Transition& transition, StepContext& context) {
        Table *left = &stack_[stack_.size() - 2], *right = &stack_.back();
        bool swaps = left->size < right->size;
        std::vector<Word> present = present_after(swaps ? next_ - 1 : plan_->steps[next_ - 1].first - 1, transition);
        if (swaps) std::swap(left, right);
        bool is_small = right->size <= tuning::most_streams;
        std::vector<Row> rows(is_small ? right->size : 0, transition.blank_row());
        for (std::size_t entry = 0; entry < rows.size(); ++entry) {
            transition.fill(rows[entry], &right->keys[entry * words_]);
            rows[entry].factor = Natural(Limbs(&right->values[entry * right->limbs], right->limbs));
        }
        std::erase_if(rows, [](const Row& row) { return !row.fits_any; });
        multiply(transition, *left, present, rows, is_small ? nullptr : right, context);
        stack_.pop_back();
    }

    // Sorting pays if the next few steps can merge too.
    bool merges_for_a_while() const {
        auto ahead = std::span(plan_->steps).subspan(next_);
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
            context.checks = choose_checks(problem_, *plan_, int(next_), words_,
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
            std::uint32_t position = 0;
            if (row.fits_any && keys.matches(key, row.mask.data(), row.want.data()) &&
                transition.apply(keys, row, key, &position, 1, made.data()))
                sample.insert(sample.end(), made.begin(), made.end());
        }
        return sample;
    }

    // For assertions: the keys lie within the scope and rise if they should, and the tables are within the budget.
    bool is_sound(const Table& table, const Step& step) const {
        Keys<0> keys{words_};
        std::vector<Word> outside(words_, ~Word(0));
        for (int item : step.scope)
            outside[plan_->slot[item] / 64] &= ~(plan_->mask_of(item) << plan_->slot[item] % 64);
        for (std::size_t at = 0; at < table.size * words_; at += words_)
            if (!keys.disjoint(&table.keys[at], outside.data()) ||
                (at && table.is_sorted && !keys.less(&table.keys[at - words_], &table.keys[at])))
                return false;
        return 8 * table.size * (words_ + table.limbs) <= budget_.limit();
    }

    std::shared_ptr<const Plan> plan_;
    int words_;
    std::vector<Table> stack_;
    Table spare_;  // the next result goes here
    Leaper leaper_;
    std::vector<Scratch> scratch_;
    std::size_t next_ = 0, largest_ = 64;
    std::vector<double> sizes_;         // after each step
    std::shared_ptr<const Plan> both_;  // with a second sweep from the far end
    bool expects_to_meet_ = false;
    std::optional<Retreat> retreat_;
    double thrift_ = 1;  // what the late steps have cost, over what they would have one at a time
    double step_done_ = 0;
    Work credit_ = 0, needed_ = 0;  // granted and not yet spent; wanted by a step that was given up
};

}  // namespace

std::unique_ptr<Tables> make_tables(std::shared_ptr<const Plan> plan) {
    if (plan->name == "subsets") return make_subsets(std::move(plan));
    return std::make_unique<Stepper>(std::move(plan));
}

}  // namespace xsat
