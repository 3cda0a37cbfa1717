// What _rephrase/ asks of the kernel.
#include "binding.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>

#include "diagrams/composition.hpp"
#include "diagrams/ownership.hpp"
#include "formula/variables.hpp"

namespace xsat {
namespace {

using diagrams::OpenClauses;
using diagrams::TruthTable;

// Without tautologies, and with no literal twice.
Lists read_clauses(nb::handle given, Variables& variables) {
    return variables.read(given, [](std::vector<Literal>& clause) {
        std::ranges::sort(clause), clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        return std::ranges::adjacent_find(clause, {}, [](Literal own) { return own / 2; }) == clause.end();
    });
}

// The rows share one Python integer for each line and place.
nb::list members_of(const TruthTable::States& found, std::size_t width) {
    std::vector<nb::list> lines(found.live + 1), places(found.live + 1);
    std::vector<nb::int_> numbers;
    for (std::size_t row = 0; row < found.of_rows.size(); ++row) {
        const std::size_t line = row / width, place = row % width;
        if (numbers.size() <= std::max(line, place)) numbers.emplace_back(numbers.size() + 1);
        lines[found.of_rows[row]].append(numbers[line]), places[found.of_rows[row]].append(numbers[place]);
    }
    nb::list members;
    for (std::size_t state = 0; state <= found.live; ++state)
        members.append(nb::make_tuple(lines[state], places[state]));
    return members;
}

// `OpenClauses` in Python's variables.
class NamedClauses {
public:
    NamedClauses(nb::handle given, nb::handle hidden, std::size_t bytes, nb::object spend)
        : variables_(hidden), bytes_(bytes), open_(opened(given, int(nb::len(hidden)), std::move(spend))) {}

    int size() const { return open_.size(); }
    void drop_pure() { open_.drop_pure(); }
    std::vector<std::int64_t> held(nb::handle variables) { return names_of(numbers_of_held(variables)); }
    std::size_t number_holding(nb::handle variables) { return open_.holding(numbers_of_held(variables)).size(); }

    nb::list clauses() const {
        nb::list found;
        open_.each([&](Clause clause) {
            nb::list literals;
            for (Literal literal : clause) literals.append(variables_.name_of(literal / 2) * (literal & 1 ? -1 : 1));
            found.append(literals);
        });
        return found;
    }

    std::vector<std::int64_t> unowned() const {
        std::vector<std::int64_t> found;
        for (int variable = 0; variable < open_.variables(); ++variable)
            if (open_.is_unowned(variable)) found.push_back(variables_.name_of(variable));
        return found;
    }

    nb::tuple partners(nb::handle wires) {
        const auto [found, is_loose] = open_.partners(numbers_of_held(wires));
        nb::dict shared;
        for (auto [wire, clauses] : found) shared[nb::int_(variables_.name_of(wire))] = clauses;
        return open_.settle_effort(), nb::make_tuple(shared, is_loose);
    }

    nb::tuple decide(std::size_t lines, nb::dict by_line, std::size_t width, nb::dict by_place, nb::handle reach,
                     std::size_t most_states) {
        TruthTable table(lines, width, bytes_, [&] { open_.settle_effort(); });
        std::vector<int> wires;
        for (bool is_by_line : {true, false})
            for (auto [name, bits] : is_by_line ? by_line : by_place)
                if (const int wire = variables_.number_of(name); is_held(wire))
                    table.give(wire, nb::cast<Natural>(bits).limbs(), is_by_line), wires.push_back(wire);
        wires = open_.evaluate(table, wires, OpenClauses::Reach(int(nb::int_(reach))));
        std::erase_if(wires, [&](int wire) { return !is_held(wire); });
        const TruthTable::States found = table.states(wires, most_states);
        nb::dict by_state;
        for (std::size_t at = 0; at < wires.size(); ++at)
            by_state[nb::int_(variables_.name_of(wires[at]))] = Natural(found.bits[at]);
        return open_.settle_effort(), nb::make_tuple(members_of(found, width), by_state);
    }

private:
    OpenClauses opened(nb::handle given, int hidden, nb::object spend) {
        Lists clauses = read_clauses(given, variables_);
        return {std::move(clauses), variables_.size(), hidden,
                [spend](diagrams::Effort effort) { spend(effort.rows, effort.clauses); }};
    }

    bool is_held(int variable) const { return variable < open_.variables() && open_.is_held(variable); }

    std::vector<int> numbers_of_held(nb::handle names) {
        std::vector<int> numbers;
        for (nb::handle name : names)
            if (const int variable = variables_.number_of(name); is_held(variable)) numbers.push_back(variable);
        return numbers;
    }

    std::vector<std::int64_t> names_of(const std::vector<int>& numbers) const {
        std::vector<std::int64_t> names;
        for (int variable : numbers) names.push_back(variables_.name_of(variable));
        return names;
    }

    Variables variables_;
    std::size_t bytes_;
    OpenClauses open_;
};

using Sums = std::vector<std::int64_t>;
using Rows = std::pair<std::vector<int>, std::vector<int>>;  // of one state

// These two are in _rephrase/weights/tree.py too, which sees to it that no sum overflows.
auto best_sums(nb::list members, const Sums& left, const Sums& right, bool is_heavy) {
    std::pair<Sums, std::vector<std::size_t>> found{{0}, {0}};
    for (std::size_t state = 1; state < members.size(); ++state) {
        const Rows rows = nb::cast<Rows>(members[state]);
        auto sum_of = [&](std::size_t row) { return left.at(rows.first.at(row)) + right.at(rows.second.at(row)); };
        std::size_t best = 0;
        for (std::size_t row = 1; row < rows.first.size(); ++row)
            if (is_heavy ? sum_of(row) > sum_of(best) : sum_of(row) < sum_of(best)) best = row;
        found.first.push_back(sum_of(best)), found.second.push_back(best);
    }
    return found;
}

std::vector<Natural> ways(nb::list members, const std::vector<Natural>& left, const std::vector<Natural>& right) {
    std::vector<Natural> found(members.size());
    for (std::size_t state = 1; state < members.size(); ++state) {
        const Rows rows = nb::cast<Rows>(members[state]);
        for (std::size_t row = 0; row < rows.first.size(); ++row)
            found[state].add_product(left.at(rows.first[row]), right.at(rows.second.at(row)));
    }
    return found;
}

auto compose(int inputs, nb::handle first, nb::handle given, Work effort, std::size_t bytes, nb::handle listener) {
    Variables variables(first);
    const Lists clauses = read_clauses(given, variables);
    return pulsed(as_listener(listener),
                  [&](Pulse& pulse) { return diagrams::compose(inputs, clauses, {effort, bytes}, pulse); });
}

}  // namespace

void bind_diagrams(nb::module_& module) {
    module.def("best_sums", &best_sums);
    module.def("ways", &ways);
    module.def("compose", &compose);
    nb::class_<NamedClauses>(module, "OpenClauses")
        .def(nb::init<nb::handle, nb::handle, std::size_t, nb::object>())
        .def("__len__", &NamedClauses::size)
        .def("clauses", &NamedClauses::clauses)
        .def("unowned", &NamedClauses::unowned)
        .def("held", &NamedClauses::held)
        .def("number_holding", &NamedClauses::number_holding)
        .def("drop_pure", &NamedClauses::drop_pure)
        .def("partners", &NamedClauses::partners)
        .def("decide", &NamedClauses::decide);
}

}  // namespace xsat
