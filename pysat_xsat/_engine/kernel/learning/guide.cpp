#include "learning/decomposition.hpp"
#include "order/elimination.hpp"

namespace xsat {
namespace {

// Lengths above which constraints may be hubs: first none, and then ever more.
std::vector<std::size_t> cutoffs_for(const Constraints& constraints) {
    std::vector<std::size_t> cutoffs{SIZE_MAX};
    for (std::size_t cutoff : {15, 7, 3}) {
        auto is_new = [&](int own) {
            return cutoff < constraints.literals[own].size() && constraints.literals[own].size() <= cutoffs.back();
        };
        if (std::ranges::any_of(std::views::iota(0, constraints.size()), is_new)) cutoffs.push_back(cutoff);
    }
    return cutoffs;
}

// The variables and the hubs, numbered without gaps.
struct Graph {
    Graph(const Constraints& constraints, std::size_t cutoff) : vertices(constraints.variables()) {
        std::vector<int> number(constraints.variables() + constraints.size(), -1);
        for (int variable = 0; variable < constraints.variables(); ++variable)
            vertices[variable] = number[variable] = variable;
        auto is_hub = [&](int constraint) { return constraints.literals[constraint].size() > cutoff; };
        for_each_edge(constraints, is_hub, [&](std::span<const int> edge) {
            for (int vertex : edge) {
                if (number[vertex] < 0) number[vertex] = int(vertices.size()), vertices.push_back(vertex);
                members.add(number[vertex]);
            }
            members.end_list();
        });
        holders = members.transposed(int(vertices.size()));
    }

    std::vector<int> renamed(std::vector<int> order) const {
        for (int& vertex : order) vertex = vertices[vertex];
        return order;
    }

    std::vector<int> vertices;  // as a `Decomposition` numbers them
    Lists members, holders;
};

}  // namespace

// Each cutoff gets one try of min-fill, and the best order is annealed with the effort that is left.
Order guide_order(const Problem& problem, Pulse& pulse, Effort effort) {
    const Constraints constraints(problem);
    std::optional<Graph> best_graph;
    std::vector<int> best;
    double least = HUGE_VAL;
    Word seed = 0;
    Work spent = 20.0 * double(constraints.literals.entries()) + 1;
    auto is_narrower = [&](const Graph& graph, const Order& found) {
        if (spent += found.second; found.first.empty()) return false;
        const Decomposition tree(constraints, graph.renamed(found.first));
        if (spent += tree.spent; tree.cost >= least) return false;
        return least = tree.cost, best = found.first, true;
    };
    for (std::size_t cutoff : cutoffs_for(constraints)) {
        if (spent >= effort.work) break;
        Graph graph(constraints, cutoff);
        spent += 20.0 * double(graph.members.entries()) + 1000;
        const Effort left{effort.work - spent, effort.bytes};
        if (is_narrower(graph, Elimination(graph.holders, graph.members, left, seed++, pulse).run({})))
            best_graph = std::move(graph);
    }
    if (!best_graph) return {{}, spent};
    if (spent < effort.work)
        is_narrower(*best_graph,
                    Rotation(best_graph->members, best, search_growth).anneal(effort.work - spent, seed, pulse));
    return {best_graph->renamed(best), spent};
}

}  // namespace xsat
