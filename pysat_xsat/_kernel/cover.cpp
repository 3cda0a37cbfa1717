#include "cover.hpp"

#include <numeric>

namespace xsat {

Lists Lists::transposed(int lists) const {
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

Cover::Cover(const std::vector<std::vector<int>>& holders, int exact_items, int group_items,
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
    };
    build();
    for (int item = 0; item < items(); ++item) {
        if (options_of[item].size() != 1) continue;
        drop_excluded_options();
        build();
        break;
    }
}

// An item's last option is certain, so its rivals are not options at all. Parts of a split problem gain from this.
void Cover::drop_excluded_options() {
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

}  // namespace xsat
