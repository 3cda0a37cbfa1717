#include "preprocess/preprocess.hpp"

#include "preprocess/addition.hpp"
#include "preprocess/implied.hpp"
#include "preprocess/resolution.hpp"
#include "preprocess/support.hpp"

namespace xsat {
namespace {

// Runs the stages in the order in which they help each other. What one leaves of its effort goes to the later ones.
class Preprocessor {
public:
    Preprocessor(const Problem& problem, Pulse& pulse, Effort effort, const Stages& skipped)
        : effort_(effort.work),
          skipped_(skipped),
          meter_(pulse, effort.work),
          formula_(problem, effort.bytes, meter_),
          store_(formula_.store),
          resolution_(store_) {}

    Preprocessed run() {
        const double before = bulk();
        store_.settle();
        eliminate_among("widened", [&] { return widen_by_gates(store_); });
        for (double last = HUGE_VAL, now = bulk(); now < (1 - tuning::clear_gain) * last; now = bulk())
            last = now, round();
        meter_.renew(effort_);
        stage("added", [&] { return Addition(store_).run(); });
        result_.shrinkage = store_.is_refuted ? 1 : 1 - bulk() / before;
        result_.spent = meter_.spent, result_.was_cut_short = meter_.was_cut_short;
        write();
        return std::move(result_);
    }

private:
    bool may_go_on() { return meter_.allow(tuning::stage_part), !store_.is_refuted && !meter_.is_out(); }

    // work() says how many it has found.
    template <class Stage>
    void stage(const std::string& name, Stage work) {
        if (std::ranges::count(skipped_, name) == 0 && may_go_on()) result_.found[name] += int(work());
    }

    // Blocked clauses go only after the proofs of what is determined, which they would spoil.
    void round() {
        stage("eliminated", [&] { return resolution_.eliminate_outputs(); });
        if (!use_implied()) return;
        eliminate_among("widened", [&] { return widen_by_proof(formula_); });
        stage("blocked", [&] { return resolution_.remove_blocked(); });
        stage("sparsified", [&] { return sparsify(formula_); });
        stage("eliminated", [&] { return resolution_.eliminate_outputs(); });
        eliminate_among("dependent", [&] { return dependent_among(resolution_.candidates(), formula_); });
    }

    // False if it finds no model, without which no question is cheap.
    bool use_implied() {
        if (!may_go_on()) return false;
        Implied implied(formula_);
        if (!implied.has_model()) return false;
        stage("backbone", [&] {
            const int fixed = implied.fix_backbone();
            stage("equivalent", [&] { return implied.merge_equivalents(); });
            return fixed;
        });
        stage("vivified", [&] { return implied.vivify(); });
        return true;
    }

    // find() gives variables that the shown ones determine.
    template <class Find>
    void eliminate_among(const std::string& name, Find find) {
        std::vector<int> determined;
        stage(name, [&] { return (determined = find()).size(); });
        stage("eliminated", [&] { return resolution_.eliminate_dependent(determined); });
    }

    // A hidden variable counts twice: it cannot be branched on, and it shuts the tables out.
    double bulk() const {
        double variables = 1, literals = 1;
        for (const Role& role : store_.roles) variables += role.is_gone ? 0 : 2 - role.is_shown;
        formula_.each_constraint([&](Rule, Clause own, const Amount*) { literals += double(own.size()); });
        return std::sqrt(variables * literals);
    }

    static std::vector<int> numbered(Clause literals) {
        std::vector<int> numbers;
        for (Literal literal : literals) numbers.push_back(literal & 1 ? ~(literal / 2) : literal / 2 + 1);
        return numbers;
    }

    void write() {
        if (store_.is_refuted) return result_.exactly_one.resize(1);
        const Constraints& original = formula_.original;
        for (int own : formula_.kept) {
            const Rule& rule = original.rules[own];
            auto literals = numbered(original.literals[own]);
            const std::vector amounts(original.literals.amounts(own), original.literals.amounts(own) + literals.size());
            if (original.is_aggregate[own])
                result_.aggregates.emplace_back(rule.kind, literals, amounts, rule.low, rule.high);
            else
                (rule.kind == Rule::exact ? result_.exactly_one : result_.at_most_one).push_back(literals);
        }
        for (const auto& equation : store_.equations) result_.exactly_one.push_back(numbered(equation));
        for (int index = 0; index < store_.size(); ++index)
            if (!store_[index].empty()) result_.at_least_one.push_back(numbered(store_[index]));
        for (int variable = 0; variable < store_.variables(); ++variable) {
            const Role& role = store_.roles[variable];
            if (role.is_gone && !role.is_weighted && !role.is_frozen) continue;
            auto option = [&](Literal own) { return variable < original.variables() ? original.option_of[own] : -1; };
            result_.options[variable + 1] = {option(2 * variable), option(2 * variable + 1)};
            if (!role.is_shown) result_.hidden.push_back(variable + 1);
        }
    }

    Work effort_;
    const Stages& skipped_;
    Meter meter_;
    Formula formula_;
    Store& store_;
    Resolution resolution_;
    Preprocessed result_;
};

}  // namespace

Preprocessed preprocess(const Problem& problem, Pulse& pulse, Effort effort, const Stages& skipped) {
    return Preprocessor(problem, pulse, effort, skipped).run();
}

}  // namespace xsat
