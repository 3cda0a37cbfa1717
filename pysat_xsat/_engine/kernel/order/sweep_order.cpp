#include <random>
#include <tuple>

#include "order/order.hpp"

namespace xsat {

namespace {

constexpr int done = -1;

// A prefix of an order.
struct Prefix {
    std::vector<int> decided;     // per item: how many of its options are, or `done`
    std::vector<float> gain;      // per item: the factor by which taking it next changes the states; 0 if unknown
    std::vector<int> candidates;  // the items with a gain, oldest first
    std::vector<int> free;        // items with nothing left to decide
    double width = 0, cost = 0;
    Word hash = 0;
    int history = -1;
};

struct Move {
    double score;
    int parent, rank, item;
    bool operator<(const Move& other) const {
        return std::tie(score, parent, rank) < std::tie(other.score, other.parent, other.rank);
    }
};

class BeamSearch {
public:
    BeamSearch(const Problem& problem, int beam, Word seed, Pulse& pulse)
        : problem_(problem),
          model_(problem),
          beam_(beam),
          random_(seed),
          pulse_(pulse),
          tally_(problem.items()),
          seen_(problem.items()),
          names_(problem.exact),
          postponed_(seed % 2 ? std::vector<char>(problem.items()) : model_.optional_items()) {
        for (Word& name : names_) name = random_();
    }

    Order run() {
        Prefix& empty = level_.emplace_back();
        empty.decided.resize(problem_.items()), empty.gain.resize(problem_.items());
        for (int item = 0; item < problem_.exact; ++item)
            if (!model_.total(item)) empty.free.push_back(item);
        size_ = 1;
        for (int step = 0; step < problem_.exact; ++step) {
            Work before = spent_;
            gather_moves(problem_.exact - step);
            take_moves();
            pulse_.beat(spent_ - before);
            if (level_[0].width > tuning::hopeless_width) return {{}, spent_};
        }
        std::vector<int> items;
        for (int at = level_[0].history; at >= 0; at = history_[at].first) items.push_back(history_[at].second);
        return {{items.rbegin(), items.rend()}, spent_};
    }

private:
    bool is_candidate(int item) const { return problem_.is_exact(item) && !postponed_[item]; }

    bool is_undecided(const Prefix& prefix, int option) const {
        for (int item : problem_.items_of[option])
            if (prefix.decided[item] == done) return false;
        return model_.links(option);
    }

    // The change in width if the item came next. Leaves in `tally_` how many options each of `tallied_` would lose.
    double change(const Prefix& prefix, int item) {
        for (int other : tallied_) tally_[other] = 0;
        tallied_.clear();
        for (int option : problem_.options_of[item]) {
            spent_ += 8 + 2.0 * double(problem_.items_of[option].size());
            if (!is_undecided(prefix, option)) continue;
            for (int other : problem_.items_of[option])
                if (!tally_[other]++) tallied_.push_back(other);
        }
        double sum = 0;
        for (int other : tallied_) {
            int decided = prefix.decided[other];
            sum += model_.bits(other, decided + tally_[other]) - model_.bits(other, decided);
        }
        return sum;
    }

    void rate(Prefix& prefix, int item) {
        if (prefix.gain[item] == 0) prefix.candidates.push_back(item);
        prefix.gain[item] = std::exp2(float(std::clamp(tuning::growth * change(prefix, item), -100.0, 100.0)));
        spent_ += 40;
    }

    // Rating a hub at each step would make the search quadratic, so its rating may lag.
    bool is_hub(int item) const { return model_.total(item) > 64 && problem_.items() > 512; }

    void extend(Prefix& prefix, int item) {
        assert(prefix.decided[item] != done);
        prefix.width += change(prefix, item);
        if (!tallied_.empty()) prefix.cost += states(prefix);
        prefix.hash ^= names_[item];
        history_.emplace_back(prefix.history, item);
        prefix.history = int(history_.size()) - 1;
        if (!prefix.free.empty()) prefix.free.pop_back();
        if (prefix.gain[item] != 0) prefix.candidates.erase(std::ranges::find(prefix.candidates, item));
        prefix.decided[item] = done;

        ++stamp_;
        stale_.clear();
        auto note = [&](int other) {
            if (is_candidate(other) && std::exchange(seen_[other], stamp_) != stamp_) stale_.push_back(other);
        };
        for (int other : tallied_) {
            if (other == item) continue;
            int left = model_.total(other) - (prefix.decided[other] += tally_[other]);
            if (!left && problem_.is_exact(other)) prefix.free.push_back(other);
            if (left && (!is_hub(other) || left < 16 || prefix.gain[other] == 0)) note(other);
        }
        for (int other : tallied_) {
            if (other == item || is_hub(other) || stale_.size() + history_depth_ + 1 >= std::size_t(problem_.exact))
                continue;
            for (int option : problem_.options_of[other]) {
                spent_ += 8 + double(problem_.items_of[option].size());
                if (!is_undecided(prefix, option)) continue;
                for (int neighbour : problem_.items_of[option])
                    if (!is_hub(neighbour)) note(neighbour);
            }
        }
        for (int other : stale_) rate(prefix, other);
    }

    static double states(const Prefix& prefix) {
        return std::exp2(tuning::growth * std::min(prefix.width, tuning::hopeless_width));
    }

    // Of the items farthest from `from`, the one that opens least: a sweep that starts in the middle has two fronts.
    int far_from(const Prefix& prefix, int from) {
        ++stamp_;
        stale_.assign(1, from);
        seen_[from] = stamp_;
        reached_.resize(problem_.options());
        std::vector<int> farthest;
        for (std::size_t next = 0, level_end = 0, found_before = 0; next < stale_.size(); ++next) {
            if (next == level_end) level_end = stale_.size();
            if (is_candidate(stale_[next])) {
                if (std::exchange(found_before, level_end) != level_end) farthest.clear();
                farthest.push_back(stale_[next]);
            }
            for (int option : problem_.options_of[stale_[next]]) {
                spent_ += 5;
                if (std::exchange(reached_[option], stamp_) == stamp_ || !is_undecided(prefix, option)) continue;
                for (int item : problem_.items_of[option])
                    if (std::exchange(seen_[item], stamp_) != stamp_) stale_.push_back(item);
            }
        }
        std::pair best(HUGE_VAL, from);
        for (int item : farthest) best = std::min(best, {change(prefix, item), item});
        return best.second;
    }

    // For a prefix with an empty frontier.
    void offer_starts(Prefix& prefix) {
        int start = int(random_() % problem_.exact);
        while (prefix.decided[start] == done || postponed_[start]) start = (start + 1) % problem_.exact;
        rate(prefix, far_from(prefix, start));
        if (history_depth_ || beam_ < 4) return;
        for (int item = 0; item < problem_.exact; ++item)
            if (is_candidate(item)) rate(prefix, item);
        std::shuffle(prefix.candidates.begin(), prefix.candidates.end(), random_);
    }

    // Scores a move by the cost so far, and by that of staying at its width for some steps.
    void gather_moves(int steps_left) {
        history_depth_ = problem_.exact - steps_left;
        double ahead = std::min(steps_left, 30), cutoff = HUGE_VAL;
        std::size_t wanted = beam_ == 1 ? 1 : 4 * std::size_t(beam_);  // several moves often reach the same set
        moves_.clear();
        auto trim = [&] {
            std::nth_element(moves_.begin(), moves_.begin() + wanted - 1, moves_.end());
            moves_.resize(wanted);
            cutoff = moves_.back().score;
        };
        for (int parent = 0; parent < size_; ++parent) {
            Prefix& prefix = level_[parent];
            double stay = ahead * states(prefix);
            if (!prefix.free.empty()) {
                moves_.push_back({prefix.cost + stay, parent, 0, prefix.free.back()});
                continue;
            }
            if (prefix.candidates.empty()) offer_starts(prefix);
            int rank = 0;
            for (int item : prefix.candidates) {
                double score = std::min(1e300, prefix.cost + stay * prefix.gain[item]);
                if (score < cutoff) moves_.push_back({score, parent, rank++, item});
            }
            spent_ += 20 + 2.0 * double(prefix.candidates.size());
            if (moves_.size() > 2 * wanted) trim();
        }
        if (moves_.size() > wanted) trim();
        std::sort(moves_.begin(), moves_.end());
        spent_ += 100.0 * double(moves_.size());
    }

    void take_moves() {
        std::size_t slots = std::bit_ceil(4 * std::size_t(beam_)), kept = 0;
        taken_.assign(slots, 0);
        children_.assign(size_, 0);
        for (const Move& move : moves_) {
            Word hash = level_[move.parent].hash ^ names_[move.item];
            if (std::exchange(taken_[hash % slots], hash) == hash && kept) continue;
            moves_[kept++] = move, ++children_[move.parent];
            if (kept == std::size_t(beam_)) break;
        }
        if (next_.size() < kept) next_.resize(kept);
        for (std::size_t child = 0; child < kept; ++child) {
            Prefix& parent = level_[moves_[child].parent];
            Work before = spent_;
            if (--children_[moves_[child].parent])
                next_[child] = parent, spent_ += 30 + 0.3 * problem_.items();
            else
                std::swap(next_[child], parent);
            extend(next_[child], moves_[child].item);
            pulse_.beat(spent_ - before);
        }
        std::swap(level_, next_);
        size_ = int(kept);
    }

    const Problem& problem_;
    WidthModel model_;
    int beam_;
    std::mt19937_64 random_;
    Pulse& pulse_;
    Work spent_ = 0;
    std::vector<Prefix> level_, next_;
    int size_ = 0;                              // of the level
    std::size_t history_depth_ = 0;             // the length of its prefixes
    std::vector<std::pair<int, int>> history_;  // (earlier entry, item)
    std::vector<Move> moves_;
    std::vector<int> tally_, tallied_, stale_, children_;
    std::vector<Word> seen_, reached_, names_, taken_;
    std::vector<char> postponed_;  // taken only when nothing of them is left to decide
    Word stamp_ = 0;
};

}  // namespace

Order sweep_order(const Problem& problem, Pulse& pulse, int beam, Word seed) {
    return BeamSearch(problem, beam, seed, pulse).run();
}

}  // namespace xsat
