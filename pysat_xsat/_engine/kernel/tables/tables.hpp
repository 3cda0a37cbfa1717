// Carrying out a schedule, or a stretch of it.
#pragma once

#include "core/team.hpp"
#include "tables/schedule.hpp"
#include "tables/snapshot.hpp"

namespace xsat {

class Tables : public Run {
public:
    Tables(const Schedule& schedule, int threads)
        : Run(schedule.job, schedule.name), team_(job_.record ? 1 : threads) {}

    // Before any work: to carry out just the steps from `begin` up to `end`, on a stack of tables from `suspend`.
    virtual void resume(std::size_t, std::size_t, const std::vector<std::vector<Bytes>>&) { assert(false); }

    // The bytes of its tables, or none if they cannot be handed on now. Even a run that overflowed may have them.
    virtual std::optional<std::size_t> suspended_bytes() const { return std::nullopt; }

    // Ends the run, and writes each of its tables in so many fragments. Up to the step `until`, rows of different
    // fragments never meet.
    virtual void suspend(std::size_t, std::size_t, const Allocate&) { assert(false); }

    // The width from which its tables look set to outgrow the budget, or the size at which they are quickest.
    virtual double bulky_width() const { return HUGE_VAL; }

    // Whether such a table lies ahead, and those so far are large enough to tell.
    virtual bool foresees_bulk() const { return false; }

    // Whether it has left its schedule for the one from both ends, to which `position` then refers.
    virtual bool has_turned() const { return false; }

    // Whether it turns, or expects to, with most of its schedule's work ahead. That work and those widths then never
    // come, and each slice would repeat most of one half.
    virtual bool turns_early() const { return false; }

    std::size_t position = 0;  // the next step

    // Bits of work, and of rows, for each unit of the model's width, as seen on the largest table so far. Fused steps
    // do less work than their rows suggest.
    double growth = tuning::growth, row_growth = tuning::growth;

protected:
    Team team_;
};

std::unique_ptr<Tables> make_tables(std::shared_ptr<const Schedule> schedule, int threads);
std::unique_ptr<Tables> make_subsets(std::shared_ptr<const Schedule> schedule);

}  // namespace xsat
