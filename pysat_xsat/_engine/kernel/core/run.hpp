// One method at work on one problem. It can be paused, so that several can take turns.
#pragma once

#include "circuit/circuit.hpp"

namespace xsat {

struct Table;

// What all runs on one problem share.
struct Job {
    // For an order or a schedule, which are not charged: a little of the budget, or what is in proportion to the
    // problem.
    std::size_t planning_bytes() const {
        return std::max(std::min<std::size_t>(budget->limit() / 8, 64 << 20), 256 * problem->items_of.entries());
    }

    std::shared_ptr<const Problem> problem, skeleton, outline;  // the last is what a sweep is planned on
    std::shared_ptr<Budget> budget;
    std::function<void()> listener;          // may throw, which stops the run for good
    bool record;                             // build a circuit in place of a number
    int instructions;                        // the best set that may be used: see `best_instructions`
    int least_words, least_limbs;            // tests raise these to reach the code for wide keys and numbers
    int far_end, fusion;                     // for tests too: see `Switches`
    std::shared_ptr<const Blocks> blocks{};  // once they have been looked for
    std::shared_ptr<std::vector<Table>> spare_tables{};  // that the slices of one problem pass on, within `budget`
};

class Run {
public:
    Run(const Job& job, std::string method)
        : name(std::move(method)),
          job_(job),
          problem_(*job.problem),
          budget_(*job.budget),
          pulse_(job.listener),
          circuit_(job.record ? std::make_shared<Circuit>(problem_.options(), job.budget) : nullptr),
          algebra_(problem_, circuit_.get()) {}
    virtual ~Run() = default;

    // Goes on for about this much work, and says whether the result is known. A run that has thrown is spent.
    bool advance(Work allowance) {
        Heartbeat heartbeat([&] { pulse_.beat(tuning::round_work); });
        return go_on(allowance);
    }

    virtual Work remaining() = 0;  // a guess
    virtual double progress() const = 0;

    std::shared_ptr<Circuit> circuit() {
        circuit_->close(Circuit::Node(result.word()), pulse_);
        return circuit_;
    }

    std::string name;
    Natural result;
    Work spent = 0;
    Word nodes = 0, leaves = 0, cache_hits = 0;

protected:
    virtual bool go_on(Work allowance) = 0;

    Job job_;
    const Problem& problem_;
    Budget& budget_;
    Pulse pulse_;
    std::shared_ptr<Circuit> circuit_;
    Algebra algebra_;
};

}  // namespace xsat
