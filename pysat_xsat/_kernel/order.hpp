// Orders in which the tables deal with the items, and the model that rates them. Nothing here can change a count.
#pragma once

#include <cmath>

#include "cover.hpp"
#include "pulse.hpp"

namespace xsat {

// A table has about 2^(growth * width) states. Its width adds up, over the items in its keys, how uncertain each is.
class WidthModel {
public:
    static constexpr double growth = 0.8;
    static constexpr double hopeless = 1000;  // no wider order is worth finishing

    explicit WidthModel(const Cover& cover);

    // Options with one item never pass through a key, so they are left out of all counts here.
    bool links(int option) const { return cover_.items_of[option].size() > 1; }
    int total(int item) const { return totals_[item]; }
    float bits(int item, int decided) const { return bits_[starts_[item] + decided]; }

private:
    const Cover& cover_;
    std::vector<int> totals_;
    std::vector<std::size_t> starts_;
    std::vector<float> bits_;
};

struct Order {
    std::vector<int> items;  // empty if none was found within the effort
    Work spent = 0;
};

// A left-to-right order of the exact items, by beam search over its prefixes.
Order sweep_order(const Cover& cover, int beam, Word seed, Pulse& pulse);

// A better sweep than this one, if the effort finds one.
Order annealed_order(const Cover& cover, const std::vector<int>& order, Work effort, Word seed, Pulse& pulse);

// An elimination order of all items, by least fill-in with random ties.
Order tree_order(const Cover& cover, Work effort, Word seed, Pulse& pulse);

}  // namespace xsat
