// "search": depth first with propagation, components and a cache. It takes any cover: large, with loose items, or with
// hidden ones. A component's open items determine its live options, so they are the whole cache key.
#include <array>
#include <limits>

#include "cache.hpp"
#include "depth_first.hpp"
#include "propagator.hpp"

namespace xsat {
namespace {

constexpr double blame_per_conflict = 0.01;

// Ranges of the two item arrays, exact and loose. Its open items share no live option with any item outside.
struct Part {
    std::array<int, 2> begin, end;
    bool keyed;  // it is one component with only open items, and goes into the cache
};

struct Frame {
    Part part;
    int item = -1;         // the item branched on; none at the root
    bool exists = false;   // only hidden items are left, so one solution settles it
    std::size_t next = 0;  // among the item's options
    int branches = 1, tried = 0;
    std::size_t mark = 0, parts_below = 0;  // the trail and the pending parts before the option on trial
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
    SearchWalker(const Cover& cover, const Algebra& algebra, std::size_t cache_bytes, const std::vector<int>& order)
        : cover_(cover),
          algebra_(algebra),
          state_(cover, algebra),
          cache_(cache_bytes),
          guided_(!order.empty()),
          urgency_(cover.exact, 1),
          handicap_(cover.exact),
          label_(cover.items()),
          seen_(cover.options()) {
        for (int item = 0; item < cover.items(); ++item) items_[!cover.is_exact(item)].push_back(item);
        for (std::size_t place = 0; place < order.size(); ++place)
            if (cover.is_exact(order[place])) urgency_[order[place]] = double(order.size() - place);
        for (int item = 0; item < cover.exact && !guided_; ++item) {
            // Setting one variable, or leaving a group empty, decides less than the count of options suggests.
            auto is_singleton = [&](int option) { return cover.items_of[option].size() == 1; };
            if (item >= cover.groups || std::ranges::any_of(cover.options_of[item], is_singleton)) handicap_[item] = 6;
        }
    }

    void start(const Options& prefix) override {
        parts_.clear();
        frames_.assign(1, {whole()});
        Frame& root = frames_[0];
        root.product = 1, root.tried = 1;
        if (state_.restart(prefix, root.product))
            queue_parts(root);
        else
            root.product = 0;
    }

    bool resume(Work allowance) override {
        for (Work limit = spent + allowance; !frames_.empty(); account()) {
            if (spent > limit) return false;
            Frame& frame = frames_.back();
            if (parts_.size() > frame.parts_below && !frame.product.is_zero()) {
                open_next_part();
                continue;
            }
            parts_.resize(frame.parts_below);
            algebra_.add_product(frame.sum, frame.product, 1);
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
            if (depth + 1 < frames_.size() && frames_[depth + 1].parts_below > frames_[depth].parts_below) break;
        }
        return done;
    }

    std::optional<Options> branches(const Options& prefix) override {
        Natural weight = 0;
        bool consistent = state_.restart(prefix, weight);
        int item = consistent ? pick(whole()) : -1;
        account();
        if (!consistent) return Options{};
        if (item < 0 || cover_.hidden[item]) return std::nullopt;
        Options options;
        for (int option : cover_.options_of[item])
            if (state_.live[option]) options.push_back(option);
        return options;
    }

    // A random descent says nothing where components and the cache do the work.
    Work probe(std::mt19937_64&) override { return spent = std::numeric_limits<Work>::infinity(); }

private:
    Part whole() const { return {{0, 0}, {int(items_[0].size()), int(items_[1].size())}, false}; }
    std::span<int> members(const Part& part, int kind) {
        return std::span(items_[kind]).subspan(part.begin[kind], part.end[kind] - part.begin[kind]);
    }
    void account() { spent += 20 + 2 * std::exchange(state_.steps, 0); }

    // The open exact item to branch on, a hidden one only if there is no other.
    int pick(const Part& part) {
        int best = -1;
        std::pair<bool, double> best_score{false, -1};
        for (int item : members(part, 0)) {
            if (!state_.open[item]) continue;
            double size = guided_ ? 1 : state_.left[item] + handicap_[item];
            std::pair score{!cover_.hidden[item], urgency_[item] / (size * size)};
            if (score > best_score || (score == best_score && item < best)) best = item, best_score = score;
        }
        state_.steps += double(members(part, 0).size());
        return best;
    }

    void try_next_option(Frame& frame) {
        auto options = cover_.options_of[frame.item];
        while (!state_.live[options[frame.next]]) ++frame.next;
        ++frame.tried, ++nodes;
        frame.product = 1;
        if (state_.choose(options[frame.next++], frame.product)) return queue_parts(frame);
        frame.product = 0;
        ++leaves;
        if (!guided_) blame(state_.conflict);
    }

    void blame(int item) {
        if (cover_.is_exact(item))
            urgency_[item] += blame_per_conflict;
        else
            for (int option : cover_.options_of[item])
                for (int owner : cover_.items_of[option]) {
                    if (!cover_.is_exact(owner)) break;
                    urgency_[owner] += blame_per_conflict / double(cover_.options_of[item].size());
                }
    }

    void queue_parts(const Frame& frame) {
        if (yields_.size() < frames_.size()) yields_.resize(frames_.size());
        AnalysisYield& yield = yields_[frames_.size() - 1];
        if (!guided_ && !yield.due()) return parts_.push_back({frame.part.begin, frame.part.end, false});
        ++yield.tries;
        split(frame.part);
        yield.finds += parts_.size() > frame.parts_below + 1;
        leaves += parts_.size() == frame.parts_below;
    }

    // Rearranges the part so that each component is a range, and queues those.
    void split(const Part& part) {
        ++stamp_;
        for (auto& list : found_) list.clear();
        for (int start : members(part, 0)) {
            if (!state_.open[start] || label_[start] == stamp_) continue;
            Part component{{}, {}, true};
            for (int kind : {0, 1}) component.begin[kind] = part.begin[kind] + int(found_[kind].size());
            flood(start);
            for (int kind : {0, 1}) component.end[kind] = part.begin[kind] + int(found_[kind].size());
            parts_.push_back(component);
        }
        for (int kind : {0, 1}) {
            for (int item : members(part, kind))
                if (!state_.open[item]) found_[kind].push_back(item);
            std::ranges::copy(found_[kind], members(part, kind).begin());
            state_.steps += double(found_[kind].size());
        }
    }

    void flood(int start) {
        label_[start] = stamp_;
        for (pending_.assign(1, start); !pending_.empty();) {
            int item = pending_.back();
            pending_.pop_back();
            found_[!cover_.is_exact(item)].push_back(item);
            state_.steps += 4 + double(cover_.options_of[item].size());
            for (int option : cover_.options_of[item]) {
                if (!state_.live[option] || std::exchange(seen_[option], stamp_) == stamp_) continue;
                state_.steps += 2 + double(cover_.items_of[option].size());
                for (int other : cover_.items_of[option])
                    if (state_.open[other] && std::exchange(label_[other], stamp_) != stamp_) pending_.push_back(other);
            }
        }
    }

    // The part's items as a bitset, less its empty words: a bitset of the words that are there, then those words.
    Limbs key_of(const Part& part) {
        bits_.resize(cover_.items() / 64 + 1);
        key_.assign(bits_.size() / 64 + 1, 0);
        for (int kind : {0, 1}) {
            for (int item : members(part, kind)) {
                bits_[item / 64] |= Word(1) << item % 64;
                key_[item / 4096] |= Word(1) << item / 64 % 64;
            }
            state_.steps += double(members(part, kind).size());
        }
        for (std::size_t top = 0, tops = key_.size(); top < tops; ++top)
            for (Word words = key_[top]; words; words &= words - 1)
                key_.push_back(std::exchange(bits_[64 * top + std::countr_zero(words)], 0));
        state_.steps += 40;
        return key_;
    }

    void open_next_part() {
        Part part = parts_.back();
        parts_.pop_back();
        if (part.keyed) {
            Limbs key = key_of(part);
            if (auto known = cache_.find(key, hash_words(key))) {
                ++cache_hits, ++leaves, ++yields_[frames_.size() - 1].finds;
                return algebra_.multiply(frames_.back().product, *known);
            }
        }
        int item = pick(part);
        if (item < 0) return void(++leaves);
        frames_.push_back(
            {part, item, bool(cover_.hidden[item]), 0, state_.left[item], 0, state_.mark(), parts_.size()});
    }

    void close_frame() {
        Frame frame = std::move(frames_.back());
        frames_.pop_back();
        if (frame.part.keyed) {
            Limbs key = key_of(frame.part);
            cache_.store(key, hash_words(key), frame.sum);
        }
        if (frames_.empty())
            value = std::move(frame.sum);
        else
            algebra_.multiply(frames_.back().product, frame.sum);
    }

    const Cover& cover_;
    const Algebra& algebra_;
    Propagator state_;
    Cache cache_;
    bool guided_;
    std::vector<double> urgency_;
    std::vector<int> handicap_;
    std::array<std::vector<int>, 2> items_, found_;
    std::vector<Frame> frames_;
    std::vector<Part> parts_;  // still to be multiplied into their frames
    std::vector<AnalysisYield> yields_;
    std::vector<Word> label_, seen_;  // the last split that reached each item and option
    Word stamp_ = 0;
    std::vector<int> pending_;
    std::vector<Word> bits_, key_;
};

}  // namespace

WalkerMaker search_walkers(std::vector<int> order) {
    return [order](const Cover& cover, const Algebra& algebra, int, std::size_t cache_bytes) {
        return std::make_unique<SearchWalker>(cover, algebra, cache_bytes, order);
    };
}

}  // namespace xsat
