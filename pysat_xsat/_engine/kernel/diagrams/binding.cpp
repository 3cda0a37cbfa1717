// What _rephrase/ asks of the kernel.
#include "binding.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include "core/numbering.hpp"
#include "diagrams/composition.hpp"
#include "diagrams/truth_table.hpp"

namespace xsat {
namespace {

using diagrams::TruthTable;
using Literal = TruthTable::Literal;

std::vector<Literal> literals_of(nb::handle literals, Literal but = 0) {
    std::vector<Literal> found;
    for (nb::handle entry : literals)
        if (const auto literal = nb::cast<Literal>(entry); literal != but) found.push_back(literal);
    return found;
}

TruthTable::Need need_of(Literal literal, nb::handle clauses) {
    TruthTable::Need need{literal, {}, {}};
    for (nb::handle clause : clauses) need.clauses.push_back(literals_of(clause, literal));
    return need;
}

void make_table(TruthTable* table, std::size_t lines, nb::dict by_line, std::size_t width, nb::dict by_place,
                std::size_t bytes, nb::handle listener) {
    new (table) TruthTable(lines, width, bytes, as_listener(listener));
    try {
        for (auto [wire, digits] : by_line) table->give(nb::cast<Literal>(wire), nb::cast<std::string>(digits), true);
        for (auto [wire, digits] : by_place) table->give(nb::cast<Literal>(wire), nb::cast<std::string>(digits), false);
    } catch (...) {
        table->~TruthTable();
        throw;
    }
}

std::vector<Literal> define_forced(TruthTable& table, nb::handle given, nb::handle candidates) {
    std::vector<TruthTable::Need> needs;
    for (nb::handle need : given)
        needs.emplace_back(need_of(nb::cast<Literal>(need[0]), need[1])).causes = literals_of(need[2]);
    return table.define_forced(needs, literals_of(candidates));
}

// The rows share one Python integer for each line and place.
nb::tuple states(TruthTable& table, nb::handle wires, std::size_t most) {
    const TruthTable::States found = table.states(literals_of(wires), most);
    std::vector<nb::list> lines(found.live + 1), places(found.live + 1);
    std::vector<nb::int_> numbers;
    for (std::size_t row = 0; row < found.of_rows.size(); ++row) {
        const std::size_t line = row / table.width(), place = row % table.width();
        if (numbers.size() <= std::max(line, place)) numbers.emplace_back(numbers.size() + 1);
        lines[found.of_rows[row]].append(numbers[line]), places[found.of_rows[row]].append(numbers[place]);
    }
    nb::list members;
    for (std::size_t state = 0; state <= found.live; ++state)
        members.append(nb::make_tuple(lines[state], places[state]));
    return nb::make_tuple(members, found.digits);
}

// The variables are numbered from 1 as they are listed. A clause may hold one twice.
auto compose(int inputs, nb::handle variables, nb::handle given, Work effort, std::size_t bytes, nb::handle listener) {
    Budget unlimited(SIZE_MAX);
    Numbering numbers(unlimited);
    numbers.clear(nb::len(variables));
    for (nb::handle variable : variables) numbers.number_of(nb::cast<Word>(variable));
    std::vector<std::vector<int>> clauses;
    for (nb::handle written : given) {
        std::vector<int> clause;
        for (Literal literal : literals_of(written))
            clause.push_back((1 + int(numbers.number_of(Word(std::abs(literal))))) * (literal < 0 ? -1 : 1));
        std::ranges::sort(clause), clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        if (std::ranges::none_of(clause, [&](int literal) { return std::ranges::binary_search(clause, -literal); }))
            clauses.push_back(std::move(clause));
    }
    return pulsed(as_listener(listener),
                  [&](Pulse& pulse) { return diagrams::compose(inputs, clauses, {effort, bytes}, pulse); });
}

}  // namespace

void bind_diagrams(nb::module_& module) {
    module.def("compose", &compose);
    nb::class_<TruthTable>(module, "TruthTable")
        .def("__init__", &make_table)
        .def("exclude", [](TruthTable& table, nb::handle clause) { table.exclude(literals_of(clause)); })
        .def("define",
             [](TruthTable& table, Literal literal, nb::handle clauses) { table.define(need_of(literal, clauses)); })
        .def("define_forced", &define_forced)
        .def("states", &states);
}

}  // namespace xsat
