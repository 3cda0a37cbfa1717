// Depth-first strategies: a walker for each thread, and the subtrees that they share out.
#pragma once

#include <deque>

#include "search/walker.hpp"

namespace xsat {

class DepthFirst : public Run {
public:
    DepthFirst(const Job& job, const std::string& strategy, std::vector<int> order)
        : Run(job, strategy), order_(std::move(order)), members_(1) {
        members_[0].walker = make_walker();
    }

    bool go_on(Work allowance) override {
        for (Work limit = spent + allowance; finished_ < tasks_.size();) {
            if (spent >= limit) return false;
            if (int(members_.size()) < team_.size() && spent >= tuning::round_work / 2) spread_out();
            Work round = std::min(limit - spent,
                                  members_.size() > 1 ? tuning::round_work * team_.size() : tuning::round_work / 2);
            std::atomic<int> quanta = 1 + int(round / tuning::quantum);
            if (members_.size() > 1)
                team_.run([&](int member) { work(members_[member], quanta); });
            else
                work(members_[0], quanta);
            collect();
            pulse_.beat(round);
        }
        assert(finished_ == tasks_.size());
        result = 0;
        for (auto& member : members_) algebra_.add_product(result, member.sum, 1);
        return true;
    }

    // The share done also sees what the cache saves, but says little while it is small.
    Work remaining() override {
        Work left = probes_ ? std::max(probed_ / probes_ - spent, spent * (1 - share())) : HUGE_VAL;
        double done = share();
        return done > 0.1 ? std::min(left, 2 * spent * (1 - done) / done) : left;
    }

    double share() const override {
        double done = double(finished_);
        for (auto& member : members_) done += member.busy ? member.walker->share() : 0;
        return tasks_.empty() ? 1 : done / double(tasks_.size());
    }

    // Spends about this much on sharpening `remaining`, and returns what it spent.
    Work probe(Work allowance) {
        Heartbeat heartbeat([&] { pulse_.beat(tuning::round_work); });
        Work start = scout_ ? scout_->spent : 0;
        if (!scout_) scout_ = make_walker();
        for (Work limit = scout_->spent + allowance; scout_->spent < limit; ++probes_) {
            Work before = scout_->spent;
            probed_ += scout_->probe(random_);
            scout_->spent += 100;  // a descent from a refuted root costs nothing, and would be repeated for ever
            pulse_.beat(scout_->spent - before);
        }
        return scout_->spent - start;
    }

private:
    struct Member {
        std::unique_ptr<Walker> walker;
        bool busy = false;
        Natural sum;
    };

    std::unique_ptr<Walker> make_walker() const { return walker_makers.at(name)(job_, algebra_, order_); }

    // Starts again from many subtrees. Only the first walker's cache is kept, which is little loss this early.
    void spread_out() {
        std::deque<Options> open{Options{}};
        tasks_.clear();
        std::size_t wanted = tuning::tasks_per_thread * team_.size();
        Walker& walker = *members_[0].walker;
        for (Work limit = walker.spent + 2e7; !open.empty() && open.size() < wanted && walker.spent < limit;) {
            Options prefix = std::move(open.front());
            open.pop_front();
            auto options = walker.branches(prefix);
            if (!options) tasks_.push_back(prefix);
            for (int option : options.value_or(Options{})) open.emplace_back(prefix).push_back(option);
        }
        tasks_.insert(tasks_.end(), open.begin(), open.end());
        started_ = 0;
        members_[0].busy = false;
        while (int(members_.size()) < team_.size()) members_.emplace_back().walker = make_walker();
    }

    void work(Member& member, std::atomic<int>& quanta) {
        Walker& walker = *member.walker;
        for (Work paid = walker.spent;;) {
            if (walker.spent >= paid) {
                int owed = 1 + int(std::min(1e6, (walker.spent - paid) / tuning::quantum));
                if (quanta.fetch_sub(owed) <= 0) return;
                paid = walker.spent + tuning::quantum;
            }
            if (!member.busy) {
                std::size_t task = started_++;
                if (task >= tasks_.size()) return;
                walker.start(tasks_[task]);
                member.busy = true;
            }
            if (!walker.resume(tuning::quantum)) continue;
            algebra_.add_product(member.sum, walker.value, 1);
            member.busy = false;
            ++finished_;
        }
    }

    void collect() {
        spent = 0, nodes = leaves = cache_hits = 0;
        for (auto& [walker, busy, sum] : members_)
            spent += walker->spent, nodes += walker->nodes, leaves += walker->leaves, cache_hits += walker->cache_hits;
    }

    std::vector<int> order_;
    std::vector<Member> members_;
    std::vector<Options> tasks_{{}};
    std::atomic<std::size_t> started_{0}, finished_{0};
    std::unique_ptr<Walker> scout_;
    std::mt19937_64 random_{1};
    Work probed_ = 0;
    double probes_ = 0;
};

}  // namespace xsat
