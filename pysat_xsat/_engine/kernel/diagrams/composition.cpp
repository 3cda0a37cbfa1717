#include "diagrams/composition.hpp"

#include "diagrams/backward.hpp"
#include "diagrams/forward.hpp"

namespace xsat::diagrams {
namespace {

Constraints constraints_of(int inputs, const Lists& clauses, Pulse& pulse) {
    int variables = inputs;
    for (int clause = 0; clause < clauses.size(); ++clause)
        for (Literal literal : clauses[clause]) variables = std::max(variables, literal / 2 + 1);
    Constraints constraints(variables);
    for (int clause = 0; clause < clauses.size(); ++clause)
        constraints.add({Rule::clause}, clauses[clause]), pulse.beat(50);
    return constraints.index(), constraints;
}

std::vector<Layer> layers_of(Id root, const Forest& forest, Pulse& pulse) {
    if (root == zero) return {{1, {0}, {0}}};
    std::vector<char> is_read(forest.variables());
    for (Id id : forest.nodes_of(root)) is_read[forest.nodes[id].variable] = true;
    std::vector<Layer> layers;
    std::vector<Id> states{root}, next;
    std::vector<int> numbers(forest.size);
    auto number_of = [&](Id id) {
        if (id != zero && !numbers[id]) next.push_back(id), numbers[id] = int(next.size());
        return numbers[id];
    };
    for (int variable : forest.order) {
        if (!is_read[variable]) continue;
        auto& [input, if_false, if_true] = layers.emplace_back();
        input = variable + 1;
        for (Id state : states) {
            const auto [low, high] = forest.cofactors(state, variable);
            if_false.push_back(number_of(low)), if_true.push_back(number_of(high));
        }
        for (Id id : next) numbers[id] = 0;
        states = std::exchange(next, {}), pulse.beat(20.0 * double(states.size()));
    }
    assert(states == std::vector{one});
    return layers;
}

}  // namespace

std::optional<std::vector<Layer>> compose(int inputs, const Lists& written, Effort effort, Pulse& pulse) {
    const Constraints clauses = constraints_of(inputs, written, pulse);
    // A free choice mostly shows without any diagram.
    if (Wiring rehearsal(clauses, inputs); !rehearsal.run([](auto...) { return true; }) && !rehearsal.is_horn())
        return std::nullopt;
    if (inputs > int(deepest)) throw OverBudget();
    Budget budget(effort.bytes);
    Work spent = 0;
    Forest forest(clauses.variables(), budget);
    Operations operations(forest, budget, pulse, spent);
    operations.work_limit = effort.work, operations.size_limit = SIZE_MAX;
    try {
        Backward backward(clauses, inputs, forest, operations, pulse);
        const auto root =
            backward.has_adders() ? backward.run() : Forward(clauses, inputs, forest, operations, pulse).run();
        return root ? std::optional(layers_of(*root, forest, pulse)) : std::nullopt;
    } catch (const Interrupted&) {
        throw OverBudget();
    }
}

}  // namespace xsat::diagrams
