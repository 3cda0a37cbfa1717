// Many short lists of numbers in one array, each entry with an amount.
#pragma once

#include <numeric>
#include <vector>

#include "core/natural.hpp"

namespace xsat {

using Amount = std::int64_t;

class Lists {
public:
    int size() const { return int(starts_.size()) - 1; }
    std::size_t entries() const { return entries_.size(); }
    std::span<const int> operator[](int list) const {
        assert(0 <= list && list < size());
        return {entries_.data() + starts_[list], entries_.data() + starts_[list + 1]};
    }
    const Amount* amounts(int list) const { return amounts_.data() + starts_[list]; }

    // Calls visit(entry, amount).
    template <class Visit>
    void each(int list, Visit visit) const {
        for (std::size_t at = starts_[list]; at < starts_[list + 1]; ++at) visit(entries_[at], amounts_[at]);
    }

    void add(int entry, Amount amount = 1) { entries_.push_back(entry), amounts_.push_back(amount); }
    void end_list() { starts_.push_back(entries_.size()); }
    void abandon_list() { entries_.resize(starts_.back()), amounts_.resize(starts_.back()); }

    Lists transposed(int lists) const {
        Lists result;
        assert(starts_.back() == entries() && std::ranges::all_of(entries_, [&](int entry) { return entry < lists; }));
        result.starts_.assign(lists + 1, 0);
        for (int entry : entries_) ++result.starts_[entry + 1];
        std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
        result.entries_.resize(entries()), result.amounts_.resize(entries());
        std::vector<std::size_t> next = result.starts_;
        for (int list = 0; list < size(); ++list)
            each(list, [&](int entry, Amount amount) {
                result.entries_[next[entry]] = list, result.amounts_[next[entry]++] = amount;
            });
        return result;
    }

private:
    std::vector<std::size_t> starts_{0};
    std::vector<int> entries_;
    std::vector<Amount> amounts_;
};

}  // namespace xsat
