// The clauses that no node of a tree diagram has evaluated yet. _rephrase/ownership.py explains the steps.
#pragma once

#include <map>

#include "core/lists.hpp"
#include "diagrams/truth_table.hpp"

namespace xsat::diagrams {

// What `Effort.spend` of _rephrase/effort.py takes.
struct Effort {
    std::size_t rows = 0, clauses = 0;
};

class OpenClauses {
public:
    enum Reach { gates, forced, all, first };
    using Spend = std::function<void(Effort)>;

    // No clause holds a variable twice. The first variables are the hidden ones.
    OpenClauses(Lists clauses, int variables, int hidden, Spend spend)
        : literals_(std::move(clauses)),
          holders_(literals_.transposed(2 * variables)),
          spend_(std::move(spend)),
          size_(literals_.size()),
          is_open_(size_, true),
          is_unowned_(variables),
          ready_(2 * variables),
          clause_marks_(size_),
          known_(variables),
          chosen_(variables),
          pending_(variables),
          wanted_(2 * variables),
          visited_(2 * variables) {
        std::fill_n(is_unowned_.begin(), hidden, true);
        for (Literal literal = 0; literal < 2 * variables; ++literal) occurrences_.push_back(holders_[literal].size());
    }

    int size() const { return size_; }
    int variables() const { return int(is_unowned_.size()); }
    bool is_unowned(int variable) const { return is_unowned_[variable]; }
    bool is_held(int variable) const { return occurrences_[2 * variable] + occurrences_[2 * variable + 1] > 0; }

    template <class Visit>
    void each(Visit visit) const {
        for (int clause = 0; clause < literals_.size(); ++clause)
            if (is_open_[clause]) visit(literals_[clause]);
    }

    std::vector<int> holding(const std::vector<int>& variables) {
        std::vector<int> clauses;
        clause_marks_.clear();
        for (int variable : variables)
            for (Literal literal : {2 * variable, 2 * variable + 1})
                for (int clause : holders_[literal])
                    if (is_open_[clause] && clause_marks_.add(clause)) clauses.push_back(clause);
        return clauses;
    }

    void drop_pure() {
        std::vector<int> pending(variables());
        for (std::iota(pending.begin(), pending.end(), 0); !pending.empty();) {
            const int variable = pending.back();
            pending.pop_back();
            if (!is_unowned_[variable] || (occurrences_[2 * variable] && occurrences_[2 * variable + 1])) continue;
            is_unowned_[variable] = false;
            for (int clause : holding({variable})) {
                for (Literal literal : literals_[clause]) pending.push_back(literal / 2);
                drop(clause);
            }
        }
    }

    std::pair<std::map<int, int>, bool> partners(const std::vector<int>& wires) {
        std::map<int, int> found;
        std::vector<int> last;
        known_.clear(), pending_.clear();
        for (int wire : wires) known_.add(wire);
        for (bool is_loose : {false, true}) {
            for (int clause : looked_at(holding(is_loose ? last : wires))) {
                if (std::ranges::count_if(literals_[clause], [&](Literal own) { return is_unowned_[own / 2]; }) > 1)
                    continue;
                for (Literal literal : literals_[clause]) {
                    const int variable = literal / 2;
                    if (is_unowned_[variable] && pending_.add(variable)) last.push_back(variable);
                    if (!is_unowned_[variable] && !known_.has(variable)) ++found[variable];
                }
            }
            if (!found.empty()) return {found, is_loose};
        }
        return {found, true};
    }

    // Returns the variables with those that it owns.
    std::vector<int> evaluate(TruthTable& table, std::vector<int> variables, Reach reach) {
        for (Literal literal : std::exchange(readied_, {})) ready_[literal].clear();
        known_.clear(), chosen_.clear(), pending_.clear();
        std::vector<int> pending;
        const std::size_t given = variables.size();
        for (std::vector<int> owned = std::exchange(variables, {}); !owned.empty();) {
            for (int variable : owned) known_.add(variable), is_unowned_[variable] = false;
            variables.insert(variables.end(), owned.begin(), owned.end());
            for (int clause : looked_at(holding(owned))) examine(clause, table, pending);
            if (reach == first && variables.size() > given) break;
            for (owned.clear(); owned.empty() && !pending.empty() && reach != first; pending.pop_back()) {
                if (reach == all) chosen_.clear();
                if (pending_.remove(pending.back()); own_harmless(pending.back(), table)) owned = {pending.back()};
            }
            if (owned.empty()) owned = own_forced(table, reach);
        }
        return variables;
    }

    // Reports the effort that is not yet reported.
    void settle_effort() { spend_(std::exchange(unreported_, {})); }

private:
    // A set of small numbers that is emptied at once.
    class Marks {
    public:
        explicit Marks(int size) : stamps_(size) {}
        void clear() { ++stamp_; }
        bool has(int number) const { return stamps_[number] == stamp_; }
        bool add(int number) { return std::exchange(stamps_[number], stamp_) != stamp_; }
        void remove(int number) { stamps_[number] = 0; }

    private:
        std::vector<Word> stamps_;
        Word stamp_ = 1;
    };

    void spend(std::size_t rows, std::size_t clauses = 0) {
        unreported_.rows += rows, unreported_.clauses += clauses;
        if (unreported_.rows + unreported_.clauses > 1 << 14) settle_effort();
    }

    std::vector<int> looked_at(std::vector<int> clauses) { return spend(0, clauses.size()), clauses; }

    void examine(int clause, TruthTable& table, std::vector<int>& pending) {
        Literal missing = -1;
        for (Literal literal : literals_[clause])
            if (!known_.has(literal / 2) && std::exchange(missing, literal) >= 0) return;
        if (missing < 0) return table.exclude(literals_[clause]), drop(clause);
        if (!is_unowned_[missing / 2]) return;
        if (ready_[missing].empty()) readied_.push_back(missing);
        ready_[missing].push_back(clause);
        if (pending_.add(missing / 2)) pending.push_back(missing / 2);
    }

    bool own_harmless(int variable, TruthTable& table) {
        auto is_unchosen = [&](int clause) {
            return std::ranges::none_of(literals_[clause], [&](Literal own) { return chosen_.has(own / 2); });
        };
        for (Literal literal : {2 * variable, 2 * variable + 1}) {
            const std::vector<int>& ready = ready_[literal];
            if (ready.size() < occurrences_[literal]) continue;
            if (!ready.empty() && std::ranges::none_of(ready, is_unchosen)) continue;
            table.define(need_of(literal));
            for (int clause : ready) drop(clause);
            return chosen_.add(variable), true;
        }
        return false;
    }

    std::vector<int> own_forced(TruthTable& table, Reach reach) {
        std::vector<Literal> wanted, gated;
        wanted_.clear();
        for (Literal literal : readied_) {
            if (!is_unowned_[literal / 2]) continue;
            wanted.push_back(literal), wanted_.add(literal);
            if (std::ranges::any_of(ready_[literal], [&](int clause) { return literals_[clause].size() > 2; }))
                gated.push_back(literal);
        }
        spend(readied_.size());
        auto is_opposed = [&](Literal literal) { return wanted_.has(literal ^ 1); };
        if (const auto& near = reach == gates ? gated : wanted;
            !near.empty() && std::ranges::any_of(wanted, is_opposed))
            if (auto owned = define_forced(table, wanted, near); !owned.empty()) return owned;

        const auto& pushed = reach == forced || reach == first ? wanted : gated;
        const auto negative = std::size_t(std::ranges::count_if(pushed, [](Literal own) { return own & 1; }));
        if (negative == 0 || negative == pushed.size()) return {};
        for (std::size_t at = 0; at < wanted.size(); ++at)
            each_paired(wanted[at] ^ 1, [&](Literal effect) {
                if (is_unowned_[effect / 2] && wanted_.add(effect)) wanted.push_back(effect);
            });
        std::vector<Literal> squeezed;
        std::ranges::copy_if(wanted, std::back_inserter(squeezed), is_opposed);
        return squeezed.empty() ? squeezed : define_forced(table, wanted, squeezed);
    }

    // Of the candidates' variables. `wanted_` marks the wanted literals.
    std::vector<int> define_forced(TruthTable& table, const std::vector<Literal>& wanted,
                                   const std::vector<Literal>& candidates) {
        std::vector<TruthTable::Need> needs, unfinished;  // each after its causes, but for cycles
        std::vector<Literal> stack;                       // -1 finishes the last one
        for (Literal literal : wanted) stack.insert(stack.end(), {literal, literal ^ 1});
        for (visited_.clear(); !stack.empty();) {
            const Literal literal = stack.back();
            stack.pop_back();
            if (literal < 0) needs.push_back(std::move(unfinished.back())), unfinished.pop_back();
            if (literal < 0 || !visited_.add(literal)) continue;
            unfinished.push_back(need_of(literal)), stack.push_back(-1);
            each_paired(literal, [&](Literal other) {
                if (wanted_.has(other) || wanted_.has(other ^ 1))
                    unfinished.back().causes.push_back(other ^ 1), stack.push_back(other ^ 1);
            });
        }
        std::vector<int> variables;
        visited_.clear();
        for (Literal literal : candidates)
            if (visited_.add(literal / 2)) variables.push_back(literal / 2);
        return table.define_forced(needs, variables);
    }

    // Calls visit(other) for the open clauses of two that hold it.
    template <class Visit>
    void each_paired(Literal literal, Visit visit) {
        spend(occurrences_[literal]);
        for (int clause : holders_[literal])
            if (const auto own = literals_[clause]; own.size() == 2 && is_open_[clause])
                visit(own[0] ^ own[1] ^ literal);
    }

    TruthTable::Need need_of(Literal literal) const {
        TruthTable::Need need{literal, {}, {}};
        for (int clause : ready_[literal]) need.clauses.push_back(literals_[clause]);
        return need;
    }

    void drop(int clause) {
        assert(is_open_[clause]);
        is_open_[clause] = false, --size_;
        for (Literal literal : literals_[clause]) --occurrences_[literal];
    }

    Lists literals_, holders_;
    Spend spend_;
    Effort unreported_;
    int size_;
    std::vector<char> is_open_, is_unowned_;  // per clause; per variable
    std::vector<std::size_t> occurrences_;    // per literal, in open clauses
    std::vector<std::vector<int>> ready_;     // per literal: the clauses that lack only it
    std::vector<Literal> readied_;            // those that have any
    Marks clause_marks_, known_, chosen_, pending_, wanted_, visited_;
};

}  // namespace xsat::diagrams
