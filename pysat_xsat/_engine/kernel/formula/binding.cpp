#include "binding.hpp"

#include "core/numbering.hpp"
#include "formula/incidence.hpp"

namespace xsat {
namespace {

// Unless `only` is None, it has the variables that are kept.
Scopes read_scopes(nb::handle lists, nb::handle only) {
    Budget unlimited(SIZE_MAX);
    Numbering variables(unlimited);
    variables.clear(256);
    if (!only.is_none())
        for (nb::handle variable : only) variables.number_of(nb::cast<Word>(variable));
    const std::size_t kept = only.is_none() ? SIZE_MAX : variables.size();
    Scopes scopes;
    for (nb::handle list : lists) {
        for (nb::handle entry : list) {
            const auto literal = nb::cast<std::int64_t>(entry);
            if (const auto number = variables.number_of(Word(std::abs(literal))); number < kept)
                scopes.literals.add(2 * int(number) + (literal < 0));
        }
        scopes.literals.end_list();
    }
    scopes.variables = int(variables.size());
    return scopes;
}

// Tuples in which equal literals are one object, and those literals. None unless all are Python's own integers, and of
// a variable up to the highest.
nb::object shared_copy(nb::handle clauses, std::int64_t highest) {
    Budget unlimited(SIZE_MAX);
    Numbering numbers(unlimited);
    numbers.clear(256);
    std::vector<nb::handle> shared;
    nb::list copy, literals;
    for (nb::handle clause : clauses) {
        const nb::tuple given(clause);
        nb::object own = nb::steal(PyTuple_New(Py_ssize_t(given.size())));
        if (!own) throw nb::python_error();
        for (Py_ssize_t at = 0; nb::handle entry : given) {
            std::int64_t literal = 0;
            if (!PyLong_CheckExact(entry.ptr()) || !nb::try_cast(entry, literal)) return nb::none();
            if (!literal || literal > highest || literal < -highest) return nb::none();
            const std::size_t number = numbers.number_of(Word(literal));
            if (number == shared.size()) shared.push_back(entry), literals.append(entry);
            PyTuple_SetItem(own.ptr(), at++, shared[number].inc_ref().ptr());
        }
        copy.append(own);
    }
    return nb::make_tuple(copy, literals);
}

template <class Answer>
Answer run(Answer (*pass)(const Scopes&, Pulse&), const Scopes& scopes, nb::handle listener) {
    return pulsed(as_listener(listener), [&](Pulse& pulse) { return pass(scopes, pulse); });
}

}  // namespace

void bind_formula(nb::module_& module) {
    module.def(
        "component_numbers",
        [](nb::handle lists, nb::handle listener, nb::handle only) {
            return run(component_numbers, read_scopes(lists, only), listener);
        },
        nb::arg(), nb::arg(), nb::arg().none());
    module.def("shared_copy", &shared_copy);
    module.def("reducible", [](nb::handle lists, nb::handle listener) {
        return run(reducible, read_scopes(lists, nb::none()), listener);
    });
}

}  // namespace xsat
