// The problem that the kernel counts: weighted sets of options that cover items.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "core/natural.hpp"

namespace xsat {

// Many short lists in one array.
class Lists {
public:
    int size() const { return int(starts_.size()) - 1; }
    std::size_t entries() const { return entries_.size(); }
    std::span<const int> operator[](int list) const {
        return {entries_.data() + starts_[list], entries_.data() + starts_[list + 1]};
    }
    void add(int entry) { entries_.push_back(entry); }
    void end_list() { starts_.push_back(entries_.size()); }
    Lists transposed(int lists) const {
        Lists result;
        result.starts_.assign(lists + 1, 0);
        for (int entry : entries_) ++result.starts_[entry + 1];
        std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
        result.entries_.resize(entries_.size());
        std::vector<std::size_t> next = result.starts_;
        for (int list = 0; list < size(); ++list)
            for (int entry : (*this)[list]) result.entries_[next[entry]++] = list;
        return result;
    }

private:
    std::vector<std::size_t> starts_{0};
    std::vector<int> entries_;
};

// An exact item is covered exactly once, and a loose item at least once. Every option holds an exact item.
struct Problem {
    Problem(const std::vector<std::vector<int>>& holders, int exact_items, int group_items,
            std::vector<Natural> option_weights, const std::vector<int>& hidden_items,
            const std::vector<int>& silent_options)
        : exact(exact_items),
          groups(group_items),
          weights(std::move(option_weights)),
          hidden(holders.size()),
          silent(weights.size()) {
        for (int item : hidden_items) hidden[item] = true;
        for (int option : silent_options) silent[option] = true;
        auto build = [&] {
            Lists live;
            for (auto& list : holders) {
                for (int option : list)
                    if (!weights[option].is_zero()) live.add(option);
                live.end_list();
            }
            items_of = live.transposed(int(weights.size()));
            options_of = items_of.transposed(live.size());
            for (int option = 0; option < options(); ++option)
                assert(weights[option].is_zero() || is_exact(items_of[option][0]));
        };
        build();
        for (int item = 0; item < items(); ++item) {
            if (options_of[item].size() != 1) continue;
            drop_excluded_options();
            build();
            break;
        }
    }

    int items() const { return options_of.size(); }
    int options() const { return items_of.size(); }
    bool is_exact(int item) const { return item < exact; }
    std::vector<bool> live() const {
        std::vector<bool> flags;
        for (const Natural& weight : weights) flags.push_back(!weight.is_zero());
        return flags;
    }

    int exact;                     // the items below this one are exact
    int groups;                    // the exact items from this one on only choose a variable's sign
    std::vector<Natural> weights;  // an option that weighs 0 is in no list
    std::vector<char> hidden;      // per item: the ways to cover such items are not told apart
    std::vector<char> silent;      // per option: it weighs 1, and nobody asks whether it was chosen
    Lists options_of, items_of;    // both sorted

private:
    // An item's last option is certain, so its rivals are not options at all. Parts of a split problem gain
    // from this.
    void drop_excluded_options() {
        std::vector<int> left(items()), forced;
        std::vector<char> settled(items());
        for (int item = 0; item < items(); ++item)
            if ((left[item] = int(options_of[item].size())) == 1) forced.push_back(item);
        while (!forced.empty()) {
            auto candidates = options_of[forced.back()];
            forced.pop_back();
            auto certain = std::ranges::find_if(candidates, [&](int option) { return !weights[option].is_zero(); });
            if (certain == candidates.end()) return;
            for (int item : items_of[*certain]) {
                if (!is_exact(item) || std::exchange(settled[item], true)) continue;
                for (int rival : options_of[item]) {
                    if (rival == *certain || weights[rival].is_zero()) continue;
                    weights[rival] = 0;
                    for (int other : items_of[rival])
                        if (--left[other] == 1 && !settled[other]) forced.push_back(other);
                }
            }
        }
    }
};

}  // namespace xsat
