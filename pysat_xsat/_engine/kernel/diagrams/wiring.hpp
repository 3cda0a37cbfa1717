// The order in which the hidden variables of a circuit follow from its inputs.
#pragma once

#include <deque>

#include "learning/constraints.hpp"

namespace xsat::diagrams {

// A clause is ready for a literal once all its other variables are known.
class Wiring {
public:
    Wiring(const Constraints& clauses, int inputs)
        : ready(2 * clauses.variables()),
          clauses_(clauses),
          is_known_(clauses.variables()),
          is_queued_(clauses.variables()),
          is_false_(ready.size()),
          marks_(ready.size()),
          unknown_(clauses.size()),
          hidden_left_(clauses.variables() - inputs) {
        for (Literal literal = 0; literal < 2 * clauses.variables(); ++literal)
            unready_.push_back(int(clauses.holders[literal].size()));
        for (Literal literal = 2 * inputs; literal < 2 * clauses.variables(); ++literal)
            if (!unready_[literal]) one_sided_[literal & 1].push_back(literal);
        std::fill_n(is_known_.begin(), inputs, true);
        for (int clause = 0; clause < clauses.size(); ++clause)
            for (Literal literal : clauses.literals[clause]) unknown_[clause] += !is_known(literal);
        for (int clause = 0; clause < clauses.size(); ++clause)
            if (unknown_[clause] == 1) make_ready(clause);
        std::ranges::stable_sort(units_, {}, [&](Literal own) { return unready_[own] + unready_[own ^ 1]; });
    }

    // Calls define(literal, is_one_sided), which says whether the literal is now just what its ready clauses force.
    // False if that leaves some variable unknown.
    template <class Define>
    bool run(Define define) {
        while (hidden_left_) {
            const Literal literal = next();
            if (literal < 0) return false;
            if (is_known_[literal / 2] || !define(literal, !unready_[literal])) continue;
            is_known_[literal / 2] = true, --hidden_left_, spread(literal / 2);
        }
        return true;
    }

    bool is_known(Literal literal) const { return is_known_[literal / 2]; }

    // The chains of clauses of two, on unknown variables, that lead to it: as causes and effects, the farthest first.
    std::vector<std::pair<Literal, Literal>> chains_to(Literal literal) {
        std::vector<std::pair<Literal, Literal>> links{{literal, literal}};
        marks_[literal] = ++stamp_;
        for (std::size_t at = 0; at < links.size(); ++at)
            for (const Literal effect = links[at].first; int clause : clauses_.holders[effect]) {
                const auto pair = clauses_.literals[clause];
                if (pair.size() != 2 || unknown_[clause] != 2) continue;
                const Literal cause = pair[0] ^ pair[1] ^ effect ^ 1;
                if (std::exchange(marks_[cause], stamp_) != stamp_) links.emplace_back(cause, effect);
            }
        return {links.rbegin(), links.rend() - 1};
    }

    // The unknown literal that the clause can make true, or -1.
    Literal head(int clause) const {
        const auto literals = clauses_.literals[clause];
        const auto found = std::ranges::find_if(literals, [&](Literal own) { return is_head(own); });
        return found == literals.end() ? -1 : *found;
    }

    // Then the unknown variables have a least model, though their clauses may form cycles.
    bool is_horn() const {
        return std::ranges::all_of(std::views::iota(0, clauses_.size()), [&](int clause) {
            return std::ranges::count_if(clauses_.literals[clause], [&](Literal own) { return is_head(own); }) < 2;
        });
    }

    // The positive unknown literals, each after those that imply it, but for the cycles.
    std::vector<Literal> causes_first() const {
        std::vector<Literal> order;
        std::vector<char> is_seen = is_known_;
        std::vector<std::pair<Literal, bool>> stack;
        for (Literal root = 0; root < 2 * clauses_.variables(); root += 2)
            for (stack.emplace_back(root, false); !stack.empty();) {
                const auto [literal, is_done] = stack.back();
                stack.pop_back();
                if (is_done) order.push_back(literal);
                if (std::exchange(is_seen[literal / 2], true)) continue;
                stack.emplace_back(literal, true);
                for (int clause : clauses_.holders[literal])
                    for (Literal other : clauses_.literals[clause]) stack.emplace_back(other & ~1, false);
            }
        return order;
    }

    std::vector<std::vector<int>> ready;  // per literal

private:
    // The latest first, which finishes one subtree before the next. Encoders build from the inputs up, in positive
    // literals, so a negative one is the last resort: it could start a second front from the outputs. So could a unit
    // clause, which is either a check on an output or a constant that many gates read.
    Literal next() {
        auto last_of = [](auto& stack) {
            const Literal literal = stack.back();
            return stack.pop_back(), literal;
        };
        if (!one_sided_[0].empty()) return last_of(one_sided_[0]);
        if (!two_sided_.empty()) return is_queued_[two_sided_.back() / 2] = false, last_of(two_sided_);
        if (!units_.empty()) return last_of(units_);
        return one_sided_[1].empty() ? -1 : last_of(one_sided_[1]);
    }

    bool is_head(Literal literal) const { return literal % 2 == 0 && !is_known(literal); }

    void spread(int variable) {
        for (Literal literal : {2 * variable, 2 * variable + 1})
            for (int clause : clauses_.holders[literal])
                if (--unknown_[clause] == 1) make_ready(clause);
    }

    void make_ready(int clause) {
        const auto literals = clauses_.literals[clause];
        const auto last = std::ranges::find_if(literals, [&](Literal own) { return !is_known_[own / 2]; });
        assert(last != literals.end());
        ready[*last].push_back(clause);
        if (std::ranges::all_of(literals, [&](Literal own) { return own == *last || is_false_[own]; }))
            is_false_[*last ^ 1] = true, units_.push_back(*last);
        if (!--unready_[*last]) return one_sided_[*last & 1].push_back(*last);
        if (!ready[*last ^ 1].empty() && !std::exchange(is_queued_[*last / 2], true)) two_sided_.push_front(*last & ~1);
    }

    const Constraints& clauses_;
    std::vector<char> is_known_, is_queued_;
    std::vector<char> is_false_;  // per literal: by unit propagation
    std::vector<Word> marks_;
    Word stamp_ = 0;
    std::vector<int> unknown_, unready_;  // variables per clause; clauses per literal
    std::vector<Literal> one_sided_[2];   // by sign: all their clauses are ready
    std::deque<Literal> two_sided_;       // some of each sign are
    std::vector<Literal> units_;          // true ones; at first, the most used last
    int hidden_left_;
};

}  // namespace xsat::diagrams
