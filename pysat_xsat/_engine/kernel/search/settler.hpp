// Decides the variables of the sides until none can be broken, for a strategy that then has only exact items left.
#pragma once

#include "learning/components.hpp"

namespace xsat {

class Settler {
public:
    static constexpr Literal settled = -1, refuted = -2;

    explicit Settler(const Problem& problem)
        : constraints_(problem), state_(constraints_), components_(constraints_, state_) {
        state_.is_refuted |= problem.is_refuted;
    }

    // After these decisions: a literal of the shortest open side, `settled` or `refuted`.
    Literal next(std::span<const Literal> decisions, Work& spent) {
        state_.backtrack(0);
        auto holds = [&](Literal literal) { return state_.decide(literal); };
        Literal found = !state_.is_refuted && std::ranges::all_of(decisions, holds) ? settled : refuted;
        std::size_t shortest = -1;
        for (int constraint = 0; constraint < constraints_.size() && found != refuted; ++constraint) {
            if (!constraints_.is_side[constraint]) continue;
            auto open = components_.open_variables(constraint);
            if (!open.empty() && open.size() < shortest) shortest = open.size(), found = 2 * open[0];
        }
        spent += 50 + step_work * (constraints_.size() + std::exchange(state_.steps, 0));
        return found;
    }

    int value_of_option(int option) const {
        return constraints_.literal_of[option] < 0 ? 0 : state_.value(constraints_.literal_of[option]);
    }

private:
    Constraints constraints_;
    Propagator state_;
    Components components_;
};

}  // namespace xsat
