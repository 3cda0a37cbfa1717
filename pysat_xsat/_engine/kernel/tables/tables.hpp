// "sweep" and "tree": carrying out a plan, a step at a time.
#pragma once

#include "tables/hash_join.hpp"
#include "tables/pruning.hpp"

namespace xsat {

inline int bit_length(Limbs limbs) {
    limbs = trimmed(limbs);
    return limbs.empty() ? 0 : int(64 * limbs.size()) - std::countl_zero(limbs.back());
}

// Calls the job with the narrowest types that fit.
template <class Job>
inline void with_types(int words, int limbs, Circuit* circuit, Job job) {
    auto with_keys = [&](auto keys) {
        if (circuit) return job(keys, Gates{circuit});
        if (limbs == 1) return job(keys, Sums<1>{1});
        if (limbs == 2) return job(keys, Sums<2>{2});
        job(keys, Sums<0>{limbs});
    };
    if (words == 1) return with_keys(Keys<1>{1});
    if (words == 2) return with_keys(Keys<2>{2});
    with_keys(Keys<0>{words});
}

class Tables : public Run {
public:
    explicit Tables(std::shared_ptr<const Plan> plan)
        : Run(plan->job, plan->is_tree ? "tree" : "sweep"),
          plan_(std::move(plan)),
          words_(std::max((plan_->slots + 63) / 64, job_.least_words)),
          spare_(budget_),
          choices_(budget_) {
        assert(plan_->usable());
        for (int member = 0; member < team_.size(); ++member) scratch_.emplace_back(budget_);
    }

    bool advance(Work allowance) override {
        for (credit_ = std::max(credit_, 0.0) + allowance; next_ < plan_->steps.size(); ++next_) {
            if (credit_ <= needed_) return false;
            StepContext context{key_loops(job_.instructions), team_,     budget_, scratch_, pulse_,
                                2 * credit_ + spent + 2e5,    step_done_};
            needed_ = 0;
            try {
                carry_out(plan_->steps[next_], context);
            } catch (const Overdraft& overdraft) {
                needed_ = overdraft.needed;
            }
            spent += context.spent + 1000, credit_ -= context.spent + 1000, step_done_ = 0;
            if (needed_ > 0) return false;
            std::size_t size = stack_.back().size;
            nodes += size;
            if (!size) break;
            double width = plan_->steps[next_].width;
            if (size > largest_ && width > 6) largest_ = size, growth_ = std::min(1.2, std::log2(double(size)) / width);
        }
        const Table& last = stack_.back();
        assert(!last.size || (last.size == 1 && stack_.size() == 1));
        result = last.size ? Natural(Limbs(last.values.data(), last.limbs)) : Natural(0);
        leaves = 1;
        stack_.clear(), scratch_.clear(), spare_ = Table(budget_);
        next_ = plan_->steps.size();
        return true;
    }

    Work remaining() override { return std::max(needed_, plan_->work(growth_, next_)); }

    double share() const override {
        if (next_ == plan_->steps.size()) return 1;
        Work left = plan_->work(growth_, next_) - step_done_ * plan_->step_work(plan_->steps[next_], growth_);
        return std::max(0.0, 1 - left / plan_->work(growth_));
    }

    // Bits of table size for each unit of the model's width, as seen on the largest table so far.
    double growth() const { return growth_; }

private:
    void carry_out(const Step& step, StepContext& context) {
        if (step.kind == Step::start) {
            Table& table = stack_.emplace_back(budget_);
            table.keys.fill_zero(words_), table.values.reserve(1);
            table.values[0] = table.size = step.closing.empty();
            return;
        }
        if (step.kind == Step::extend) {
            fill_choices(step, slack_patterns(step, stack_.back()));
            multiply(step, stack_.back(), choices_, context);
        } else {
            Table &left = stack_[stack_.size() - 2], &right = stack_.back();
            if (left.size < right.size) std::swap(left, right);
            multiply(step, left, right, context);
            stack_.pop_back();
        }
        std::swap(stack_.back(), spare_);
        // A table that waits for its join should not sit on the room that a larger one once needed.
        if (next_ + 1 < plan_->steps.size() && plan_->steps[next_ + 1].kind == Step::start) spare_ = Table(budget_);
    }

    // Leaves in `spare_` the product of two tables, less the closing items.
    void multiply(const Step& step, Table& left, const Table& right, StepContext& context) {
        std::vector<Word> exact(words_), closing(words_);
        for (int item : step.closing) set_bit(closing.data(), plan_->slot[item]);
        for (const auto* items : {&step.closing, &step.scope})
            for (int item : *items)
                if (problem_.is_exact(item)) set_bit(exact.data(), plan_->slot[item]);
        Word loose = 0;
        for (std::size_t at = 0; at < right.size * words_ && problem_.exact < problem_.items(); ++at)
            loose |= right.keys[at] & ~exact[at % words_];

        // A result takes at most one partner for each entry on the right, unless loose items let
        // many reach it.
        int bits = left.bits + right.bits + std::bit_width(right.size) + (loose ? std::bit_width(left.size) : 0);
        widen(left, circuit_ ? 1 : std::max({left.limbs, (bits + 63) / 64, job_.least_limbs}));

        if (double(left.size) * (2 + 0.2 * double(right.size)) > choosing_work(problem_, step)) {
            std::vector<Word> sample = sample_results(left, right, exact, closing);
            context.checks =
                choose_checks(problem_, *plan_, int(next_), words_, std::move(sample), context.loops, context.spent);
        }
        for (Scratch& own : scratch_) own.top_limbs = 0;

        with_types(words_, left.limbs, circuit_.get(), [&](auto keys, auto values) {
            if (loose || (step.kind == Step::join && right.size > tuning::most_join_streams))
                return HashJoin(keys, values, left, right, exact, closing, context).run(spare_);
            std::vector<Word> masks(3 * right.size * words_);
            std::vector<Stream> streams;
            for (std::size_t row = 0; row < right.size; ++row) {
                const Word* key = &right.keys[row * words_];
                Word *mask = &masks[3 * row * words_], *want = mask + words_, *flip = want + words_;
                for (int word = 0; word < words_; ++word)
                    mask[word] = key[word] | closing[word], want[word] = closing[word] & ~key[word],
                    flip[word] = key[word] ^ closing[word];
                streams.push_back(
                    {&left, mask, want, flip, trimmed({&right.values[row * right.limbs], std::size_t(right.limbs)})});
            }
            Merge(keys, values, streams, context, spare_).run();
        });

        assert(is_sound(spare_, step));
        Word top_limbs = 0;
        for (Scratch& own : scratch_) top_limbs |= own.top_limbs;
        spare_.bits = circuit_ ? 1 : std::min(bits, 64 * spare_.limbs - std::countl_zero(top_limbs));
    }

    // Which sets of the slacks' items occur uncovered in the table, each set as a number with a bit for each slack.
    std::vector<char> slack_patterns(const Step& step, const Table& table) {
        bool is_cheap_to_try_all = step.slacks.size() < 3;
        std::vector<char> occurs(std::size_t(1) << step.slacks.size(), is_cheap_to_try_all);
        constexpr std::size_t block = 256;
        for (std::size_t base = 0; base < table.size && !is_cheap_to_try_all; base += block) {
            Word patterns[block] = {};
            std::size_t count = std::min(block, table.size - base);
            for (std::size_t bit = 0; bit < step.slacks.size(); ++bit) {
                int slot = plan_->slot[problem_.items_of[step.slacks[bit]][0]];
                const Word* keys = &table.keys[base * words_ + slot / 64];
                for (std::size_t i = 0; i < count; ++i) patterns[i] |= (~keys[i * words_] >> slot % 64 & 1) << bit;
            }
            for (std::size_t i = 0; i < count; ++i) occurs[patterns[i]] = true;
            pulse_.beat(3 * block);
        }
        return occurs;
    }

    void fill_choices(const Step& step, const std::vector<char>& patterns) {
        std::vector<Natural> weights;
        auto add_row = [&](int option, std::size_t pattern) {
            choices_.keys.reserve((weights.size() + 1) * words_);
            Word* key = &choices_.keys[weights.size() * words_];
            std::fill_n(key, words_, 0);
            Natural weight = option < 0 ? Natural(1) : algebra_.weights[option];
            for (int item : option < 0 ? std::span<const int>() : problem_.items_of[option])
                set_bit(key, plan_->slot[item]);
            for (std::size_t bit = 0; bit < step.slacks.size(); ++bit) {
                int item = problem_.items_of[step.slacks[bit]][0], slot = plan_->slot[item];
                bool is_uncovered = pattern >> bit & 1, in_option = has(key, slot);
                if (in_option && !is_uncovered) return;
                if (is_uncovered && !in_option)
                    set_bit(key, plan_->slot[item]), algebra_.multiply(weight, algebra_.weights[step.slacks[bit]]);
            }
            weights.push_back(std::move(weight));
        };
        for (std::size_t pattern = 0; pattern < patterns.size(); ++pattern) {
            if (!patterns[pattern]) continue;
            add_row(-1, pattern);
            for (int option : step.options) add_row(option, pattern);
        }
        choices_.size = weights.size(), choices_.bits = 1;
        for (const Natural& weight : weights) choices_.bits = std::max(choices_.bits, bit_length(weight.limbs()));
        choices_.limbs = (choices_.bits + 63) / 64;
        choices_.values.fill_zero(choices_.size * choices_.limbs);
        for (std::size_t row = 0; row < choices_.size; ++row)
            std::ranges::copy(weights[row].limbs(), &choices_.values[row * choices_.limbs]);
    }

    void widen(Table& table, int limbs) {
        if (limbs == table.limbs) return;
        table.values.reserve(table.size * limbs);
        for (std::size_t entry = table.size; entry-- > 0;) {
            for (int limb = limbs; limb-- > 0;)
                table.values[entry * limbs + limb] = limb < table.limbs ? table.values[entry * table.limbs + limb] : 0;
            pulse_.beat(2 * limbs);
        }
        table.limbs = limbs;
    }

    std::vector<Word> sample_results(const Table& left, const Table& right, Limbs exact, Limbs closing) const {
        std::vector<Word> sample;
        std::size_t wanted = std::clamp<std::size_t>(left.size / 64, 64, 512) * words_;
        for (Word draw = 1; draw < 4096 && sample.size() < wanted; ++draw) {
            const Word* a = &left.keys[std::size_t(DoubleWord(draw * 0x9e3779b97f4a7c15) * left.size >> 64) * words_];
            const Word* b = &right.keys[std::size_t(DoubleWord(draw * 0x6a09e667f3bcc909) * right.size >> 64) * words_];
            Word clash = 0;
            for (int word = 0; word < words_; ++word)
                clash |= (a[word] & b[word] & exact[word]) | (closing[word] & ~(a[word] | b[word]));
            for (int word = 0; word < words_ && !clash; ++word) sample.push_back((a[word] | b[word]) & ~closing[word]);
        }
        return sample;
    }

    // For assertions: the keys rise and lie within the scope, and the tables are within the budget.
    bool is_sound(const Table& table, const Step& step) const {
        Keys<0> keys{words_};
        std::vector<Word> outside(words_, ~Word(0));
        for (int item : step.scope) clear_bit(outside.data(), plan_->slot[item]);
        for (std::size_t at = 0; at < table.size * words_; at += words_)
            if (!keys.disjoint(&table.keys[at], outside.data()) ||
                (at && !keys.less(&table.keys[at - words_], &table.keys[at])))
                return false;
        return 8 * table.size * (words_ + table.limbs) <= budget_.limit();
    }

    std::shared_ptr<const Plan> plan_;
    int words_;
    std::vector<Table> stack_;
    Table spare_;    // the next result goes here
    Table choices_;  // of an extension: none of the options or one, with slacks. Not sorted.
    std::vector<Scratch> scratch_;
    std::size_t next_ = 0, largest_ = 64;
    double growth_ = tuning::growth;
    double step_done_ = 0;
    Work credit_ = 0, needed_ = 0;  // granted and not yet spent; wanted by a step that was given up
};

}  // namespace xsat
