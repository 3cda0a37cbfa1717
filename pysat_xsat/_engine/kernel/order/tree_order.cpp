#include "order/elimination.hpp"

namespace xsat {

// A step decides all options of an exact item at once, which ties its aggregates together. An item that shares no
// option with another exact one goes first, so that the graph shows those ties.
Order tree_order(const Problem& problem, Pulse& pulse, Effort effort, Word seed) {
    std::vector<int> first;
    auto is_private = [&](int option) {
        return problem.items_of[option].size() == 1 || !problem.is_exact(problem.items_of[option][1]);
    };
    for (int item = 0; item < problem.exact; ++item)
        if (std::ranges::all_of(problem.options_of[item], is_private)) first.push_back(item);
    auto [order, spent] = Elimination(problem.options_of, problem.items_of, effort, seed, pulse).run(first);
    if (order.empty()) return {order, spent};

    // Each of them is then put off until one of its aggregates is due.
    std::vector<char> is_waiting(problem.items());
    for (int item : first) is_waiting[item] = true;
    std::vector<int> timed;
    for (int item : std::span(order).subspan(first.size())) {
        for (int option : problem.options_of[item])
            if (int owner = problem.items_of[option][0]; std::exchange(is_waiting[owner], false))
                timed.push_back(owner);
        timed.push_back(item);
    }
    std::ranges::copy_if(first, std::back_inserter(timed), [&](int item) { return is_waiting[item]; });
    return {timed, spent};
}

}  // namespace xsat
