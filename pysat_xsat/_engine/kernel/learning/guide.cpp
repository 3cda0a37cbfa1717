#include "learning/guide.hpp"

#include "order/elimination.hpp"

namespace xsat {

Order guide_order(const Problem& problem, Pulse& pulse, Effort effort) {
    Constraints constraints(problem);
    Lists members;
    for (int constraint = 0; constraint < constraints.size(); ++constraint) {
        for (Literal literal : constraints.literals[constraint])
            if (Decomposition::is_local(constraints, constraint)) members.add(literal / 2);
        members.end_list();
    }
    Lists holders = members.transposed(constraints.variables());
    Order best{{}, 1};
    for (int seed = 0, least = constraints.variables() + 1; best.second < effort.work && seed < 64; ++seed) {
        auto [order, spent] =
            Elimination(holders, members, {effort.work - best.second, effort.bytes}, seed, pulse).run({});
        best.second += spent;
        if (order.empty()) break;
        if (int width = Decomposition(constraints, order).width; width < least) least = width, best.first = order;
    }
    return best;
}

}  // namespace xsat
