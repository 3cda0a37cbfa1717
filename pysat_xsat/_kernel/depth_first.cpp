#include "depth_first.hpp"

#include <deque>
#include <limits>

namespace xsat {
namespace {

constexpr Work quantum = 2e4;
constexpr Work round_work = 4e6;   // for each thread, between two looks at the pulse
constexpr Work shared_from = 2e6;  // less is not worth starting threads for
constexpr std::size_t tasks_per_thread = 128;

}  // namespace

DepthFirst::DepthFirst(std::shared_ptr<const Cover> cover, const Settings& settings, WalkerMaker maker)
    : Run(std::move(cover), settings),
      maker_(std::move(maker)),
      cache_bytes_(settings.memory / (settings.record ? 4 : team_.size())),
      members_(1) {
    if (settings.record) budget_->charge(cache_bytes_);
    members_[0].walker = make_walker(cache_bytes_);
}

std::unique_ptr<Walker> DepthFirst::make_walker(std::size_t cache_bytes) const {
    return maker_(*cover_, algebra_, instructions_, cache_bytes);
}

// Starts again from many subtrees. Only the first walker's cache is kept, which is little loss this early.
void DepthFirst::spread_out() {
    std::deque<Options> open{Options{}};
    tasks_.clear();
    std::size_t wanted = tasks_per_thread * team_.size();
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
    while (int(members_.size()) < team_.size()) members_.emplace_back().walker = make_walker(cache_bytes_);
}

void DepthFirst::work(Member& member, std::atomic<int>& quanta, const std::function<bool()>& may_go_on) {
    Walker& walker = *member.walker;
    for (Work paid = walker.spent;;) {
        if (walker.spent >= paid) {
            int owed = 1 + int(std::min(1e6, (walker.spent - paid) / quantum));
            if (quanta.fetch_sub(owed) <= 0 || !may_go_on()) return;
            paid = walker.spent + quantum;
        }
        if (!member.busy) {
            std::size_t task = started_++;
            if (task >= tasks_.size()) return;
            walker.start(tasks_[task]);
            member.busy = true;
        }
        if (!walker.resume(quantum)) continue;
        algebra_.add_product(member.sum, walker.value, 1);
        member.busy = false;
        ++finished_;
    }
}

void DepthFirst::collect() {
    spent = 0, nodes = leaves = cache_hits = 0;
    for (auto& [walker, busy, sum] : members_)
        spent += walker->spent, nodes += walker->nodes, leaves += walker->leaves, cache_hits += walker->cache_hits;
}

bool DepthFirst::advance(Work allowance, Pulse& pulse) {
    for (Work limit = spent + allowance; finished_ < tasks_.size();) {
        if (spent >= limit) return false;
        if (int(members_.size()) < team_.size() && spent >= shared_from) spread_out();
        Work round = std::min(limit - spent, members_.size() > 1 ? round_work * team_.size() : shared_from);
        std::atomic<int> quanta = 1 + int(round / quantum);
        // Work units do not see the size of the numbers, so a round may take far longer than they say.
        auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(30);
        auto is_in_time = [&] { return std::chrono::steady_clock::now() < end; };
        if (members_.size() > 1)
            team_.run([&](int member) { work(members_[member], quanta, is_in_time); });
        else
            work(members_[0], quanta, [&] { return pulse.beat(quantum), true; });
        collect();
        pulse.beat(round);
    }
    result_ = 0;
    for (auto& member : members_) algebra_.add_product(result_, member.sum, 1);
    return true;
}

double DepthFirst::share() const {
    double done = double(finished_);
    for (auto& member : members_) done += member.busy ? member.walker->share() : 0;
    return tasks_.empty() ? 1 : done / double(tasks_.size());
}

Work DepthFirst::probe(Work allowance, Pulse& pulse) {
    Work start = scout_ ? scout_->spent : 0;
    if (!scout_) scout_ = make_walker(0);
    for (Work limit = scout_->spent + allowance; scout_->spent < limit; ++probes_) {
        Work before = scout_->spent;
        probed_ += scout_->probe(random_);
        scout_->spent += 100;  // a descent from a refuted root costs nothing, and would be repeated for ever
        pulse.beat(scout_->spent - before);
    }
    return scout_->spent - start;
}

// The share done also sees what the cache saves, but says little while it is small.
Work DepthFirst::remaining() {
    Work left =
        probes_ ? std::max(probed_ / probes_ - spent, spent * (1 - share())) : std::numeric_limits<Work>::infinity();
    double done = share();
    return done > 0.1 ? std::min(left, 2 * spent * (1 - done) / done) : left;
}

}  // namespace xsat
