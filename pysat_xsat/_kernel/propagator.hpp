// Choosing options and taking them back, with unit propagation by counters. Costs follow what changes, not the size.
#pragma once

#include "circuit.hpp"

namespace xsat {

class Propagator {
public:
    Propagator(const Cover& cover, const Algebra& algebra)
        : live(cover.options(), true),
          open(cover.items(), true),
          left(cover.items()),
          cover_(cover),
          algebra_(algebra) {
        for (int item = 0; item < cover.items(); ++item) left[item] = int(cover.options_of[item].size());
    }

    std::size_t mark() const { return trail_.size(); }

    void undo(std::size_t mark) {
        for (; trail_.size() > mark; trail_.pop_back()) {
            int entry = trail_.back();
            if (entry < 0) {
                open[~entry] = true;
                continue;
            }
            live[entry] = true;
            for (int item : cover_.items_of[entry]) ++left[item];
        }
    }

    // From nothing: takes what is forced, then the prefix. Like `choose`, false means that `conflict` has no option.
    bool restart(const Options& prefix, Natural& weight) {
        undo(0);
        for (int item = 0; item < cover_.items(); ++item)
            if (left[item] < 2) forced_.push_back(item);
        steps += cover_.items();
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
        algebra_.multiply(weight, algebra_.weights[option]);
        auto items = cover_.items_of[option];
        for (int item : items)
            if (std::exchange(open[item], false)) trail_.push_back(~item);
        for (int item : items) {
            if (!cover_.is_exact(item)) break;
            for (int rival : cover_.options_of[item])
                if (live[rival]) kill(rival);
            steps += double(cover_.options_of[item].size());
        }
    }

    void kill(int option) {
        live[option] = false;
        trail_.push_back(option);
        for (int item : cover_.items_of[option])
            if (--left[item] < 2 && open[item]) forced_.push_back(item);
        steps += 4 + double(cover_.items_of[option].size());
    }

    bool propagate(Natural& weight) {
        bool consistent = true;
        for (std::size_t next = 0; next < forced_.size() && consistent; ++next) {
            int item = forced_[next];
            if (!open[item]) continue;
            if ((consistent = left[item] > 0))
                take(*std::ranges::find_if(cover_.options_of[item], [&](int option) { return live[option]; }), weight);
            else
                conflict = item;
        }
        forced_.clear();
        return consistent;
    }

    const Cover& cover_;
    const Algebra& algebra_;
    std::vector<int> trail_;  // killed options, and the complements of covered items
    std::vector<int> forced_;
};

}  // namespace xsat
