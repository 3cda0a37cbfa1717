// Carrying out a plan, a step at a time.
#pragma once

#include "tables/plan.hpp"

namespace xsat {

class Tables : public Run {
public:
    using Run::Run;

    // Bits of table size for each unit of the model's width, as seen on the largest table so far.
    double growth = tuning::growth;
};

std::unique_ptr<Tables> make_tables(std::shared_ptr<const Plan> plan);
std::unique_ptr<Tables> make_subsets(std::shared_ptr<const Plan> plan);

}  // namespace xsat
