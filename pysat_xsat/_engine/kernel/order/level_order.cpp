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

// Constraints that span several steps make thick levels. Means over the neighbours put the items within one in order.
std::vector<double> smoothed(const Problem& problem, const Distances& from, const Distances& to) {
    std::vector<double> of_item(problem.items()), of_option(problem.options());
    for (int item = 0; item < problem.items(); ++item) of_item[item] = from[item] - to[item];
    auto take_means = [](std::vector<double>& means, const Lists& lists, const std::vector<double>& values) {
        for (int at = 0; at < lists.size(); ++at) {
            double sum = 0;
            for (int other : lists[at]) sum += values[other];
            means[at] = sum / double(std::max<std::size_t>(1, lists[at].size()));
        }
    };
    for (int round = 0; round < tuning::levelling_rounds; ++round)
        take_means(of_option, problem.items_of, of_item), take_means(of_item, problem.options_of, of_option);
    return of_item;
}

Order between_corners(const Problem& problem, Pulse& pulse) {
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
    auto consider = [&](auto place_of) {
        std::ranges::sort(order, {}, [&](int item) { return std::pair(place_of(item), item); });
        if (double states = states_along(problem, model, order); states < least) least = states, best = order;
        Work work = pass + 80.0 * double(order.size());
        spent += work, pulse.beat(work);
    };
    // The front is taken in order of the distance from one of its own ends, or from a third corner.
    for (std::size_t from = 0; from < corners.size(); ++from)
        for (std::size_t to = 0; to < from; ++to)
            for (std::size_t along = 0; along < corners.size(); ++along)
                if (along != to)
                    consider([&](int item) {
                        return std::pair(corners[from][item] - corners[to][item], corners[along][item]);
                    });
    if (corners.size() == 2 && problem.exact < problem.items()) {
        const auto places = smoothed(problem, corners[0], corners[1]);
        consider([&](int item) { return places[item]; });
        spent += tuning::levelling_rounds * pass;
    }
    if (best.empty()) return {{}, spent};
    auto [completed, more] = annealed_order(problem, pulse, best, 0, 0);
    return {completed, spent + more};
}

}  // namespace

// A few long sums, such as one for each row of a strip, are short cuts that hide how long it is. They are few if all
// their totals take fewer bits than one has terms.
Order level_order(const Problem& problem, Pulse& pulse) {
    std::vector<double> lengths{0};
    for (int item = problem.exact; item < problem.items(); ++item)
        lengths.push_back(double(problem.options_of[item].size()));
    const double longest = std::ranges::max(lengths);
    const auto long_ones = double(std::ranges::count_if(lengths, [&](double own) { return 2 * own >= longest; }));
    const bool are_few = longest > 0 && long_ones * std::log2(longest + 1) <= longest;
    return are_few ? between_corners(problem.skeleton(longest / 2), pulse) : between_corners(problem, pulse);
}

}  // namespace xsat
