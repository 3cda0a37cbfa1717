// What a depth-first method has to provide. `DepthFirst` adds the pulse and the estimates.
#pragma once

#include <map>
#include <optional>
#include <random>

#include "core/run.hpp"

namespace xsat {

// Conditions on a solution: that an option is chosen, or with ~option that it is not.
using Cube = std::vector<int>;

// The count of the cube that a walk began with is `sum` plus the counts of the open `cubes`. Those nearest the root
// come first, each with a guess at its fraction of the walk.
struct Remainder {
    Natural sum;
    std::vector<std::pair<Cube, double>> cubes;
};

// Writes the remainder of a stack of two-way decisions, from the root down. A decision belongs to the spine if all
// the other components above it are counted, so that its finished branch is a number by itself.
class Spine {
public:
    Spine(Remainder& remainder, Cube cube, double fraction)
        : remainder_(remainder), cube_(std::move(cube)), fraction_(fraction) {}

    // `beside` is the count of those other components one level up. `finished` is none while the other branch is open.
    void descend(const Natural& beside, int decision, const Natural* finished) {
        assert(std::ranges::count(cube_, decision) + std::ranges::count(cube_, ~decision) == 0);
        Natural factor;
        factor.add_product(factor_, beside);
        factor_ = std::move(factor), fraction_ /= 2, has_descended_ = true;
        if (finished)
            remainder_.sum.add_product(factor_, *finished);
        else
            leave_open(~decision);
        cube_.push_back(decision);
    }

    // What lies below is handed back whole. A walk with no spine would get nowhere that way, so it is cut in two.
    void end(std::optional<int> cut) {
        if (has_descended_ || !cut) return void(remainder_.cubes.emplace_back(cube_, fraction_));
        fraction_ /= 2;
        leave_open(~*cut), leave_open(*cut);
    }

private:
    void leave_open(int literal) { remainder_.cubes.emplace_back(cube_, fraction_).first.push_back(literal); }

    Remainder& remainder_;
    Cube cube_;
    double fraction_;
    Natural factor_ = 1;
    bool has_descended_ = false;
};

// Counts the solutions in a cube. It keeps its own stack, so it can pause at any node, and it keeps its cache and
// what it has learned from one cube to the next.
class Walker {
public:
    virtual ~Walker() = default;

    // Takes any cube of a `remainder` of its own kind on the same problem. It may refuse others by invalid_argument.
    virtual void start(const Cube& cube) = 0;
    virtual bool resume(Work allowance) = 0;  // true once `value` is known
    virtual double progress() const = 0;
    virtual Remainder remainder() = 0;  // of a walk that is paused, and counts in numbers

    // From now on it may branch along the tree decomposition that this elimination order gives.
    virtual void guide(const std::vector<int>&) {}

    // Knuth's estimate of the whole tree's work, from one random descent. It ignores the cache.
    virtual Work probe(std::mt19937_64&) { return HUGE_VAL; }

    Natural value;
    Work spent = 0;
    Word nodes = 0, leaves = 0, cache_hits = 0;
};

using WalkerMaker = std::unique_ptr<Walker> (*)(const Job&, const Algebra&);

inline std::map<std::string, WalkerMaker> walker_makers;

// A walker's own file calls this once, so that nothing else has to name it.
template <class Kind>
bool register_walker(const char* name) {
    WalkerMaker maker = [](auto&... given) -> std::unique_ptr<Walker> { return std::make_unique<Kind>(given...); };
    return walker_makers.emplace(name, maker).second;
}

}  // namespace xsat
