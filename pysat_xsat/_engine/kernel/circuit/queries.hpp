// What can be asked of a closed circuit. A solution is a list of leaves, and weighs their product.
#pragma once

#include <optional>
#include <tuple>

#include "circuit/circuit.hpp"

namespace xsat {

using Weights = std::vector<std::pair<int, Natural>>;  // by leaf; any other weighs 1
using Costs = std::vector<std::pair<int, Amount>>;     // likewise, and any other costs 0

Natural total(const Circuit& circuit, Pulse& pulse, const Weights& weights);

// For each leaf, the weight of the solutions that hold it; and last, that of all.
std::vector<Natural> marginals(const Circuit& circuit, Pulse& pulse, const Weights& weights);

// Independent solutions, each drawn exactly in proportion to its weight, as bitsets one after another. Bit
// i + 2 is leaf i. Nothing if they all weigh 0.
std::optional<std::vector<Word>> sample(const Circuit& circuit, Pulse& pulse, const Weights& weights, std::size_t count,
                                        const std::vector<std::uint32_t>& seed);

// Up to `count` further solutions, and the `turns` to go on from, which are empty at first and after the last one.
std::pair<std::vector<Options>, std::vector<int>> enumerate(const Circuit& circuit, std::size_t count,
                                                            std::vector<int> turns);

// These two take only the weights 0 and 1.
std::vector<std::pair<Amount, Natural>> by_cost(const Circuit& circuit, Pulse& pulse, const Weights& weights,
                                                const Costs& costs);
std::optional<std::tuple<Amount, Natural, Options>> cheapest(const Circuit& circuit, Pulse& pulse,
                                                             const Weights& weights, const Costs& costs);

}  // namespace xsat
