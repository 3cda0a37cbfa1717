// The problem that the kernel counts: weighted sets of options that cover items.
#pragma once

#include <span>
#include <vector>

#include "natural.hpp"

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
    Lists transposed(int lists) const;

private:
    std::vector<std::size_t> starts_{0};
    std::vector<int> entries_;
};

// An exact item is covered exactly once, and a loose item at least once. Every option holds an exact item.
struct Cover {
    Cover(const std::vector<std::vector<int>>& holders, int exact, int groups, std::vector<Natural> weights,
          const std::vector<int>& hidden, const std::vector<int>& silent);

    int items() const { return options_of.size(); }
    int options() const { return items_of.size(); }
    bool is_exact(int item) const { return item < exact; }

    int exact;                     // the items below this one are exact
    int groups;                    // the exact items from this one on only choose a variable's sign
    std::vector<Natural> weights;  // an option that weighs 0 is in no list
    std::vector<char> hidden;      // per item: the ways to cover such items are not told apart
    std::vector<char> silent;      // per option: it weighs 1, and nobody asks whether it was chosen
    Lists options_of, items_of;    // both sorted

private:
    void drop_excluded_options();
};

}  // namespace xsat
