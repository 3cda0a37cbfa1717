// The kernel as a Python module: see interface.py. Long calls release the GIL, and call the listener now and then.
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>

#include "binding.hpp"
#include "core/instructions.hpp"
#include "diagrams/diagrams.hpp"
#include "preprocess/preprocess.hpp"
#include "search/depth_first.hpp"
#include "tables/far_end.hpp"
#include "tables/tables.hpp"

using namespace xsat;

namespace {

using Released = nb::call_guard<nb::gil_scoped_release>;
using Fragment = nb::ndarray<const unsigned char, nb::ndim<1>, nb::c_contig>;
using Items = std::vector<int>;

template <class T>
T field(nb::handle record, const char* name) {
    return nb::cast<T>(attribute(record, name));
}

// nanobind's own conversion may not throw, so it would end the process where memory runs out.
template <class T = int>
std::vector<T> list_of(nb::handle sequence) {
    std::vector<T> list;
    list.reserve(nb::len(sequence));
    for (nb::handle entry : sequence) list.push_back(nb::cast<T>(entry));
    return list;
}

std::shared_ptr<const Problem> read_problem(nb::handle problem) {
    std::vector<Stated> stated;
    for (nb::handle item : attribute(problem, "items")) stated.push_back({{Rule::exact}, list_of(item), {}});
    for (nb::handle item : attribute(problem, "clauses")) stated.push_back({{Rule::clause}, list_of(item), {}});
    for (nb::handle aggregate : attribute(problem, "aggregates"))
        stated.push_back({{Rule::Kind(field<int>(aggregate, "kind")), field<Amount>(aggregate, "low"),
                           field<Amount>(aggregate, "high")},
                          list_of(attribute(aggregate, "literals")),
                          list_of<Amount>(attribute(aggregate, "amounts"))});
    return std::make_shared<Problem>(stated, field<int>(problem, "groups"),
                                     list_of<Natural>(attribute(problem, "weights")),
                                     list_of(attribute(problem, "hidden")), list_of(attribute(problem, "silent")));
}

Job load(nb::handle given, nb::handle settings, nb::handle listener) {
    auto problem = read_problem(given);
    int aggregates = problem->items() - problem->exact;
    const double wide = std::max(16.0, tuning::wide_fraction * (problem->options() - problem->exact + problem->groups));
    auto skeleton = aggregates ? std::make_shared<Problem>(problem->skeleton(wide)) : problem;
    bool are_stray = aggregates && aggregates < tuning::stray_fraction * problem->groups;
    return {problem,
            skeleton,
            are_stray ? std::make_shared<Problem>(problem->skeleton(0)) : skeleton,
            std::make_shared<Budget>(field<std::size_t>(settings, "memory")),
            as_listener(listener),
            field<bool>(settings, "record"),
            field<int>(settings, "instructions"),
            field<int>(settings, "least_words"),
            field<int>(settings, "least_limbs"),
            field<int>(settings, "far_end"),
            field<int>(settings, "fusion")};
}

template <class Found, class... Given>
auto with_job(Found (*find)(const Problem&, Pulse&, Given...), std::shared_ptr<const Problem> Job::* which) {
    return [find, which](const Job& job, Given... given) {
        return pulsed(job.listener, [&](Pulse& pulse) { return find(*(job.*which), pulse, given...); });
    };
}

std::pair<bool, Work> keep_blocks(Job& job, Work effort) {
    return pulsed(job.listener, [&](Pulse& pulse) {
        Blocks found;
        const Work spent = find_blocks(*job.problem, pulse, effort, found);
        job.blocks = std::make_shared<Blocks>(std::move(found));
        return std::pair(!job.blocks->items.empty(), spent);
    });
}

void share_memory(Job& slice, Job& whole) {
    assert(!slice.budget->used() && !slice.spare_tables);
    if (!whole.spare_tables) whole.spare_tables = std::make_shared<std::vector<Table>>();
    slice.budget = whole.budget, slice.spare_tables = whole.spare_tables;
}

Order order_by_blocks(const Job& job, const Items& sweep) {
    assert(job.blocks);
    return block_order(*job.problem, *job.blocks, sweep);
}

void resume(Tables& tables, std::size_t begin, std::size_t end, const std::vector<std::vector<Fragment>>& stack) {
    std::vector<std::vector<Bytes>> views;
    for (const auto& fragments : stack) {
        views.emplace_back();
        for (const Fragment& own : fragments) views.back().emplace_back(own.data(), own.size());
    }
    nb::gil_scoped_release free;
    tables.resume(begin, end, views);
}

nb::list suspend(Tables& tables, std::size_t until, std::size_t fragments) {
    nb::list written;
    Allocate allocate = [&](std::size_t size) {
        nb::gil_scoped_acquire held;
        nb::object fragment = nb::steal(PyBytes_FromStringAndSize(nullptr, Py_ssize_t(size)));
        if (!fragment) throw nb::python_error();
        written.append(fragment);
        return (unsigned char*)PyBytes_AsString(fragment.ptr());
    };
    nb::gil_scoped_release(), tables.suspend(until, fragments, allocate);
    return written;
}

void bind_planning(nb::module_& module) {
    nb::class_<Job>(module, "Loaded")
        .def("live", [](const Job& job) { return job.problem->live(); })
        .def("used", [](const Job& job) { return job.budget->used(); })
        .def("set_budget", [](Job& job, std::size_t bytes) { job.budget->set_limit(bytes); })
        .def("share_memory", &share_memory)
        .def("sweep_order", with_job(sweep_order, &Job::outline))
        .def("level_order", with_job(level_order, &Job::outline))
        .def("annealed_order", with_job(annealed_order, &Job::outline))
        .def("twin_order", with_job(twin_order, &Job::problem))
        .def("find_blocks", &keep_blocks)
        .def("block_order", &order_by_blocks, Released())
        .def("guide_order",
             [](const Job& job, Work work) {
                 return with_job(guide_order, &Job::problem)(job, {work, job.planning_bytes()});
             })
        .def("preprocess",
             [](const Job& job, Work work, const Stages& skipped) {
                 return with_job(preprocess, &Job::problem)(job, {work, job.planning_bytes()}, skipped);
             })
        .def("orbits", with_job(orbits, &Job::problem))
        .def("tree_order",
             [](const Job& job, Work work, Word seed) {
                 return with_job(tree_order, &Job::skeleton)(job, {work, job.planning_bytes()}, seed);
             })
        .def(
            "schedule", [](const Job& job, const Items& order, std::string name) { return Schedule(job, order, name); },
            Released())
        .def("diagrams", &make_diagrams, Released())
        .def("walk", [](const Job& job, const std::string& name) { return new DepthFirst(job, name); }, Released());

    nb::class_<Preprocessed>(module, "Preprocessed")
        .def_ro("exactly_one", &Preprocessed::exactly_one)
        .def_ro("at_most_one", &Preprocessed::at_most_one)
        .def_ro("at_least_one", &Preprocessed::at_least_one)
        .def_ro("aggregates", &Preprocessed::aggregates)
        .def_ro("options", &Preprocessed::options)
        .def_ro("hidden", &Preprocessed::hidden)
        .def_ro("found", &Preprocessed::found)
        .def_ro("shrinkage", &Preprocessed::shrinkage)
        .def_ro("was_cut_short", &Preprocessed::was_cut_short)
        .def_ro("spent", &Preprocessed::spent);

    nb::class_<Schedule>(module, "Schedule")
        .def("work", [](const Schedule& schedule, double growth) { return schedule.work(growth); })
        .def("length", [](const Schedule& schedule) { return schedule.steps.size(); })
        .def("width", &Schedule::width)
        .def("width_after", [](const Schedule& schedule, std::size_t step) { return schedule.steps.at(step).width; })
        .def("cuts", &Schedule::cuts)
        .def("stage_end", &Schedule::stage_end)
        .def(
            "from_both_ends",
            [](const Schedule& sweep) { return std::pair(Schedule(sweep, middle_of(sweep)), middle_of(sweep)); },
            Released())
        .def("tables", &make_tables)
        .def_ro("spent", &Schedule::spent);
}

void bind_runs(nb::module_& module) {
    nb::class_<Run>(module, "Run")
        .def("advance", &Run::advance, Released())
        .def("circuit", &Run::circuit, Released())
        .def("result", [](const Run& run) { return run.result; })
        .def("remaining", &Run::remaining)
        .def("progress", &Run::progress)
        .def_ro("name", &Run::name)
        .def_ro("spent", &Run::spent)
        .def_ro("nodes", &Run::nodes)
        .def_ro("leaves", &Run::leaves)
        .def_ro("cache_hits", &Run::cache_hits);
    nb::class_<DepthFirst, Run>(module, "Walk")
        .def("start", &DepthFirst::start)
        .def("guide", &DepthFirst::guide, Released())
        .def("probe", &DepthFirst::probe, Released())
        .def("remainder", [](DepthFirst& walk) {
            Remainder left = walk.remainder();
            return std::pair(left.sum, left.cubes);
        });
    nb::class_<Tables, Run>(module, "Tables")
        .def("growth", [](const Tables& tables) { return tables.growth; })
        .def("row_growth", [](const Tables& tables) { return tables.row_growth; })
        .def_ro("position", &Tables::position)
        .def("bulky_width", &Tables::bulky_width)
        .def("foresees_bulk", &Tables::foresees_bulk)
        .def("has_turned", &Tables::has_turned)
        .def("turns_early", &Tables::turns_early)
        .def("resume", &resume)
        .def("suspended_bytes", &Tables::suspended_bytes)
        .def("suspend", &suspend);
}

}  // namespace

NB_MODULE(_native, module) {
    bind_planning(module);
    bind_runs(module);
    bind_circuit(module);
    bind_diagrams(module);
    bind_estimation(module);
    bind_formula(module);
    bind_fourier(module);
    module.def("load", &load);
    module.def("instructions", &best_instructions);
    module.attr("METHODS") = nb::make_tuple("branch", "rewrite", "search", "sweep", "sorted", "tree", "subsets",
                                            "diagrams", "fourier", "orbits", "preprocessing");
    module.attr("SOURCES") = XSAT_SOURCES;
}
