// Choosing options and taking them back, with unit propagation by counters. Costs follow what changes, not the size.
#pragma once

#include "circuit/circuit.hpp"

namespace xsat {

class Propagator {
public:
    Propagator(const Problem& problem, const Algebra& algebra)
        : live(problem.options(), true),
          open(problem.items(), true),
          left(problem.items()),
          problem_(problem),
          algebra_(algebra) {
        for (int item = 0; item < problem.items(); ++item) left[item] = int(problem.options_of[item].size());
    }

    std::size_t mark() const { return trail_.size(); }

    void undo(std::size_t mark) {
        assert(mark <= trail_.size() && forced_.empty());
        for (; trail_.size() > mark; trail_.pop_back()) {
            int entry = trail_.back();
            if (entry < 0) {
                open[~entry] = true;
                continue;
            }
            assert(!live[entry]);
            live[entry] = true;
            for (int item : problem_.items_of[entry]) ++left[item];
        }
    }

    // From nothing: takes what is forced, then the prefix. Like `choose`, false means that `conflict` has no option.
    bool restart(const Options& prefix, Natural& weight) {
        undo(0);
        for (int item = 0; item < problem_.items(); ++item)
            if (left[item] < 2) forced_.push_back(item);
        steps += problem_.items();
        return propagate(weight) && std::ranges::all_of(prefix, [&](int option) { return choose(option, weight); });
    }

    // Takes a live option and all that follows from it, and multiplies `weight` by their weights.
    bool choose(int option, Natural& weight) {
        take(option, weight);
        return propagate(weight);
    }

    std::vector<char> live, open;
    std::vector<int> left;  // live options of each item
    int conflict = 0;
    double steps = 0;

private:
    void take(int option, Natural& weight) {
        assert(live[option]);
        algebra_.multiply(weight, algebra_.weights[option]);
        auto items = problem_.items_of[option];
        for (int item : items)
            if (std::exchange(open[item], false)) trail_.push_back(~item);
        for (int item : items) {
            if (!problem_.is_exact(item)) break;
            for (int rival : problem_.options_of[item])
                if (live[rival]) kill(rival);
            steps += double(problem_.options_of[item].size());
        }
    }

    void kill(int option) {
        live[option] = false;
        trail_.push_back(option);
        for (int item : problem_.items_of[option])
            if (--left[item] < 2 && open[item]) forced_.push_back(item);
        steps += 4 + double(problem_.items_of[option].size());
    }

    bool propagate(Natural& weight) {
        bool consistent = true;
        for (std::size_t next = 0; next < forced_.size() && consistent; ++next) {
            int item = forced_[next];
            if (!open[item]) continue;
            assert(left[item] ==
                   std::ranges::count_if(problem_.options_of[item], [&](int option) { return live[option]; }));
            if ((consistent = left[item] > 0))
                take(*std::ranges::find_if(problem_.options_of[item], [&](int option) { return live[option]; }),
                     weight);
            else
                conflict = item;
        }
        forced_.clear();
        return consistent;
    }

    const Problem& problem_;
    const Algebra& algebra_;
    std::vector<int> trail_;  // killed options, and the complements of covered items
    std::vector<int> forced_;
};

}  // namespace xsat
