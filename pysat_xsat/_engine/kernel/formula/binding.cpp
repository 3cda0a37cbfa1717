#include "binding.hpp"

#include "formula/incidence.hpp"
#include "formula/labelling.hpp"
#include "formula/variables.hpp"

namespace xsat {
namespace {

// Unless `only` is None, it has the variables that are kept.
Scopes read_scopes(nb::handle lists, nb::handle only) {
    Variables variables(only);
    const int kept = variables.size();
    Lists literals = variables.read(lists, [&](std::vector<int>& scope) {
        if (!only.is_none()) std::erase_if(scope, [&](int literal) { return literal / 2 >= kept; });
        return true;
    });
    return {std::move(literals), variables.size()};
}

// One object for each literal: the first that is seen.
class SharedLiterals {
public:
    SharedLiterals() : numbers_(unlimited_) { numbers_.clear(256); }

    nb::object& operator()(std::int64_t literal, nb::handle object) {
        const std::size_t number = numbers_.number_of(Word(literal));
        return number < objects.size() ? objects[number] : objects.emplace_back(nb::borrow(object));
    }

    std::vector<nb::object> objects;

private:
    Budget unlimited_{SIZE_MAX};
    Numbering numbers_;
};

// Tuples with replace(entry) for each entry.
template <class Replace>
nb::list copy_with(nb::handle clauses, Replace replace) {
    nb::list copy;
    std::vector<nb::object> entries;
    for (nb::handle clause : clauses) {
        entries.clear();
        each_entry(clause, [&](nb::handle entry) { entries.push_back(replace(entry)); });
        const nb::object own = nb::steal(PyTuple_New(Py_ssize_t(entries.size())));
        if (!own) throw nb::python_error();
        for (Py_ssize_t at = 0; nb::object& entry : entries) PyTuple_SetItem(own.ptr(), at++, entry.release().ptr());
        copy.append(own);
    }
    return copy;
}

// One that is too large for a word may come twice.
std::vector<nb::object> distinct_literals(nb::handle scopes) {
    SharedLiterals shared;
    std::vector<nb::object> large;
    for (nb::handle scope : scopes)
        each_entry(scope, [&](nb::handle entry) {
            std::int64_t literal = 0;
            nb::try_cast(entry, literal, false) ? shared(literal, entry) : large.emplace_back(nb::borrow(entry));
        });
    shared.objects.insert(shared.objects.end(), large.begin(), large.end());
    return std::move(shared.objects);
}

// Tuples in which equal literals are one object, and those literals. None unless all are Python's own integers, and of
// a variable up to the highest.
nb::object shared_copy(nb::handle clauses, std::int64_t highest) {
    SharedLiterals shared;
    bool is_valid = true;
    const nb::list copy = copy_with(clauses, [&](nb::handle entry) {
        std::int64_t literal = 0;
        is_valid &= PyLong_CheckExact(entry.ptr()) && nb::try_cast(entry, literal);
        is_valid &= literal && -highest <= literal && literal <= highest;
        return shared(literal, entry);
    });
    return is_valid ? nb::object(nb::make_tuple(copy, shared.objects)) : nb::none();
}

nb::list renamed(nb::handle clauses, nb::dict names) {
    SharedLiterals shared;
    for (auto [literal, name] : names) shared(nb::cast<std::int64_t>(literal), name);
    return copy_with(clauses, [&](nb::handle entry) { return shared(nb::cast<std::int64_t>(entry), entry); });
}

// Places in `oriented`, which has one literal of each variable.
std::vector<int> structural_order(nb::handle clauses, nb::handle oriented, int auxiliary, nb::handle listener) {
    Variables variables{nb::none()};
    const auto keep = [](std::vector<int>&) { return true; };
    const Lists first = variables.read(nb::make_tuple(oriented), keep);
    const Scopes scopes{variables.read(clauses, keep), variables.size()};
    return pulsed(as_listener(listener),
                  [&](Pulse& pulse) { return Labelling(scopes, first[0], auxiliary, pulse).order(); });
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
    module.def("distinct_literals", &distinct_literals);
    module.def("renamed", &renamed);
    module.def("shared_copy", &shared_copy);
    module.def("structural_order", &structural_order);
    module.def("reducible", [](nb::handle lists, nb::handle listener) {
        return run(reducible, read_scopes(lists, nb::none()), listener);
    });
}

}  // namespace xsat
