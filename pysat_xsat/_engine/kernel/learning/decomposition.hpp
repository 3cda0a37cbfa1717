// A tree decomposition of the variables, which tells the search where the formula will fall apart.
#pragma once

#include <array>

#include "learning/constraints.hpp"
#include "order/rotation.hpp"

namespace xsat {

constexpr double search_growth = 0.5;  // propagation leaves about half of the bits of a bag

// A constraint joins all its variables, unless it is a hub: a vertex of its own, joined to each. That suits a long one,
// which has far fewer states than its variables. Constraint c is vertex `variables() + c`.
template <class IsHub, class Visit>
void for_each_edge(const Constraints& constraints, IsHub is_hub, Visit visit) {
    // One on very many variables would only hide the shape of the rest.
    const double longest = std::clamp(tuning::wide_fraction * constraints.variables(), 16.0, 256.0);
    std::vector<int> edge;
    for (int constraint = 0; constraint < constraints.size(); ++constraint, edge.clear()) {
        if (double(constraints.literals[constraint].size()) >= longest) continue;
        for (Literal literal : constraints.literals[constraint]) edge.push_back(literal / 2);
        if (is_hub(constraint))
            for (int variable : edge) visit(std::array{variable, constraints.variables() + constraint});
        else if (!edge.empty())
            visit(edge);
    }
}

// The tree of an elimination order of the variables and the hubs: each hangs below the first later one that it meets.
struct Decomposition {
    Decomposition(const Constraints& constraints, const std::vector<int>& order) {
        const std::vector<int> place = places_in(order, constraints);
        auto is_hub = [&](int constraint) { return place[constraints.variables() + constraint] >= 0; };
        Lists edges;
        for_each_edge(constraints, is_hub, [&](std::span<const int> edge) {
            for (int vertex : edge) edges.add(vertex);
            edges.end_list();
        });
        bags = bags_of(edges, place, int(order.size()), spent);
        for (const auto& bag : bags) parent.push_back(bag.empty() ? -1 : std::ranges::min(bag));
        cost = soft_width() * (int(order.size()) > constraints.variables() ? tuning::hub_penalty : 1);
    }

    std::vector<int> parent;             // all by places in the order
    std::vector<std::vector<int>> bags;  // the later ones that each meets
    double cost;                         // like a width
    Work spent = 0;

private:
    static std::vector<int> places_in(const std::vector<int>& order, const Constraints& constraints) {
        std::vector<int> place(constraints.variables() + constraints.size(), -1);
        bool suits = true;
        for (int at = 0; at < int(order.size()) && suits; ++at)
            suits = std::size_t(order[at]) < place.size() && std::exchange(place[order[at]], at) < 0;
        if (!suits || std::count(place.begin(), place.begin() + constraints.variables(), -1))
            throw std::invalid_argument("an order does not suit its problem");
        return place;
    }

    // That of one bag with as many states as all together.
    double soft_width() const {
        double widest = 0, states = 0;
        for (const auto& bag : bags) widest = std::max(widest, double(bag.size()));
        for (const auto& bag : bags) states += std::exp2(search_growth * (double(bag.size()) - widest));
        return widest + std::log2(std::max(1.0, states)) / search_growth;
    }
};

}  // namespace xsat
