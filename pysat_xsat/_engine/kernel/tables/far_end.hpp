// When a sweep that is halfway should start a second one from its far end, and join the two.
#pragma once

#include "tables/plan.hpp"

namespace xsat {

// Tables that are still far below their widest, or rise much faster than their widths, will fill with states that
// cannot be completed. `sizes` has one for each step so far.
inline bool is_steep(const Plan& plan, const std::vector<double>& sizes, double growth) {
    const std::size_t now = sizes.size() - 1, earlier = now * 3 / 4;
    double foreseen = sizes[earlier] * std::exp2(growth * (plan.steps[now].width - plan.steps[earlier].width));
    return plan.work(growth, now + 1) > 0.9 * plan.work(growth) || sizes[now] >= tuning::steep_rise * foreseen;
}

// The second half must cost about what the first has, and the join must find its pairs through an index.
inline bool is_promising(const Plan& both, const std::vector<double>& sizes, double growth) {
    Work halves[2] = {};
    for (std::size_t at = 0; at + 1 < both.steps.size(); ++at)
        halves[at >= sizes.size()] += both.step_work(both.steps[at], growth);
    int indexed = 0;
    for (int item : both.steps.back().closing) {
        const Rule& rule = both.job.problem->rules[item];
        if (rule.low == rule.high && rule.kind != Rule::clause && rule.kind != Rule::colour) indexed += both.bits[item];
    }
    return halves[1] <= 2 * halves[0] && indexed >= std::log2(sizes.back());
}

}  // namespace xsat
