// The solutions by their total cost. Polynomials are multiplied gate by gate, unless interpolation proves quicker.
#include <numeric>

#include "circuit/interpolation.hpp"
#include "circuit/spectrum.hpp"

namespace xsat {
namespace {

using Node = Circuit::Node;

// Nothing if `gives_up` says so, given the work that is spent and the fraction of the gates that is done.
template <class GivesUp>
std::optional<Terms> multiplied_out(const Circuit& circuit, const Places& places, std::vector<Spectrum> held,
                                    Pulse& pulse, GivesUp gives_up) {
    Charge charge(circuit.budget());
    charge.add(sizeof(Spectrum) * (places.size() - held.size()));
    held.resize(places.size());
    std::size_t bytes = 0, charged = 0;
    Work spent = 0;
    for (Node node = circuit.first_gate(); node <= circuit.root(); ++node) {
        const Circuit::Gate& gate = circuit[node];
        const Spectrum &left = held[places[gate.left]], &right = held[places[gate.right]];
        const Spectrum& value = held[places[node]] = Spectrum(held[places[gate.sum]], left, right);
        spent += 150 + 0.4 * double(left.limbs()) * double(right.limbs()) + double(value.limbs());
        if ((bytes += value.heap_bytes()) > charged) charge.add(bytes - std::exchange(charged, bytes));
        if (node % 1024 == 0 || value.heap_bytes() > 4096) {
            pulse.beat(1e4);
            if (gives_up(spent, double(node) / circuit.size())) return std::nullopt;
        }
        places.for_each_vacated(node, gate, [&](Node place) { bytes -= std::exchange(held[place], {}).heap_bytes(); });
    }
    return held[places[circuit.root()]].terms();
}

Interpolation interpolation_of(const Circuit& circuit, const Places& places, Pulse& pulse, const Weights& weights,
                               const Costs& costs) {
    return {circuit, places, priced<CostRange>(circuit, weights, costs), total(circuit, pulse, weights), pulse};
}

// Only the work of an interpolation can be foreseen. So the products start, and stop if their pace is the slower one.
Terms by_quicker_way(const Circuit& circuit, Pulse& pulse, const Weights& weights, const Costs& costs) {
    const Places places(circuit, pulse);
    const Interpolation interpolation = interpolation_of(circuit, places, pulse, weights, costs);
    const Work foreseen = interpolation.work();
    auto is_slower = [&](Work spent, double done) { return spent > foreseen * std::max(done, tuning::telling_part); };
    try {
        if (auto terms = multiplied_out(circuit, places, priced<Spectrum>(circuit, weights, costs), pulse, is_slower))
            return *std::move(terms);
    } catch (const OverBudget&) {
        if (foreseen == HUGE_VAL) throw;
    }
    return interpolation.terms();
}

}  // namespace

Terms by_cost(const Circuit& circuit, Pulse& pulse, const Weights& weights, const Costs& costs) {
    // Without their common factor, more totals are consecutive.
    Amount unit = 0;
    for (auto [leaf, cost] : costs) unit = std::gcd(unit, cost);
    Costs in_units = costs;
    for (auto& [leaf, cost] : in_units) cost /= std::max<Amount>(unit, 1);
    Terms terms = by_quicker_way(circuit, pulse, weights, in_units);
    for (auto& [cost, count] : terms) cost *= unit;
    return terms;
}

Terms by_interpolation(const Circuit& circuit, Pulse& pulse, const Weights& weights, const Costs& costs,
                       int instructions) {
    const Places places(circuit, pulse);
    const Interpolation interpolation = interpolation_of(circuit, places, pulse, weights, costs);
    if (interpolation.work() == HUGE_VAL) throw OverBudget();
    return interpolation.terms(instructions);
}

}  // namespace xsat
