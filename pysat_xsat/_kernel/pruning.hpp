// Dropping states that cannot be completed: those with an uncovered item whose remaining options all clash with them.
#pragma once

#include "plan.hpp"
#include "step.hpp"

namespace xsat {

// The checks that pay on this sample of the step's results, in the layout that `passes` reads.
std::vector<Word> choose_checks(const Cover& cover, const Plan& plan, int step, int words, std::vector<Word> sample,
                                const KeyLoops& loops, Work& spent);

// About what `choose_checks` will spend.
Work choosing_work(const Cover& cover, const Step& step);

}  // namespace xsat
