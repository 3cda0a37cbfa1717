// A pass over a circuit under some weights, in the narrowest numbers that hold it.
#pragma once

#include "circuit/narrow_values.hpp"
#include "circuit/queries.hpp"
#include "circuit/values.hpp"

namespace xsat {

// Calls job(values, leaves) with narrow numbers, and again with wide ones if those overflow.
template <class Job>
auto with_weights(const Circuit& circuit, const Weights& weights, bool for_return, Pulse& pulse, Job job) {
    auto weighed = [&]<class Number>(Number one) {
        std::vector<Number> all(circuit.first_gate(), one);
        all[0] = 0;
        for (auto& [leaf, weight] : weights) all[leaf + 2] = Number(weight.limbs());
        return all;
    };
    try {
        auto leaves = weighed(Narrow(1));
        NarrowValues values(circuit, leaves, pulse);
        return job(values, leaves);
    } catch (const Overflow&) {
        auto leaves = weighed(Natural(1));
        Values values(circuit, leaves, for_return, pulse);
        return job(values, leaves);
    }
}

}  // namespace xsat
