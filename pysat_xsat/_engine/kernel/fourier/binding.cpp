// The inner loop of "fourier", as `Evaluator` of interface.py describes it.
#include "binding.hpp"

#include "fourier/evaluator.hpp"

namespace xsat {

namespace {

using namespace fourier;

Program read_program(nb::handle transform) {
    Program program{{}, {}, {}, nb::cast<int>(attribute(transform, "result"))};
    for (nb::handle own : attribute(transform, "constants"))
        program.constants.emplace_back(nb::cast<int>(own[0]), nb::cast<Natural>(own[1]));
    for (nb::handle own : attribute(transform, "powers"))
        program.powers.emplace_back(nb::cast<int>(own[0]), nb::cast<int>(own[1]), nb::cast<Word>(own[2]));
    for (nb::handle own : attribute(transform, "gates")) {
        const nb::object terms = own[1];
        program.gates.list.push_back({nb::cast<int>(own[0]), int(nb::len(terms))});
        each_entry(terms, [&](nb::handle term) { program.gates.terms.push_back(nb::cast<std::pair<int, int>>(term)); });
    }
    return program;
}

Evaluator* make_evaluator(nb::handle transform, int instructions) {
    const nb::object given = attribute(transform, "points");
    Points points(nb::cast<int>(attribute(given, "order")), nb::cast<std::vector<int>>(attribute(given, "classes")),
                  nb::cast<bool>(attribute(given, "is_pinned")));
    const auto roots = nb::cast<Evaluator::Roots>(attribute(transform, "roots"));
    Program program = read_program(transform);
    nb::gil_scoped_release free;
    return new Evaluator(std::move(points), roots, std::move(program), instructions);
}

}  // namespace

void bind_fourier(nb::module_& module) {
    nb::class_<Evaluator>(module, "Evaluator")
        .def("add_up", &Evaluator::add_up, nb::call_guard<nb::gil_scoped_release>());
    module.def("evaluator", &make_evaluator);
}

}  // namespace xsat
