// Finding among a variable's clauses some that define it.
#pragma once

#include <bitset>

#include "learning/constraints.hpp"

namespace xsat {

// Under any values of its other variables, the inputs, a gate allows its output at most one value.
struct Gate {
    std::vector<int> members;  // places among the clauses that were searched, ascending
    bool is_total;             // it always allows one
};

class GateFinder {
public:
    explicit GateFinder(int variables) : place_(2 * variables, -1) {}

    // Each clause holds the output. Calls visit(gate) until that returns true, and says whether it did.
    template <class Visit>
    bool find(int output, std::span<const Clause> clauses, Visit visit) {
        return find_conjunctions(2 * output, clauses, visit) || find_conjunctions(2 * output + 1, clauses, visit) ||
               find_tables(output, clauses, visit);
    }

    double steps = 0;

private:
    static constexpr int most_inputs = 8, most_clauses = 48;
    using Table = std::bitset<1 << most_inputs>;

    static bool holds(Clause clause, Literal literal) { return std::ranges::find(clause, literal) != clause.end(); }
    static Literal partner(Clause pair, Literal literal) { return pair[0] ^ pair[1] ^ literal; }

    // Of any number of inputs: pairs say that the output implies each, and one clause that all imply it.
    template <class Visit>
    bool find_conjunctions(Literal output, std::span<const Clause> clauses, Visit visit) {
        auto mark = [&](bool is_on) {
            for (int at = 0; at < int(clauses.size()); ++at)
                if (clauses[at].size() == 2 && holds(clauses[at], output ^ 1))
                    place_[partner(clauses[at], output ^ 1)] = is_on ? at : -1;
        };
        auto is_implied = [&](Literal literal) { return literal == output || place_[literal ^ 1] >= 0; };
        bool is_done = false;
        mark(true);
        for (int at = 0; at < int(clauses.size()) && !is_done; ++at) {
            if (steps += 6; !std::ranges::all_of(clauses[at], is_implied)) continue;
            Gate gate{{at}, true};
            for (Literal literal : clauses[at])
                if (literal != output) gate.members.push_back(place_[literal ^ 1]);
            std::ranges::sort(gate.members);
            is_done = visit(gate);
        }
        mark(false);
        return is_done;
    }

    // Of any shape. The inputs start as those of one clause, and take in those of the clause that adds fewest.
    template <class Visit>
    bool find_tables(int output, std::span<const Clause> clauses, Visit visit) {
        if (clauses.size() > most_clauses) return false;
        number_inputs(output, clauses);
        tried_.clear();
        for (std::size_t seed = 0; seed < clauses.size(); ++seed)
            for (Word inputs = clauses[seed].size() > 2 ? scopes_[seed] : 0; inputs; inputs = widened(inputs)) {
                if (count_bits(inputs) > most_inputs || std::ranges::count(tried_, inputs)) break;
                tried_.push_back(inputs);
                if (auto gate = gate_on(inputs, output, clauses)) {
                    if (visit(*gate)) return true;
                    break;
                }
            }
        return false;
    }

    // A clause with a variable that gets no bit has them all.
    void number_inputs(int output, std::span<const Clause> clauses) {
        inputs_.clear(), scopes_.assign(clauses.size(), 0);
        for (std::size_t at = 0; at < clauses.size(); ++at)
            for (Literal literal : clauses[at]) {
                if (++steps; literal / 2 == output) continue;
                auto bit = std::size_t(std::ranges::find(inputs_, literal / 2) - inputs_.begin());
                const bool is_left_out = bit == 64 || clauses[at].size() > most_inputs + 1;
                if (bit == inputs_.size() && !is_left_out) inputs_.push_back(literal / 2);
                scopes_[at] |= is_left_out ? ~Word(0) : Word(1) << bit;
            }
    }

    Word widened(Word inputs) {
        Word best = 0;
        for (Word scope : scopes_)
            if (scope & inputs && scope & ~inputs && (!best || count_bits(scope | inputs) < count_bits(best)))
                best = scope | inputs;
        steps += 2.0 * double(scopes_.size());
        return best;
    }

    std::optional<Gate> gate_on(Word inputs, int output, std::span<const Clause> clauses) {
        static const auto columns = [] {
            std::array<Table, most_inputs> all;
            for (int input = 0; input < most_inputs; ++input)
                for (int row = 0; row < 1 << most_inputs; ++row) all[input][row] = row >> input & 1;
            return all;
        }();
        Gate gate;
        Table forced[2];  // the rows in which the output must be true, and false
        for (int at = 0; at < int(clauses.size()); ++at) {
            if (++steps; scopes_[at] & ~inputs) continue;
            Table rows = ~Table();
            for (Literal literal : clauses[at]) {
                if (steps += 6; literal / 2 == output) continue;
                const auto bit = std::ranges::find(inputs_, literal / 2) - inputs_.begin();
                const Table& column = columns[count_bits(inputs & ((Word(1) << bit) - 1))];
                rows &= literal & 1 ? column : ~column;
            }
            forced[holds(clauses[at], 2 * output + 1)] |= rows;
            gate.members.push_back(at);
        }
        gate.is_total = (forced[0] & forced[1]).none();
        return (forced[0] | forced[1]).all() ? std::optional(gate) : std::nullopt;
    }

    std::vector<int> place_;  // per literal: that of the pair by which the output implies it, or -1
    std::vector<int> inputs_;
    std::vector<Word> scopes_, tried_;  // sets of `inputs_`
};

}  // namespace xsat
