// Orders in which the tables deal with the items, and the model that rates them. Nothing here can change a count.
#pragma once

#include <map>

#include "core/problem.hpp"
#include "core/pulse.hpp"

namespace xsat {

// A table has about 2^(growth * width) states. Its width adds up, over the items in its keys, how uncertain each is.
class WidthModel {
public:
    // An item whose options are a fraction p decided is worth the Rényi entropy of order 1/2 of a p-coin: the states
    // that matter must be both reachable and possible to complete. Pruning finds only some of the dead ones, so the
    // fall after p = 1/2 is flatter.
    explicit WidthModel(const Problem& problem) : problem_(problem) {
        std::map<int, std::size_t> known;
        for (int item = 0; item < problem.items(); ++item) {
            int total = int(std::ranges::count_if(problem.options_of[item], [&](int option) { return links(option); }));
            bool is_coin = problem.rules[item].kind <= Rule::clause;
            auto [entry, is_new] = known.emplace(is_coin ? total : -item - 1, bits_.size());
            totals_.push_back(total), starts_.push_back(entry->second);
            if (!is_coin) add_aggregate(item, total);
            for (int decided = 0; is_coin && is_new && decided <= total; ++decided) {
                double p = total ? double(decided) / total : 0;
                if (p > 0.5 && p < 1) p = 0.5 + (p - 0.5) * 0.75;
                bits_.push_back(float(2 * std::log2(std::sqrt(p) + std::sqrt(1 - p))));
            }
        }
    }

    // Options with one item never pass through a key, so they are left out of all counts here.
    bool links(int option) const { return problem_.items_of[option].size() > 1; }
    int total(int item) const { return totals_[item]; }
    float bits(int item, int decided) const {
        assert(0 <= decided && decided <= totals_[item]);
        return bits_[starts_[item] + decided];
    }

    // The items with a singleton whose other options can all be decided elsewhere. Taking such an item looks cheap,
    // but leaves the true choices half made.
    std::vector<char> optional_items() const {
        std::vector<char> has_singleton(problem_.items());
        for (int option = 0; option < problem_.options(); ++option)
            if (problem_.items_of[option].size() == 1) has_singleton[problem_.items_of[option][0]] = true;
        std::vector<char> found = has_singleton;
        auto would_wait = [&](int item) { return has_singleton[item] || !problem_.is_exact(item); };
        for (int option = 0; option < problem_.options(); ++option)
            if (links(option) && std::ranges::all_of(problem_.items_of[option], would_wait))
                for (int item : problem_.items_of[option]) found[item] = false;
        return found;
    }

private:
    // Any other item is worth the logarithm of the values that can be both reached and completed.
    void add_aggregate(int item, int total) {
        const Rule& rule = problem_.rules[item];
        double least = 0, most = 0, largest = 0;
        problem_.options_of.each(item, [&](int, Amount amount) {
            (amount < 0 ? least : most) += double(amount), largest = std::max(largest, double(amount));
        });
        double slack = rule.kind != Rule::sum ? largest : std::min(double(rule.high) - least, most - double(rule.low));
        for (int decided = 0; decided <= total; ++decided) {
            double fraction = total ? std::min(decided, total - decided) / double(total) : 0;
            bits_.push_back(
                float(std::min<double>(decided, std::log2(1 + std::clamp(slack, 0.0, fraction * (most - least))))));
        }
    }

    const Problem& problem_;
    std::vector<int> totals_;
    std::vector<std::size_t> starts_;
    std::vector<float> bits_;
};

using Order = std::pair<std::vector<int>, Work>;  // the items, or none if the effort did not do; and the work spent

// What a search for an order may take.
struct Effort {
    Work work;
    std::size_t bytes;
};

// A left-to-right order of the exact items, by beam search over its prefixes.
Order sweep_order(const Problem& problem, Pulse& pulse, int beam, Word seed);

// The best sweep from one corner towards another, or none if the problem has no corners.
Order level_order(const Problem& problem, Pulse& pulse);

// A better sweep than this one, if the effort finds one.
Order annealed_order(const Problem& problem, Pulse& pulse, const std::vector<int>& order, Work effort, Word seed);

// An order that keeps interchangeable items so, or none if they are few.
Order twin_order(const Problem& problem, Pulse& pulse);

// Looks for the most blocks, and returns the work spent.
Work find_blocks(const Problem& problem, Pulse& pulse, Work effort, Blocks& blocks);

// The classes of blocks that can still change places, each block as those of its items that are `open`, which is
// sorted.
using Rows = std::vector<std::vector<int>>;
std::vector<Rows> alike_blocks(const Blocks& blocks, const std::vector<char>& decided, const std::vector<int>& open);

// An order near this one that keeps the blocks interchangeable.
Order block_order(const Problem& problem, const Blocks& blocks, const std::vector<int>& sweep);

// An elimination order of the variables and hubs of the search: the narrowest that the effort finds.
Order guide_order(const Problem& problem, Pulse& pulse, Effort effort);

// An elimination order of all items, by least fill-in with random ties.
Order tree_order(const Problem& problem, Pulse& pulse, Effort effort, Word seed);

// One option of each orbit of some exact item, with the size of the orbit; or none. And the work spent.
using Orbits = std::pair<std::vector<std::pair<int, int>>, Work>;
Orbits orbits(const Problem& problem, Pulse& pulse, Work effort);

}  // namespace xsat
