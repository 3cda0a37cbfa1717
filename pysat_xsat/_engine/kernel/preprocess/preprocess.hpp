// A smaller formula with the same weighted, projected count.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "order/order.hpp"

namespace xsat {

// See `Preprocessed` in interface.py.
struct Preprocessed {
    std::vector<std::vector<int>> exactly_one, at_most_one, at_least_one;
    std::vector<std::tuple<int, std::vector<int>, std::vector<Amount>, Amount, Amount>> aggregates;
    std::map<int, std::pair<int, int>> options;
    std::vector<int> hidden;
    std::map<std::string, int> found;
    double shrinkage = 0;
    bool was_cut_short = false;
    Work spent = 0;
};

using Stages = std::vector<std::string>;  // by their names in `found`

Preprocessed preprocess(const Problem& problem, Pulse& pulse, Effort effort, const Stages& skipped);

}  // namespace xsat
