// Sweeps with a straight front: the items by how much nearer they are to one corner than to another. On a mesh, a
// greedy search rounds the front off, and annealing takes long to straighten it.
#include <random>

#include "order/order.hpp"

namespace xsat {
namespace {

using Distances = std::vector<int>;

// -1 where there is no way.
Distances distances_from(const Problem& problem, int start) {
    Distances distances(problem.items(), -1);
    std::vector<char> is_crossed(problem.options());
    std::vector<int> reached{start};
    distances[start] = 0;
    for (std::size_t next = 0; next < reached.size(); ++next)
        for (int option : problem.options_of[reached[next]])
            for (int item : std::exchange(is_crossed[option], true) ? std::span<const int>() : problem.items_of[option])
                if (distances[item] < 0) distances[item] = distances[reached[next]] + 1, reached.push_back(item);
    return distances;
}

double states_along(const Problem& problem, const WidthModel& model, const std::vector<int>& order) {
    std::vector<int> decided(problem.items());
    std::vector<char> is_decided(problem.options());
    double width = 0, states = 0;
    for (int item : order) {
        bool decides = false;
        for (int option : problem.options_of[item]) {
            if (!model.links(option) || std::exchange(is_decided[option], true)) continue;
            decides = true;
            for (int other : problem.items_of[option])
                width += model.bits(other, decided[other] + 1) - model.bits(other, decided[other]), ++decided[other];
        }
        if (decides) states += std::exp2(tuning::growth * std::min(width, tuning::hopeless_width));
    }
    return states;
}

}  // namespace

Order level_order(const Problem& problem, Pulse& pulse) {
    WidthModel model(problem);
    std::vector<char> is_postponed = model.optional_items();
    std::vector<int> order, best;
    for (int item = 0; item < problem.exact; ++item)
        if (!is_postponed[item] && model.total(item)) order.push_back(item);

    const Work pass = 3.0 * double(problem.items_of.entries()) + 5.0 * problem.items();
    Work spent = 2 * pass;
    std::vector<Distances> corners;
    std::mt19937_64 random(0);
    for (int tries = 0; tries < tuning::corner_tries && corners.size() < 3 && !order.empty(); ++tries) {
        Distances own = distances_from(problem, order[random() % order.size()]);
        auto [nearest, corner] = std::ranges::minmax(order, {}, [&](int item) { return own[item]; });
        spent += pass, pulse.beat(2 * pass);
        if (own[nearest] < 0 || own[corner] < 3) return {{}, spent};  // it is no mesh
        if (std::ranges::all_of(corners, [&](const Distances& other) { return 2 * other[corner] > own[corner]; }))
            corners.push_back(distances_from(problem, corner)), spent += pass;
    }
    double least = 1e15;  // more states are not worth a schedule
    auto consider = [&](const Distances& from, const Distances& to, const Distances& along) {
        std::ranges::sort(order, {}, [&](int item) { return std::tuple(from[item] - to[item], along[item], item); });
        if (double states = states_along(problem, model, order); states < least) least = states, best = order;
        Work work = pass + 80.0 * double(order.size());
        spent += work, pulse.beat(work);
    };
    // The front is taken in order of the distance from one of its own ends, or from a third corner.
    for (std::size_t from = 0; from < corners.size(); ++from)
        for (std::size_t to = 0; to < from; ++to)
            for (std::size_t along = 0; along < corners.size(); ++along)
                if (along != to) consider(corners[from], corners[to], corners[along]);
    if (best.empty()) return {{}, spent};
    auto [completed, more] = annealed_order(problem, pulse, best, 0, 0);
    return {completed, spent + more};
}

}  // namespace xsat
