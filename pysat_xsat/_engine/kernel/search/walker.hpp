// What a depth-first strategy has to provide. `DepthFirst` adds threads, pausing and estimates.
#pragma once

#include <map>
#include <optional>
#include <random>

#include "core/run.hpp"

namespace xsat {

// Counts the solutions that extend a list of options. It keeps its own stack, so it can pause at any node.
class alignas(128) Walker {
public:
    virtual ~Walker() = default;
    virtual void start(const Options& prefix) = 0;
    virtual bool resume(Work allowance) = 0;  // true once `value` is known
    virtual double share() const = 0;

    // Options of which each solution after the prefix holds exactly one, if there is anything left to branch on.
    // It discards the walk in progress.
    virtual std::optional<Options> branches(const Options& prefix) = 0;

    // Knuth's estimate of the whole tree's work, from one random descent. It ignores the cache.
    virtual Work probe(std::mt19937_64&) { return HUGE_VAL; }

    Natural value;
    Work spent = 0;
    Word nodes = 0, leaves = 0, cache_hits = 0;
};

using WalkerMaker = std::unique_ptr<Walker> (*)(const Job&, const Algebra&, const std::vector<int>& order);

inline std::map<std::string, WalkerMaker> walker_makers;

// A walker's own file calls this once, so that nothing else has to name it.
template <class Kind>
bool register_walker(const char* name) {
    WalkerMaker maker = [](auto&... given) -> std::unique_ptr<Walker> { return std::make_unique<Kind>(given...); };
    return walker_makers.emplace(name, maker).second;
}

}  // namespace xsat
