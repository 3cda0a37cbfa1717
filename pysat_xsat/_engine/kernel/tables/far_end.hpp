// When a sweep that is halfway should start a second one from its far end, and join the two.
#pragma once

#include "tables/schedule.hpp"
#include "tables/table.hpp"

namespace xsat {

// The steps of the first half.
inline std::size_t middle_of(const Schedule& schedule) { return schedule.steps.size() / 2 + 1; }

// Tables that are far below their widest in the middle will fill with states that cannot be completed.
inline bool has_most_ahead(const Schedule& schedule, double growth) {
    return schedule.work(growth, middle_of(schedule)) > 0.9 * schedule.work(growth);
}

// So will those that rise much faster than their widths. `sizes` has one for each step so far.
inline bool outgrows_its_width(const Schedule& schedule, const std::vector<double>& sizes) {
    const std::size_t now = sizes.size() - 1, earlier = now * 3 / 4;
    const double growth = std::log2(sizes[now]) / std::max(1.0, schedule.steps[now].width);
    double foreseen = sizes[earlier] * std::exp2(growth * (schedule.steps[now].width - schedule.steps[earlier].width));
    return sizes[now] >= tuning::steep_rise * foreseen;
}

// At least that of now, and as dense for its width. A sweep that hopes in vain to turn looks cheaper than it is.
inline double size_in_the_middle(const Schedule& schedule, const std::vector<double>& sizes) {
    const double now = schedule.steps[sizes.size() - 1].width, then = schedule.steps[middle_of(schedule) - 1].width;
    return std::pow(sizes.back(), std::max(1.0, then / std::max(1.0, now)));
}

// Numbers lengthen with each step, and a second sweep starts with short ones. The first one's table has to wait for it.
// From a cache line on, the additions cost more than the keys.
inline bool has_long_numbers(const Table& table, const Budget& budget) {
    return table.limbs >= line_words && budget.used() + table.bytes() < budget.limit();
}

// The second half must cost about what the first has, and the join must find its pairs through an index of so many
// states at least.
inline bool is_promising(const Schedule& both, std::size_t middle, double states, double growth) {
    Work halves[2] = {};
    for (std::size_t at = 0; at + 1 < both.steps.size(); ++at)
        halves[at >= middle] += both.step_work(both.steps[at], growth);
    int indexed = 0;
    for (int item : both.steps.back().closing) {
        const Rule& rule = both.job.problem->rules[item];
        if (rule.low == rule.high && rule.kind != Rule::clause && rule.kind != Rule::colour) indexed += both.bits[item];
    }
    return halves[1] <= 2 * halves[0] && indexed >= std::log2(states);
}

}  // namespace xsat
