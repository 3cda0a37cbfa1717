// A problem over Boolean variables, as propagation and learning need it.
#pragma once

#include <ranges>
#include <stdexcept>

#include "core/problem.hpp"
#include "core/pulse.hpp"

namespace xsat {

using Literal = int;  // 2 * variable, plus 1 if it is negated
using Clause = std::span<const Literal>;

// Each option is a literal. The two options of a sign share a variable, and a group's silent singleton is left out,
// which makes the group a colouring with a colour for each literal. Sums have positive amounts, the largest first.
struct Constraints {
    explicit Constraints(const Problem& problem) : literal_of(problem.options(), -1) {
        for (int item = problem.groups; item < problem.exact; ++item) {
            auto both = problem.options_of[item];
            if (both.size() == 2)
                name(problem, both[0]), option_of[literal_of[both[1]] = literal_of[both[0]] + 1] = both[1];
        }
        for (int item = 0; item < problem.items(); ++item) {
            auto options = problem.options_of[item];
            if (problem.is_sign(item) ? options.size() == 2 : options.empty()) continue;
            auto slack = std::ranges::find_if(options, [&](int option) { return problem.is_slack(option); });
            Rule rule = problem.rules[item];
            terms_.clear();
            problem.options_of.each(item, [&](int option, Amount amount) {
                if (slack != options.end() && option == *slack) return void(rule.kind = Rule::colour);
                if (literal_of[option] < 0) name(problem, option);
                if (amount < 0 && rule.kind == Rule::sum) rule.low -= amount, rule.high -= amount;
                terms_.emplace_back(problem.is_exact(item) ? Amount(terms_.size()) : std::abs(amount),
                                    literal_of[option] ^ (amount < 0));
            });
            add_terms(rule, !problem.is_exact(item));
        }
        index();
        is_silent.assign(variables(), true);
        for (Literal literal = 0; literal < 2 * variables(); ++literal)
            if (option_of[literal] >= 0 && !problem.silent[option_of[literal]]) is_silent[literal / 2] = false;
    }

    // Variables that stand for no options. The constraints are then given to `add`, and last comes `index`.
    explicit Constraints(int variables) : shown(variables, true) {}

    // No amounts means all 1.
    void add(Rule rule, std::span<const Literal> terms, const Amount* amounts = nullptr) {
        for (Literal literal : terms) literals.add(literal, amounts ? *amounts++ : 1);
        literals.end_list();
        rules.push_back(rule), is_aggregate.push_back(rule.kind != Rule::exact);
    }

    void index() { holders = literals.transposed(2 * variables()); }

    int variables() const { return int(shown.size()); }
    int size() const { return literals.size(); }
    bool is_pair(int constraint) const {
        return rules[constraint].kind == Rule::clause && literals[constraint].size() == 2;
    }
    bool is_tallied(int constraint) const {
        return rules[constraint].kind == Rule::sum || rules[constraint].kind == Rule::parity;
    }

    // Between literals and the conditions of a cube, which are options and ~options.
    int condition_for(Literal literal) const { return literal % 2 ? ~option_of[literal - 1] : option_of[literal]; }
    Literal literal_for(int condition) const {
        const auto option = std::size_t(std::max(condition, ~condition));
        if (option >= literal_of.size() || literal_of[option] < 0)
            throw std::invalid_argument("a cube does not suit its method");
        return literal_of[option] ^ (condition < 0);
    }

    std::vector<Literal> literal_of;  // per option, or -1
    std::vector<int> option_of;       // per literal, or -1
    std::vector<char> shown;          // per variable
    std::vector<char> is_silent;      // the same: both its literals weigh 1, and nobody asks about it
    std::vector<Rule> rules;
    std::vector<char> is_aggregate;
    Lists literals;  // per constraint
    Lists holders;   // per literal

private:
    void name(const Problem& problem, int option) {
        assert(literal_of[option] < 0 && option_of.size() == 2 * shown.size());
        literal_of[option] = 2 * variables();
        option_of.insert(option_of.end(), {option, -1});
        shown.push_back(problem.is_shown(option));
    }

    void add_terms(Rule rule, bool of_aggregate) {
        if (rule.kind == Rule::colour && terms_.size() < 2) return;
        if (rule.kind == Rule::colour && terms_.size() == 2 && terms_[0].first != terms_[1].first) {
            rule.kind = Rule::clause;
            for (auto& term : terms_) term = {1, term.second ^ 1};
        }
        if (rule.kind == Rule::clause && terms_.size() == 2 && terms_[0].second == (terms_[1].second ^ 1)) return;
        if (rule.kind == Rule::sum) std::ranges::sort(terms_, std::greater<>());
        for (auto [amount, literal] : terms_) literals.add(literal, amount);
        literals.end_list();
        rules.push_back(rule), is_aggregate.push_back(of_aggregate);
    }

    std::vector<std::pair<Amount, Literal>> terms_;
};

}  // namespace xsat
