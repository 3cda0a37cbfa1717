// The kernel as a Python module: see interface.py. Long calls release the GIL, and call the listener now and then.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "core/instructions.hpp"
#include "search/depth_first.hpp"
#include "tables/tables.hpp"

namespace nb = nanobind;
using namespace xsat;

namespace {

using Released = nb::call_guard<nb::gil_scoped_release>;
using Items = std::vector<int>;

Natural from_python(nb::handle number) {
    Word small;
    if (nb::try_cast(number, small, false)) return small;
    std::vector<Word> limbs((nb::cast<std::size_t>(number.attr("bit_length")()) + 63) / 64);
    auto bytes = nb::cast<nb::bytes>(number.attr("to_bytes")(8 * limbs.size(), "little"));
    for (std::size_t at = 0; at < bytes.size(); ++at)
        limbs[at / 8] |= Word(std::uint8_t(bytes.c_str()[at])) << at % 8 * 8;
    return Natural(limbs);
}

nb::object to_python(const Natural& number) {
    if (number.limbs().size() < 2) return nb::int_(number.word());
    std::vector<std::uint8_t> bytes;
    for (Word limb : number.limbs())
        for (int shift = 0; shift < 64; shift += 8) bytes.push_back(std::uint8_t(limb >> shift));
    return nb::int_(0).type().attr("from_bytes")(nb::bytes(bytes.data(), bytes.size()), "little");
}

template <class T>
T field(nb::handle record, const char* name) {
    return nb::cast<T>(record.attr(name));
}

// The result may be copied and destroyed without the GIL.
std::function<void()> as_listener(nb::handle callable) {
    auto release = [](PyObject* object) { nb::gil_scoped_acquire(), nb::handle(object).dec_ref(); };
    return [held = std::shared_ptr<PyObject>(callable.inc_ref().ptr(), release)] {
        nb::gil_scoped_acquire(), nb::handle(held.get())();
    };
}

// For a long call that is no part of a run.
template <class Call>
auto pulsed(const std::function<void()>& listener, Call call) {
    Pulse pulse(listener);
    nb::gil_scoped_release free;
    return call(pulse);
}

std::shared_ptr<const Problem> read_problem(nb::handle problem) {
    std::vector<Natural> weights;
    for (nb::handle weight : problem.attr("weights")) weights.push_back(from_python(weight));
    std::vector<Stated> stated;
    for (nb::handle item : problem.attr("items")) stated.push_back({{Rule::exact}, nb::cast<Items>(item), {}});
    for (nb::handle item : problem.attr("clauses")) stated.push_back({{Rule::clause}, nb::cast<Items>(item), {}});
    for (nb::handle side : problem.attr("sides"))
        stated.push_back(
            {{Rule::Kind(field<int>(side, "kind")), field<Amount>(side, "low"), field<Amount>(side, "high")},
             field<Items>(side, "literals"),
             field<std::vector<Amount>>(side, "amounts")});
    return std::make_shared<Problem>(stated, field<int>(problem, "groups"), std::move(weights),
                                     field<Items>(problem, "hidden"), field<Items>(problem, "silent"));
}

Job load(nb::handle given, nb::handle settings, nb::handle listener) {
    auto problem = read_problem(given);
    bool has_sides = problem->exact < problem->items();
    return {problem,
            has_sides ? std::make_shared<Problem>(problem->skeleton()) : problem,
            std::make_shared<Budget>(field<std::size_t>(settings, "memory")),
            as_listener(listener),
            field<int>(settings, "threads"),
            field<bool>(settings, "record"),
            field<int>(settings, "instructions"),
            field<int>(settings, "least_words"),
            field<int>(settings, "least_limbs")};
}

template <class... Given>
auto with_job(Order (*find)(const Problem&, Pulse&, Given...), std::shared_ptr<const Problem> Job::* which) {
    return [find, which](const Job& job, Given... given) {
        return pulsed(job.listener, [&](Pulse& pulse) { return find(*(job.*which), pulse, given...); });
    };
}

void bind_planning(nb::module_& module) {
    nb::class_<Job>(module, "Loaded")
        .def("live", [](const Job& job) { return job.problem->live(); })
        .def("sweep_order", with_job(sweep_order, &Job::skeleton))
        .def("annealed_order", with_job(annealed_order, &Job::skeleton))
        .def("twin_order", with_job(twin_order, &Job::problem))
        .def("guide_order", with_job(guide_order, &Job::problem))
        .def("tree_order", with_job(tree_order, &Job::skeleton))
        .def(
            "plan", [](const Job& job, const Items& order, std::string name) { return Plan(job, order, name); },
            Released())
        .def(
            "walk",
            [](const Job& job, const std::string& name, const Items& order) {
                return new DepthFirst(job, name, order);
            },
            Released());

    nb::class_<Plan>(module, "Plan")
        .def("work", [](const Plan& plan, double growth) { return plan.work(growth); })
        .def("cut", &Plan::cut)
        .def("tables", &make_tables)
        .def_ro("spent", &Plan::spent);
}

void bind_runs(nb::module_& module) {
    nb::class_<Run>(module, "Run")
        .def("advance", &Run::advance, Released())
        .def("circuit", &Run::circuit, Released())
        .def("result", [](const Run& run) { return to_python(run.result); })
        .def("remaining", &Run::remaining)
        .def("share", &Run::share)
        .def_ro("name", &Run::name)
        .def_ro("spent", &Run::spent)
        .def_ro("nodes", &Run::nodes)
        .def_ro("leaves", &Run::leaves)
        .def_ro("cache_hits", &Run::cache_hits);
    nb::class_<DepthFirst, Run>(module, "Walk").def("probe", &DepthFirst::probe, Released());
    nb::class_<Tables, Run>(module, "Tables").def("growth", [](const Tables& tables) { return tables.growth; });
}

void bind_circuit(nb::module_& module) {
    nb::class_<Circuit>(module, "Circuit")
        .def("total", [](const Circuit& circuit) { return to_python(circuit.total()); })
        .def("derivatives",
             [](Circuit& circuit, nb::handle listener) {
                 nb::list numbers;
                 for (auto& number :
                      pulsed(as_listener(listener), [&](Pulse& pulse) { return circuit.derivatives(pulse); }))
                     numbers.append(to_python(number));
                 return numbers;
             })
        .def("sample",
             [](const Circuit& circuit, std::size_t count, std::vector<std::uint32_t> seed, nb::handle listener) {
                 return pulsed(as_listener(listener), [&](Pulse& pulse) { return circuit.sample(count, seed, pulse); });
             })
        .def("enumerate", [](const Circuit& circuit, std::size_t count, std::vector<int> turns) {
            auto solutions = circuit.enumerate(count, turns);
            return std::pair(solutions, turns);
        });
}

}  // namespace

NB_MODULE(_native, module) {
    bind_planning(module);
    bind_runs(module);
    bind_circuit(module);
    module.def("load", &load);
    module.def("instructions", &best_instructions);
    module.attr("SOURCES") = XSAT_SOURCES;
}
