// "sweep" and "tree": carrying out a plan, a step at a time.
#pragma once

#include "plan.hpp"
#include "run.hpp"
#include "step.hpp"

namespace xsat {

class Tables : public Run {
public:
    Tables(std::shared_ptr<const Cover> cover, std::shared_ptr<const Plan> plan, const Settings& settings);

    bool advance(Work allowance, Pulse& pulse) override;
    Work remaining() override;
    double share() const override;

    // Bits of table size for each unit of the model's width, as seen on the largest table so far.
    double growth() const { return growth_; }

private:
    void carry_out(const Step& step, StepContext& context);
    void multiply(const Step& step, Table& left, const Table& right, StepContext& context);
    std::vector<char> slack_patterns(const Step& step, const Table& table, Pulse& pulse) const;
    void fill_choices(const Step& step, const std::vector<char>& patterns);
    void widen(Table& table, int limbs, Pulse& pulse);
    std::vector<Word> sample_results(const Table& left, const Table& right, Limbs exact, Limbs closing) const;
    void set_bit(Word* key, int item) const { key[plan_->slot[item] / 64] |= Word(1) << plan_->slot[item] % 64; }

    std::shared_ptr<const Plan> plan_;
    int words_, least_limbs_;
    std::vector<Table> stack_;
    Table spare_;    // the next result goes here
    Table choices_;  // of an extension: none of the options or one, with slacks. Not sorted.
    std::vector<Scratch> scratch_;
    std::size_t next_ = 0, largest_ = 64;
    double growth_ = WidthModel::growth;
    double step_done_ = 0;
    Work credit_ = 0, needed_ = 0;  // granted and not yet spent; wanted by a step that was given up
};

}  // namespace xsat
