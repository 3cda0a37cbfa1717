#include <map>

#include "order.hpp"

namespace xsat {

// An item whose options are a share p decided is worth the Rényi entropy of order 1/2 of a p-coin: the states that
// matter must be both reachable and possible to complete. Pruning finds only some of the dead ones, so the fall after
// p = 1/2 is flatter.
WidthModel::WidthModel(const Cover& cover) : cover_(cover) {
    std::map<int, std::size_t> known;
    for (int item = 0; item < cover.items(); ++item) {
        int total = int(std::ranges::count_if(cover.options_of[item], [&](int option) { return links(option); }));
        auto [entry, is_new] = known.emplace(total, bits_.size());
        totals_.push_back(total), starts_.push_back(entry->second);
        for (int decided = 0; is_new && decided <= total; ++decided) {
            double p = total ? double(decided) / total : 0;
            if (p > 0.5 && p < 1) p = 0.5 + (p - 0.5) * 0.75;
            bits_.push_back(float(2 * std::log2(std::sqrt(p) + std::sqrt(1 - p))));
        }
    }
}

}  // namespace xsat
