#include <tuple>

#include "order/twins.hpp"

namespace xsat {

// Twins stay twins if each gets its next option before any gets two. So it finishes one item after another: one that
// opens the fewest others, and of those the shortest.
Order twin_order(const Problem& problem, Pulse& pulse) {
    Twins twins(problem, pulse);
    Work spent = twins.spent;
    std::vector<int> order, stamp(problem.items());
    std::vector<char> decided(problem.options()), opened(problem.items());
    int candidates = problem.items() - problem.exact + problem.groups;
    for (int visit = 0; twins.found > std::max(1, candidates / 4);) {
        std::tuple best{problem.items(), 0, -1};
        Work before = spent;
        for (int item = 0; item < problem.items(); ++item) {
            int fresh = 0, size = 0;
            ++visit;
            for (int option : problem.is_sign(item) ? std::span<const int>() : problem.options_of[item]) {
                spent += 2;
                if (decided[option]) continue;
                ++size, spent += 2 * double(problem.items_of[option].size());
                for (int other : problem.items_of[option])
                    fresh += !opened[other] && !problem.is_sign(other) && std::exchange(stamp[other], visit) != visit;
            }
            if (size) best = std::min(best, {fresh, size, item});
        }
        pulse.beat(spent - before);
        int item = std::get<2>(best);
        if (item < 0) break;
        std::vector<std::pair<int, int>> owners;  // (the other item that it serves, an exact item that decides it)
        for (int option : problem.options_of[item]) {
            auto items = problem.items_of[option];
            if (!decided[option])
                owners.emplace_back(items[items.size() - 1 - (items.back() == item && items.size() > 1)],
                                    problem.is_exact(item) ? item : items[0]);
        }
        std::ranges::sort(owners);
        for (auto [served, owner] : owners) {
            if (order.empty() || order.back() != owner) order.push_back(owner);
            for (int option : problem.options_of[owner]) {
                decided[option] = true;
                for (int other : problem.items_of[option]) opened[other] = true;
            }
        }
    }
    for (int item = 0; item < problem.exact && !order.empty(); ++item)
        order.push_back(item);  // a closed one is skipped
    return {order, spent};
}

}  // namespace xsat
