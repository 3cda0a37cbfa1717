// The clauses, sums and parities of "branch". Each node lists those that can still be broken, and a child reads only
// its parent's list, which soon gets short. Bits are those of the first board.
#pragma once

#include <queue>

#include "core/pulse.hpp"
#include "search/board.hpp"

namespace xsat {

class SideFilter {
public:
    SideFilter(const Problem& problem, const Layout& layout, std::size_t depths)
        : problem_(problem),
          layout_(layout),
          board_(layout.boards[0].view),
          levels_(depths + 1),
          truth_(2 * board_.words),
          added_(problem.items()) {
        for (int item : layout.other_sides) {
            bool is_sum = problem.rules[item].kind == Rule::sum;
            int begin = int(is_sum ? runs_.size() : literals_.size());
            if (is_sum) add_runs(item);
            problem.options_of.each(item, [&](int option, Amount amount) {
                if (!is_sum) literals_.push_back(layout.bit[option] + (amount < 0) * 64 * board_.words);
            });
            int end = int(is_sum ? runs_.size() : literals_.size());
            problem.rules[item].kind == Rule::clause ? all_.clauses.push_back({begin, end})
                                                     : all_.tallies.push_back({{begin, end}, item, 0});
        }
        all_.chosen.resize(board_.words);
    }

    bool is_settled(int depth) const { return levels_[depth].clauses.empty() && levels_[depth].tallies.empty(); }

    // Makes the list for a node at this depth, and kills the options that it rules out. False if it has no solution.
    // At depth 0 the node is the root.
    bool admit(int depth, Word* node, Work& spent) {
        const Level& parent = depth ? levels_[depth - 1] : all_;
        Level& level = levels_[depth];
        level.clauses.clear(), level.tallies.clear(), level.taint = parent.taint;
        has_killed = false;
        if (depth && is_settled(depth - 1)) return true;
        open_ = node + BoardView::size, live_ = open_ + board_.open_words;
        int option = depth ? int(node[BoardView::option]) : -1;
        level.chosen = parent.chosen;
        if (depth) set_bit(level.chosen.data(), layout_.bit[option]);
        spent += 20 + 3.0 * double(parent.clauses.size() + board_.words);
        if (!filter_tallies(parent, level, option, spent) || !filter_clauses(parent, level)) return false;
        if (has_killed || level.taint) level.taint = ++taints_;
        return true;
    }

    // Makes the node at depth 1 the root.
    void descend() { std::swap(levels_[0], levels_[1]); }

    // What a cache key needs beside the open rows. False if that would be too long to be met again.
    bool extend_key(int depth, const Word* node, std::vector<Word>& key) const {
        const Level& level = levels_[depth];
        if (is_settled(depth)) return key.push_back(level.taint), true;
        if (level.clauses.size() + level.tallies.size() > 64) return false;
        const Word* live = node + BoardView::size + board_.open_words;
        key.insert(key.end(), live, live + board_.words);
        key.push_back(level.clauses.size());
        for (Range clause : level.clauses) key.push_back(clause.begin);
        for (const Tally& tally : level.tallies) key.insert(key.end(), {Word(tally.item), Word(tally.sum)});
        return true;
    }

    bool has_killed = false;  // in the last `admit`

private:
    struct Range {
        int begin, end;
    };
    struct Tally {
        Range range;  // of the runs of a sum, or of the literals of a parity
        int item;
        Amount sum;
    };
    struct Level {
        std::vector<Range> clauses;
        std::vector<Tally> tallies;
        std::vector<Word> chosen;
        Word taint = 0;  // once a side has killed an option, the open rows tell the live ones only within one subtree
    };
    // The options of one exact item add one of their amounts to a sum. A tier is some with the same amount.
    struct Tier {
        Amount amount;
        int word;
        Word mask;
    };
    struct Run {
        Range tiers;  // rising
        int row;
        bool may_stay_empty;
    };

    // Covers the sum's options by few exact items, greedily.
    void add_runs(int side) {
        std::map<int, Amount> uncovered;
        std::map<int, int> shares;
        problem_.options_of.each(side, [&](int option, Amount amount) {
            uncovered[option] = amount;
            for (int item : problem_.items_of[option]) shares[item] += problem_.is_exact(item);
        });
        std::priority_queue<std::pair<int, int>> queue;
        for (auto [item, share] : shares) queue.emplace(share, -item);
        for (; !uncovered.empty(); queue.pop()) {
            auto [share, item] = std::pair(queue.top().first, -queue.top().second);
            if (share > shares[item]) queue.emplace(shares[item], -item);
            if (share > shares[item]) continue;
            std::map<std::pair<Amount, int>, Word> masks;
            for (int option : problem_.options_of[item]) {
                auto term = uncovered.extract(option);
                if (layout_.bit[option] >= 0)
                    masks[{term ? term.mapped() : 0, layout_.bit[option] / 64}] |= Word(1) << layout_.bit[option] % 64;
                for (int other : problem_.items_of[option]) shares[other] -= term && problem_.is_exact(other);
            }
            runs_.push_back({{int(tiers_.size()), int(tiers_.size() + masks.size())},
                             layout_.row[item],
                             bool(layout_.is_optional[item])});
            for (auto [place, mask] : masks) tiers_.push_back({place.first, place.second, mask});
        }
    }

    void kill(int word, Word mask) { has_killed |= bool(live_[word] & mask), live_[word] &= ~mask; }

    // A literal is a bit, or past those of the board, a bit that must not be chosen.
    void force(int literal) {
        int bit = literal % (64 * board_.words);
        if (bit != literal) return kill(bit / 64, Word(1) << bit % 64);
        int row = board_.items[std::size_t(board_.options[bit]) * board_.degree];
        assert(row < 8 * board_.groups);
        for (int word = 0; word < board_.words; ++word)
            kill(word, board_.masks[word * board_.stride + row] & ~(Word(word == bit / 64) << bit % 64));
    }

    // How many of the literals are open, up to two, and one of them.
    std::pair<int, int> open_literals(Range range) const {
        int count = 0, last = 0;
        for (int at = range.begin; at < range.end && count < 2; ++at)
            if (has(live_, literals_[at] % (64 * board_.words))) ++count, last = literals_[at];
        return {count, last};
    }

    bool filter_clauses(const Level& parent, Level& level) {
        if (parent.clauses.empty()) return true;
        for (int word = 0; word < board_.words; ++word)
            truth_[word] = level.chosen[word], truth_[board_.words + word] = ~(level.chosen[word] | live_[word]);
        level.clauses.resize(parent.clauses.size());
        std::size_t kept = 0;
        for (Range clause : parent.clauses) {
            bool is_met = false;
            for (int at = clause.begin; at < clause.end; ++at) is_met |= has(truth_.data(), literals_[at]);
            level.clauses[kept] = clause, kept += !is_met;
        }
        level.clauses.resize(kept);
        auto is_just_met = [&](int literal) {
            int bit = literal - 64 * board_.words;
            return bit >= 0 && !has(level.chosen.data(), bit) && !has(live_, bit);
        };
        for (Range clause : level.clauses) {
            auto [count, last] = open_literals(clause);
            if (count > 1 || std::any_of(&literals_[clause.begin], literals_.data() + clause.end, is_just_met))
                continue;
            if (!count) return false;
            force(last);
        }
        return true;
    }

    bool filter_tallies(const Level& parent, Level& level, int option, Work& spent) {
        if (parent.tallies.empty()) return true;
        if (option >= 0) {
            auto items = problem_.items_of[option];
            for (std::size_t at = 0; at < items.size(); ++at)
                added_[items[at]] = {option, problem_.items_of.amounts(option)[at]};
        }
        for (Tally tally : parent.tallies) {
            const Rule& rule = problem_.rules[tally.item];
            if (option >= 0 && added_[tally.item].first == option) tally.sum += added_[tally.item].second;
            spent += 10 + 8.0 * (tally.range.end - tally.range.begin);
            Verdict verdict = rule.kind == Rule::sum ? judge_sum(rule, tally) : judge_parity(rule, tally);
            if (verdict == broken) return false;
            if (verdict == open) level.tallies.push_back(tally);
        }
        return true;
    }

    enum Verdict { broken, met, open };

    Verdict judge_parity(const Rule& rule, Tally& tally) {
        auto [count, last] = open_literals(tally.range);
        bool is_met = (tally.sum &= 1) == rule.low;
        if (count == 1) force(last + is_met * 64 * board_.words);
        return count ? open : is_met ? met : broken;
    }

    Verdict judge_sum(const Rule& rule, const Tally& tally) {
        auto is_live = [&](const Tier& tier) { return live_[tier.word] & tier.mask; };
        Amount least = tally.sum, most = tally.sum, widest = 0;
        spans_.clear();
        for (const Run* run = &runs_[tally.range.begin]; run != runs_.data() + tally.range.end; ++run) {
            if (!has(open_, run->row)) continue;
            const Tier *first = &tiers_[run->tiers.begin], *end = tiers_.data() + run->tiers.end;
            if ((first = std::find_if(first, end, is_live)) == end) continue;
            while (!is_live(end[-1])) --end;
            Amount low = first->amount, high = end[-1].amount;
            if (run->may_stay_empty) low = std::min<Amount>(low, 0), high = std::max<Amount>(high, 0);
            least += low, most += high, widest = std::max(widest, high - low);
            spans_.push_back({first, end, low, high});
        }
        Amount above = rule.high - least, below = most - rule.low;
        if (above < 0 || below < 0) return broken;
        if (least >= rule.low && most <= rule.high) return met;
        if (widest <= std::min(above, below)) return open;
        for (auto [first, end, low, high] : spans_) {
            for (; first != end && high - first->amount > below; ++first) kill(first->word, first->mask);
            for (; first != end && end[-1].amount - low > above; --end) kill(end[-1].word, end[-1].mask);
        }
        return open;
    }

    struct Span {
        const Tier *first, *end;
        Amount low, high;
    };

    const Problem& problem_;
    const Layout& layout_;
    const BoardView& board_;
    Level all_;
    std::vector<Level> levels_;
    std::vector<int> literals_;
    std::vector<Run> runs_;
    std::vector<Tier> tiers_;
    std::vector<Span> spans_;
    std::vector<Word> truth_;                    // per literal
    std::vector<std::pair<int, Amount>> added_;  // per item: the last option that touched it, and by how much
    Word *open_ = nullptr, *live_ = nullptr;
    Word taints_ = 0;
};

}  // namespace xsat
