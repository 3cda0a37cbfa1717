#include "diagrams/composition.hpp"

#include "diagrams/backward.hpp"
#include "diagrams/forward.hpp"

namespace xsat::diagrams {
namespace {

// Whether the wires that only inputs imply are mostly negative literals, as where a wire says that all is well so far.
bool is_inverted(int inputs, int variables, const Lists& clauses) {
    std::vector<char> reads_input(2 * variables), reads_wire(2 * variables);
    for (int clause = 0; clause < clauses.size(); ++clause) {
        const auto wires = std::ranges::count_if(clauses[clause], [&](Literal own) { return own / 2 >= inputs; });
        for (Literal literal : clauses[clause])
            reads_input[literal] |= wires < std::ssize(clauses[clause]), reads_wire[literal] |= wires > 1;
    }
    int excess = 0;
    for (Literal literal = 2 * inputs; literal < 2 * variables; ++literal)
        if (reads_input[literal] && !reads_wire[literal]) excess += literal & 1 ? 1 : -1;
    return excess > 0;
}

// Any hidden variable may stand for its opposite, so they are turned the way that `Wiring` expects.
Constraints constraints_of(int inputs, const Lists& clauses, Pulse& pulse) {
    int variables = inputs;
    for (int clause = 0; clause < clauses.size(); ++clause)
        for (Literal literal : clauses[clause]) variables = std::max(variables, literal / 2 + 1);
    const bool turns = is_inverted(inputs, variables, clauses);
    Constraints constraints(variables);
    std::vector<Literal> turned;
    for (int clause = 0; clause < clauses.size(); ++clause, turned.clear()) {
        for (Literal literal : clauses[clause]) turned.push_back(literal ^ (turns && literal / 2 >= inputs));
        constraints.add({Rule::clause}, turned), pulse.beat(50);
    }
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
