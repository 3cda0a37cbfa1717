// The kernel as a Python module. Long calls release the GIL, and call `listener` every few hundredths of a second.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "depth_first.hpp"
#include "instructions.hpp"
#include "tables.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace xsat;

namespace {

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

template <class Job>
auto released(nb::handle listener, Job job) {
    Pulse pulse([listener] {
        nb::gil_scoped_acquire held;
        listener();
    });
    nb::gil_scoped_release free;
    return job(pulse);
}

void bind_planning(nb::module_& module) {
    nb::class_<Cover>(module, "Cover")
        .def("__init__",
             [](Cover* self, const std::vector<std::vector<int>>& items, int groups, int exact, nb::iterable weights,
                const std::vector<int>& hidden, const std::vector<int>& silent) {
                 std::vector<Natural> naturals;
                 for (nb::handle weight : weights) naturals.push_back(from_python(weight));
                 nb::gil_scoped_release free;
                 new (self) Cover(items, exact, groups, std::move(naturals), hidden, silent);
             })
        .def("live", [](const Cover& cover) {
            nb::list flags;
            for (const Natural& weight : cover.weights) flags.append(!weight.is_zero());
            return flags;
        });

    module.def("sweep_order", [](const Cover& cover, int beam, Word seed, nb::handle listener) {
        Order order = released(listener, [&](Pulse& pulse) { return sweep_order(cover, beam, seed, pulse); });
        return std::pair(order.items, order.spent);
    });
    module.def("annealed_order",
               [](const Cover& cover, const std::vector<int>& start, Work effort, Word seed, nb::handle listener) {
                   Order order = released(
                       listener, [&](Pulse& pulse) { return annealed_order(cover, start, effort, seed, pulse); });
                   return std::pair(order.items, order.spent);
               });
    module.def("tree_order", [](const Cover& cover, Work effort, Word seed, nb::handle listener) {
        Order order = released(listener, [&](Pulse& pulse) { return tree_order(cover, effort, seed, pulse); });
        return std::pair(order.items, order.spent);
    });

    nb::class_<Plan>(module, "Plan")
        .def("__init__",
             [](Plan* self, const Cover& cover, const std::vector<int>& order, bool tree, nb::handle listener) {
                 released(listener, [&](Pulse& pulse) { new (self) Plan(cover, order, tree, pulse); });
             })
        .def(
            "work", [](const Plan& plan, double growth) { return plan.work(growth); }, "growth"_a = WidthModel::growth)
        .def("cut", &Plan::cut)
        .def_ro("is_tree", &Plan::is_tree)
        .def_ro("spent", &Plan::spent);
}

void bind_runs(nb::module_& module) {
    nb::class_<Settings>(module, "Settings").def(nb::init<std::size_t, int, bool, int, int, int>());

    nb::class_<Run>(module, "Run")
        .def("advance",
             [](Run& run, Work allowance, nb::handle listener) {
                 return released(listener, [&](Pulse& pulse) { return run.advance(allowance, pulse); });
             })
        .def("circuit",
             [](Run& run, nb::handle listener) {
                 return released(listener, [&](Pulse& pulse) { return run.circuit(pulse); });
             })
        .def("result", [](const Run& run) { return to_python(run.result()); })
        .def("remaining", &Run::remaining)
        .def("share", &Run::share)
        .def_ro("spent", &Run::spent)
        .def_ro("nodes", &Run::nodes)
        .def_ro("leaves", &Run::leaves)
        .def_ro("cache_hits", &Run::cache_hits);

    nb::class_<DepthFirst, Run>(module, "DepthFirst")
        .def("__init__",
             [](DepthFirst* self, std::shared_ptr<Cover> cover, const std::string& strategy, std::vector<int> order,
                const Settings& settings) {
                 WalkerMaker maker = strategy == "branch"   ? branch_walkers()
                                     : strategy == "reduce" ? reduce_walkers()
                                                            : search_walkers(order);
                 new (self) DepthFirst(cover, settings, maker);
             })
        .def("probe", [](DepthFirst& run, Work allowance, nb::handle listener) {
            return released(listener, [&](Pulse& pulse) { return run.probe(allowance, pulse); });
        });

    nb::class_<Tables, Run>(module, "Tables")
        .def(nb::init<std::shared_ptr<Cover>, std::shared_ptr<Plan>, const Settings&>())
        .def("growth", &Tables::growth);
}

void bind_circuit(nb::module_& module) {
    nb::class_<Circuit>(module, "Circuit")
        .def("total", [](const Circuit& circuit) { return to_python(circuit.total()); })
        .def("derivatives",
             [](Circuit& circuit, nb::handle listener) {
                 nb::list numbers;
                 for (auto& number : released(listener, [&](Pulse& pulse) { return circuit.derivatives(pulse); }))
                     numbers.append(to_python(number));
                 return numbers;
             })
        .def("sample",
             [](const Circuit& circuit, std::size_t count, std::vector<std::uint32_t> seed, nb::handle listener) {
                 return released(listener, [&](Pulse& pulse) { return circuit.sample(count, seed, pulse); });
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
    module.def("instructions", &best_instructions);
}
