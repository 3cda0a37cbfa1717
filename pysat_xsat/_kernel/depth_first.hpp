// Depth-first strategies: a walker for each thread, and the subtrees that they share out.
#pragma once

#include <functional>
#include <optional>

#include "run.hpp"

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
    virtual Work probe(std::mt19937_64& random) = 0;

    Natural value;
    Work spent = 0;
    Word nodes = 0, leaves = 0, cache_hits = 0;
};

using WalkerMaker =
    std::function<std::unique_ptr<Walker>(const Cover&, const Algebra&, int instructions, std::size_t cache_bytes)>;

WalkerMaker branch_walkers();
WalkerMaker reduce_walkers();

// With an order, it branches on the item that comes first. Without one, it follows the conflicts.
WalkerMaker search_walkers(std::vector<int> order);

class DepthFirst : public Run {
public:
    DepthFirst(std::shared_ptr<const Cover> cover, const Settings& settings, WalkerMaker maker);

    bool advance(Work allowance, Pulse& pulse) override;
    Work remaining() override;
    double share() const override;

    // Spends about this much on sharpening `remaining`, and returns what it spent.
    Work probe(Work allowance, Pulse& pulse);

private:
    struct Member {
        std::unique_ptr<Walker> walker;
        bool busy = false;
        Natural sum;
    };

    std::unique_ptr<Walker> make_walker(std::size_t cache_bytes) const;
    void spread_out();
    void work(Member& member, std::atomic<int>& quanta, const std::function<bool()>& may_go_on);
    void collect();

    WalkerMaker maker_;
    std::size_t cache_bytes_;
    std::vector<Member> members_;
    std::vector<Options> tasks_{{}};
    std::atomic<std::size_t> started_{0}, finished_{0};
    std::unique_ptr<Walker> scout_;
    std::mt19937_64 random_{1};
    Work probed_ = 0;
    double probes_ = 0;
};

}  // namespace xsat
