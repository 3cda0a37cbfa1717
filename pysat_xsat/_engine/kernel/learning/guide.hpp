// A tree decomposition of the variables, which tells the search where the formula will fall apart.
#pragma once

#include "learning/constraints.hpp"

namespace xsat {

// An elimination order of the variables, and the tree in which each hangs below the first later one that it meets.
struct Decomposition {
    Decomposition(const Constraints& constraints, const std::vector<int>& order)
        : parent(order.size(), -1), bags(order.size()) {
        std::vector<int> place(order.size()), seen(order.size(), -1);
        for (std::size_t at = 0; at < order.size(); ++at) place[order[at]] = int(at);
        for (int constraint = 0; constraint < constraints.size(); ++constraint) {
            std::vector<int> members;
            for (Literal literal : constraints.literals[constraint]) members.push_back(place[literal / 2]);
            if (!is_local(constraints, constraint)) continue;
            auto& bag = bags[std::ranges::min(members)];
            bag.insert(bag.end(), members.begin(), members.end());
        }
        for (int at = 0; at < int(order.size()); ++at) {
            seen[at] = at;
            std::erase_if(bags[at], [&](int other) { return std::exchange(seen[other], at) == at; });
            if (bags[at].empty()) continue;
            auto& above = bags[parent[at] = std::ranges::min(bags[at])];
            assert(parent[at] > at);
            above.insert(above.end(), bags[at].begin(), bags[at].end());
            width = std::max(width, int(bags[at].size()));
        }
    }

    // A constraint on very many variables would only hide the shape of the rest.
    static bool is_local(const Constraints& constraints, int constraint) {
        double size = double(constraints.literals[constraint].size());
        return size > 0 && size < std::clamp(tuning::wide_fraction * constraints.variables(), 16.0, 256.0);
    }

    std::vector<int> parent;             // all by places in the order
    std::vector<std::vector<int>> bags;  // the later ones that each meets
    int width = 0;
};

// Higher for variables near the middle of the tree, which is rooted there.
inline std::vector<float> priorities(const Decomposition& tree, const std::vector<int>& order) {
    std::vector<float> priority(order.size());
    const int size = int(order.size());
    std::vector<int> below(size, 1), depth(size, -1);
    int middle = -1, deepest = 1;
    for (int at = 0; at < size; ++at) {
        if (tree.parent[at] >= 0) below[tree.parent[at]] += below[at];
        if (middle < 0 && 2 * below[at] > size) middle = at;
    }
    // On the way up from the middle, a bag's new variables share a depth. Elsewhere each is one below its parent.
    std::vector<int> reached(size, -1);
    for (int at = middle, level = 0; at >= 0; at = tree.parent[at]) {
        bool is_new = depth[at] < 0;
        if (is_new) depth[at] = level;
        for (int other : tree.bags[at])
            if (depth[other] < 0) depth[other] = level, is_new = true;
        reached[at] = level += is_new;
    }
    for (int at = size; at-- > 0;) {
        if (reached[at] < 0) {
            int above = tree.parent[at];
            bool is_same_bag =
                above >= 0 && tree.bags[at].size() > tree.bags[above].size() && depth[above] + 1 == reached[above];
            depth[at] = above < 0 ? 0 : reached[above] - is_same_bag;
            reached[at] = depth[at] + 1;
        }
        deepest = std::max(deepest, depth[at]);
    }
    for (int at = 0; at < size; ++at) priority[order[at]] = float(tuning::guide_weight * (deepest - depth[at]));
    return priority;
}

}  // namespace xsat
