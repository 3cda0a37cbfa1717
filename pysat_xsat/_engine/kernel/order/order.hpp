// Orders in which the tables deal with the items, and the model that rates them. Nothing here can change a count.
#pragma once

#include <map>

#include "core/problem.hpp"
#include "core/pulse.hpp"

namespace xsat {

// A table has about 2^(growth * width) states. Its width adds up, over the items in its keys, how uncertain each is.
class WidthModel {
public:
    // An item whose options are a share p decided is worth the Rényi entropy of order 1/2 of a p-coin: the states that
    // matter must be both reachable and possible to complete. Pruning finds only some of the dead ones, so the fall
    // after p = 1/2 is flatter.
    explicit WidthModel(const Problem& problem) : problem_(problem) {
        std::map<int, std::size_t> known;
        for (int item = 0; item < problem.items(); ++item) {
            int total = int(std::ranges::count_if(problem.options_of[item], [&](int option) { return links(option); }));
            auto [entry, is_new] = known.emplace(total, bits_.size());
            totals_.push_back(total), starts_.push_back(entry->second);
            for (int decided = 0; is_new && decided <= total; ++decided) {
                double p = total ? double(decided) / total : 0;
                if (p > 0.5 && p < 1) p = 0.5 + (p - 0.5) * 0.75;
                bits_.push_back(float(2 * std::log2(std::sqrt(p) + std::sqrt(1 - p))));
            }
        }
    }

    // Options with one item never pass through a key, so they are left out of all counts here.
    bool links(int option) const { return problem_.items_of[option].size() > 1; }
    int total(int item) const { return totals_[item]; }
    float bits(int item, int decided) const { return bits_[starts_[item] + decided]; }

private:
    const Problem& problem_;
    std::vector<int> totals_;
    std::vector<std::size_t> starts_;
    std::vector<float> bits_;
};

using Order = std::pair<std::vector<int>, Work>;  // the items, or none if the effort did not do; and the work spent

// A left-to-right order of the exact items, by beam search over its prefixes.
Order sweep_order(const Problem& problem, Pulse& pulse, int beam, Word seed);

// A better sweep than this one, if the effort finds one.
Order annealed_order(const Problem& problem, Pulse& pulse, const std::vector<int>& order, Work effort, Word seed);

// An elimination order of all items, by least fill-in with random ties.
Order tree_order(const Problem& problem, Pulse& pulse, Work effort, Word seed);

}  // namespace xsat
