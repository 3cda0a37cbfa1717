// "search": depth first with propagation, components and a cache. It takes any problem: large, with loose items, or
// with hidden ones. A component's open items determine its live options, so they are the whole cache key.
#include <array>

#include "core/cache.hpp"
#include "search/propagator.hpp"
#include "search/walker.hpp"

namespace xsat {
namespace {

constexpr double blame_per_conflict = 0.01;

// Ranges of the two item arrays, exact and loose. Its open items share no live option with any item outside.
struct Region {
    std::array<int, 2> begin, end;
    bool keyed;  // it is one component with only open items, and goes into the cache
};

struct Frame {
    Region region;
    int item = -1;         // the item branched on; none at the root
    bool exists = false;   // only hidden items are left, so one solution settles it
    std::size_t next = 0;  // among the item's options
    int branches = 1, tried = 0;
    std::size_t mark = 0, regions_below = 0;  // the trail and the pending regions before the option on trial
    Natural sum = 0, product = 0;
};

// Looking for components and cached counts costs more than the rest of a node. At a depth where it has rarely found
// either, it is only tried now and then.
struct AnalysisYield {
    bool due() { return ++visits % 32 == 0 || tries < 32 || 12 * finds >= tries; }
    Word visits = 0, tries = 0, finds = 0;
};

class SearchWalker : public Walker {
public:
    SearchWalker(const Job& job, const Algebra& algebra, const std::vector<int>& order)
        : problem_(*job.problem),
          algebra_(algebra),
          state_(problem_, algebra),
          cache_(*job.budget),
          guided_(!order.empty()),
          urgency_(problem_.exact, 1),
          handicap_(problem_.exact),
          label_(problem_.items()),
          seen_(problem_.options()) {
        for (int item = 0; item < problem_.items(); ++item) items_[!problem_.is_exact(item)].push_back(item);
        for (std::size_t place = 0; place < order.size(); ++place)
            if (problem_.is_exact(order[place])) urgency_[order[place]] = double(order.size() - place);
        for (int item = 0; item < problem_.exact && !guided_; ++item) {
            // Setting one variable, or leaving a group empty, decides less than the count of options suggests.
            auto is_singleton = [&](int option) { return problem_.items_of[option].size() == 1; };
            if (item >= problem_.groups || std::ranges::any_of(problem_.options_of[item], is_singleton))
                handicap_[item] = 6;
        }
    }

    void start(const Options& prefix) override {
        regions_.clear();
        frames_.assign(1, {whole()});
        Frame& root = frames_[0];
        root.product = 1, root.tried = 1;
        if (state_.restart(prefix, root.product))
            queue_regions(root);
        else
            root.product = 0;
    }

    bool resume(Work allowance) override {
        for (Work limit = spent + allowance; !frames_.empty(); account()) {
            if (spent > limit) return false;
            Frame& frame = frames_.back();
            if (regions_.size() > frame.regions_below && !frame.product.is_zero()) {
                open_next_region();
                continue;
            }
            regions_.resize(frame.regions_below);
            algebra_.add_product(frame.sum, frame.product, 1);
            assert(frame.tried <= frame.branches);
            state_.undo(frame.mark);
            if (frame.tried == frame.branches || (frame.exists && !frame.sum.is_zero()))
                close_frame();
            else
                try_next_option(frame);
        }
        return true;
    }

    double share() const override {
        double done = 0, size = 1;
        for (std::size_t depth = 0; depth < frames_.size() && size > 1e-9; ++depth) {
            size /= frames_[depth].branches;
            done += size * std::max(0, frames_[depth].tried - 1);
            if (depth + 1 < frames_.size() && frames_[depth + 1].regions_below > frames_[depth].regions_below) break;
        }
        return done;
    }

    std::optional<Options> branches(const Options& prefix) override {
        Natural weight = 0;
        bool consistent = state_.restart(prefix, weight);
        int item = consistent ? pick(whole()) : -1;
        account();
        if (!consistent) return Options{};
        if (item < 0 || problem_.hidden[item]) return std::nullopt;
        Options options;
        for (int option : problem_.options_of[item])
            if (state_.live[option]) options.push_back(option);
        return options;
    }

private:
    Region whole() const { return {{0, 0}, {int(items_[0].size()), int(items_[1].size())}, false}; }
    std::span<int> members(const Region& region, int kind) {
        return std::span(items_[kind]).subspan(region.begin[kind], region.end[kind] - region.begin[kind]);
    }
    void account() { spent += 20 + 2 * std::exchange(state_.steps, 0); }

    // The open exact item to branch on, a hidden one only if there is no other.
    int pick(const Region& region) {
        int best = -1;
        std::pair<bool, double> best_score{false, -1};
        for (int item : members(region, 0)) {
            if (!state_.open[item]) continue;
            double size = guided_ ? 1 : state_.left[item] + handicap_[item];
            std::pair score{!problem_.hidden[item], urgency_[item] / (size * size)};
            if (score > best_score || (score == best_score && item < best)) best = item, best_score = score;
        }
        state_.steps += double(members(region, 0).size());
        return best;
    }

    void try_next_option(Frame& frame) {
        auto options = problem_.options_of[frame.item];
        while (!state_.live[options[frame.next]]) ++frame.next;
        ++frame.tried, ++nodes;
        frame.product = 1;
        if (state_.choose(options[frame.next++], frame.product)) return queue_regions(frame);
        frame.product = 0;
        ++leaves;
        if (!guided_) blame(state_.conflict);
    }

    void blame(int item) {
        if (problem_.is_exact(item))
            urgency_[item] += blame_per_conflict;
        else
            for (int option : problem_.options_of[item])
                for (int owner : problem_.items_of[option]) {
                    if (!problem_.is_exact(owner)) break;
                    urgency_[owner] += blame_per_conflict / double(problem_.options_of[item].size());
                }
    }

    void queue_regions(const Frame& frame) {
        if (yields_.size() < frames_.size()) yields_.resize(frames_.size());
        AnalysisYield& yield = yields_[frames_.size() - 1];
        if (!guided_ && !yield.due()) return regions_.push_back({frame.region.begin, frame.region.end, false});
        ++yield.tries;
        split(frame.region);
        yield.finds += regions_.size() > frame.regions_below + 1;
        leaves += regions_.size() == frame.regions_below;
    }

    // Rearranges the region so that each component is a range, and queues those.
    void split(const Region& region) {
        ++stamp_;
        for (auto& list : found_) list.clear();
        for (int start : members(region, 0)) {
            if (!state_.open[start] || label_[start] == stamp_) continue;
            Region component{{}, {}, true};
            for (int kind : {0, 1}) component.begin[kind] = region.begin[kind] + int(found_[kind].size());
            flood(start);
            for (int kind : {0, 1}) component.end[kind] = region.begin[kind] + int(found_[kind].size());
            regions_.push_back(component);
        }
        for (int kind : {0, 1}) {
            for (int item : members(region, kind))
                if (!state_.open[item]) found_[kind].push_back(item);
            std::ranges::copy(found_[kind], members(region, kind).begin());
            state_.steps += double(found_[kind].size());
        }
    }

    void flood(int start) {
        label_[start] = stamp_;
        for (pending_.assign(1, start); !pending_.empty();) {
            int item = pending_.back();
            pending_.pop_back();
            found_[!problem_.is_exact(item)].push_back(item);
            state_.steps += 4 + double(problem_.options_of[item].size());
            for (int option : problem_.options_of[item]) {
                if (!state_.live[option] || std::exchange(seen_[option], stamp_) == stamp_) continue;
                state_.steps += 2 + double(problem_.items_of[option].size());
                for (int other : problem_.items_of[option])
                    if (state_.open[other] && std::exchange(label_[other], stamp_) != stamp_) pending_.push_back(other);
            }
        }
    }

    // The region's items as a bitset, less its empty words: a bitset of the words that are there, then those words.
    Limbs key_of(const Region& region) {
        bits_.resize(problem_.items() / 64 + 1);
        key_.assign(bits_.size() / 64 + 1, 0);
        for (int kind : {0, 1}) {
            for (int item : members(region, kind)) {
                bits_[item / 64] |= Word(1) << item % 64;
                key_[item / 4096] |= Word(1) << item / 64 % 64;
            }
            state_.steps += double(members(region, kind).size());
        }
        for (std::size_t top = 0, tops = key_.size(); top < tops; ++top)
            for (Word words = key_[top]; words; words &= words - 1)
                key_.push_back(std::exchange(bits_[64 * top + std::countr_zero(words)], 0));
        state_.steps += 40;
        return key_;
    }

    void open_next_region() {
        Region region = regions_.back();
        regions_.pop_back();
        if (region.keyed) {
            Limbs key = key_of(region);
            if (auto known = cache_.find(key, hash_words(key))) {
                ++cache_hits, ++leaves, ++yields_[frames_.size() - 1].finds;
                return algebra_.multiply(frames_.back().product, *known);
            }
        }
        int item = pick(region);
        if (item < 0) return void(++leaves);
        frames_.push_back(
            {region, item, bool(problem_.hidden[item]), 0, state_.left[item], 0, state_.mark(), regions_.size()});
    }

    void close_frame() {
        Frame frame = std::move(frames_.back());
        frames_.pop_back();
        if (frame.region.keyed) {
            Limbs key = key_of(frame.region);
            cache_.store(key, hash_words(key), frame.sum);
        }
        if (frames_.empty())
            value = std::move(frame.sum);
        else
            algebra_.multiply(frames_.back().product, frame.sum);
    }

    const Problem& problem_;
    const Algebra& algebra_;
    Propagator state_;
    Cache cache_;
    bool guided_;
    std::vector<double> urgency_;
    std::vector<int> handicap_;
    std::array<std::vector<int>, 2> items_, found_;
    std::vector<Frame> frames_;
    std::vector<Region> regions_;  // still to be multiplied into their frames
    std::vector<AnalysisYield> yields_;
    std::vector<Word> label_, seen_;  // the last split that reached each item and option
    Word stamp_ = 0;
    std::vector<int> pending_;
    std::vector<Word> bits_, key_;
};

const bool is_registered = register_walker<SearchWalker>("search") && register_walker<SearchWalker>("guided");

}  // namespace
}  // namespace xsat
