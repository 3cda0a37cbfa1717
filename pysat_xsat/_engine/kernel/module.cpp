// The kernel as a Python module: see interface.py. Long calls release the GIL, and call the listener now and then.
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>

#include "binding.hpp"
#include "core/instructions.hpp"
#include "search/depth_first.hpp"
#include "tables/tables.hpp"

using namespace xsat;

namespace {

using Released = nb::call_guard<nb::gil_scoped_release>;
using Items = std::vector<int>;

template <class T>
T field(nb::handle record, const char* name) {
    return nb::cast<T>(attribute(record, name));
}

std::shared_ptr<const Problem> read_problem(nb::handle problem) {
    std::vector<Stated> stated;
    for (nb::handle item : attribute(problem, "items")) stated.push_back({{Rule::exact}, nb::cast<Items>(item), {}});
    for (nb::handle item : attribute(problem, "clauses")) stated.push_back({{Rule::clause}, nb::cast<Items>(item), {}});
    for (nb::handle side : attribute(problem, "sides"))
        stated.push_back(
            {{Rule::Kind(field<int>(side, "kind")), field<Amount>(side, "low"), field<Amount>(side, "high")},
             field<Items>(side, "literals"),
             field<std::vector<Amount>>(side, "amounts")});
    return std::make_shared<Problem>(stated, field<int>(problem, "groups"),
                                     field<std::vector<Natural>>(problem, "weights"), field<Items>(problem, "hidden"),
                                     field<Items>(problem, "silent"));
}

Job load(nb::handle given, nb::handle settings, nb::handle listener) {
    auto problem = read_problem(given);
    int sides = problem->items() - problem->exact;
    auto skeleton = sides ? std::make_shared<Problem>(problem->skeleton(false)) : problem;
    bool are_stray = sides && sides < tuning::stray_share * problem->groups;
    return {problem,
            skeleton,
            are_stray ? std::make_shared<Problem>(problem->skeleton(true)) : skeleton,
            std::make_shared<Budget>(field<std::size_t>(settings, "memory")),
            as_listener(listener),
            field<int>(settings, "threads"),
            field<bool>(settings, "record"),
            field<int>(settings, "instructions"),
            field<int>(settings, "least_words"),
            field<int>(settings, "least_limbs"),
            field<int>(settings, "far_end"),
            field<int>(settings, "leaps")};
}

template <class Found, class... Given>
auto with_job(Found (*find)(const Problem&, Pulse&, Given...), std::shared_ptr<const Problem> Job::* which) {
    return [find, which](const Job& job, Given... given) {
        return pulsed(job.listener, [&](Pulse& pulse) { return find(*(job.*which), pulse, given...); });
    };
}

Order order_by_blocks(Job& job, const Items& sweep, Work effort) {
    return pulsed(job.listener, [&](Pulse& pulse) {
        Blocks found;
        Work search = job.blocks ? 0 : find_blocks(*job.problem, pulse, effort, found);
        if (!job.blocks) job.blocks = std::make_shared<Blocks>(std::move(found));
        auto [order, spent] = block_order(*job.problem, *job.blocks, sweep);
        return Order(order, spent + search);
    });
}

void bind_planning(nb::module_& module) {
    nb::class_<Job>(module, "Loaded")
        .def("live", [](const Job& job) { return job.problem->live(); })
        .def("sweep_order", with_job(sweep_order, &Job::outline))
        .def("level_order", with_job(level_order, &Job::outline))
        .def("annealed_order", with_job(annealed_order, &Job::outline))
        .def("twin_order", with_job(twin_order, &Job::problem))
        .def("block_order", &order_by_blocks)
        .def("guide_order", with_job(guide_order, &Job::problem))
        .def("orbits", with_job(orbits, &Job::problem))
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
        .def("result", [](const Run& run) { return run.result; })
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

}  // namespace

NB_MODULE(_native, module) {
    bind_planning(module);
    bind_runs(module);
    bind_circuit(module);
    module.def("load", &load);
    module.def("instructions", &best_instructions);
    module.attr("SOURCES") = XSAT_SOURCES;
}
