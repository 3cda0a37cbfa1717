// Where a schedule may be sliced: on what is open across its widest step.
#include <map>

#include "tables/schedule.hpp"

namespace xsat {
namespace {

using ScoredCuts = std::multimap<Work, Schedule::Cut, std::greater<>>;

// An item with options on both sides of a table.
struct Crossing {
    int item;
    Work burden;  // of all steps whose keys hold it
    std::vector<int> inside, outside;
};

std::vector<Crossing> crossings_at_the_peak(const Schedule& schedule) {
    const Problem& problem = *schedule.job.problem;
    std::vector<Work> burdens(problem.items());
    for (const Step& step : schedule.steps)
        for (int item : step.scope) burdens[item] += schedule.step_work(step, tuning::growth);
    const auto peak = std::ranges::max_element(schedule.steps, {}, &Step::width);
    std::vector<Crossing> crossings;
    for (int item : peak->scope) {
        Crossing crossing{item, burdens[item], {}, {}};
        for (int option : problem.options_of[item]) {
            const int at = schedule.decided_at[option];
            (peak->first <= at && at <= peak - schedule.steps.begin() ? crossing.inside : crossing.outside)
                .push_back(option);
        }
        if (!crossing.inside.empty() && !crossing.outside.empty()) crossings.push_back(std::move(crossing));
    }
    return crossings;
}

// A group is covered on one side or on the other.
void add_cuts_of_groups(const Problem& problem, const std::vector<Crossing>& crossings, ScoredCuts& scored) {
    for (const auto& [item, burden, inside, outside] : crossings) {
        if (!problem.is_exact(item) || problem.hidden[item]) continue;
        const double balance = double(inside.size() * outside.size()) / std::pow(problem.options_of[item].size(), 2);
        scored.emplace(burden * std::sqrt(balance), Schedule::Cut{inside, outside});
    }
}

// The state of an aggregate is known once all its options on one side are, so each of the fewer does a part of that.
// Clauses are left out: their bits mostly go together, so slices would only look cheap.
void add_cuts_of_variables(const Problem& problem, const std::vector<Crossing>& crossings, ScoredCuts& scored) {
    std::map<int, Work> scores;  // by option
    for (const auto& [item, burden, inside, outside] : crossings) {
        if (problem.is_exact(item) || problem.rules[item].kind == Rule::clause) continue;
        const auto& fewer = inside.size() <= outside.size() ? inside : outside;
        for (int option : fewer) scores[option] += burden / double(2 * fewer.size() * fewer.size());
    }
    for (auto [option, score] : scores) {
        const int item = problem.items_of[option][0];
        assert(problem.is_exact(item));
        std::vector<int> others;
        std::ranges::remove_copy(problem.options_of[item], std::back_inserter(others), option);
        if (!others.empty() && !problem.hidden[item]) scored.emplace(score, Schedule::Cut{{option}, others});
    }
}

}  // namespace

std::vector<Schedule::Cut> Schedule::cuts() const {
    if (!usable()) return {};
    const Problem& problem = *job.problem;
    const std::vector<Crossing> crossings = crossings_at_the_peak(*this);
    ScoredCuts scored;
    add_cuts_of_groups(problem, crossings, scored);
    add_cuts_of_variables(problem, crossings, scored);
    std::vector<Cut> found;
    for (auto& [score, cut] : scored) found.push_back(std::move(cut));
    return found;
}

}  // namespace xsat
