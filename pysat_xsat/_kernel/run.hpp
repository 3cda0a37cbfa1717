// One strategy at work on one cover. It can be paused, so the planner can race several.
#pragma once

#include <memory>

#include "circuit.hpp"
#include "team.hpp"

namespace xsat {

struct Settings {
    std::size_t memory = 0;  // bytes, for this run
    int threads = 1;
    bool record = false;   // build a circuit in place of a number
    int instructions = 2;  // the best set that may be used: see `best_instructions`
    int least_words = 1;   // tests raise these two to reach the code for wide keys and numbers
    int least_limbs = 1;
};

class Run {
public:
    Run(std::shared_ptr<const Cover> cover, const Settings& settings)
        : cover_(std::move(cover)),
          instructions_(settings.instructions),
          budget_(std::make_shared<Budget>(settings.memory)),
          circuit_(settings.record ? std::make_shared<Circuit>(cover_, budget_) : nullptr),
          algebra_(*cover_, circuit_.get()),
          team_(settings.record ? 1 : settings.threads) {}
    virtual ~Run() = default;

    // Goes on for about this much work, and says whether the result is known. A run that has thrown is spent.
    virtual bool advance(Work allowance, Pulse& pulse) = 0;

    // A guess at the work that is left.
    virtual Work remaining() = 0;
    virtual double share() const = 0;

    const Natural& result() const { return result_; }
    std::shared_ptr<Circuit> circuit(Pulse& pulse) {
        circuit_->close(Circuit::Node(result_.word()), pulse);
        return circuit_;
    }

    Work spent = 0;
    Word nodes = 0, leaves = 0, cache_hits = 0;

protected:
    std::shared_ptr<const Cover> cover_;
    int instructions_;
    std::shared_ptr<Budget> budget_;
    std::shared_ptr<Circuit> circuit_;
    Algebra algebra_;
    Team team_;
    Natural result_;
};

}  // namespace xsat
