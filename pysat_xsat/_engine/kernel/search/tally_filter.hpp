// The sums and parities of "branch". Each node lists those that can still be broken.
#pragma once

#include <queue>

#include "core/pulse.hpp"
#include "search/board.hpp"

namespace xsat {

class TallyFilter {
public:
    TallyFilter(const Problem& problem, const Layout& layout, std::size_t depths)
        : problem_(problem), layout_(layout), levels_(depths + 2), added_(problem.items()) {
        for (int item : layout.other_aggregates) {
            if (problem.rules[item].kind == Rule::clause) continue;
            int begin = int(runs_.size());
            problem.rules[item].kind == Rule::sum ? add_runs(item) : add_masks(item);
            levels_[0].push_back({{begin, int(runs_.size())}, item, 0});
        }
    }

    bool is_settled(int depth) const { return levels_[depth + 1].empty(); }

    // For the node after `option`, with these open rows and live options. False if an aggregate is broken.
    template <class Kill, class Force>
    bool admit(int depth, int option, const Word* rows, const Word* live, Kill kill, Force force, Work& spent) {
        levels_[depth + 1].clear();
        if (levels_[depth].empty()) return true;
        if (option >= 0)
            problem_.items_of.each(option, [&](int item, Amount amount) { added_[item] = {option, amount}; });
        for (Tally tally : levels_[depth]) {
            const Rule& rule = problem_.rules[tally.item];
            if (added_[tally.item].first == option) tally.sum += added_[tally.item].second;
            spent += 20 + 12.0 * (tally.runs.end - tally.runs.begin);
            Verdict verdict = rule.kind == Rule::sum ? judge_sum(rule, tally, rows, live, kill)
                                                     : judge_parity(rule, tally, live, force);
            if (verdict == broken) return false;
            if (verdict == open) levels_[depth + 1].push_back(tally);
        }
        return true;
    }

    void descend() { std::swap(levels_[1], levels_[2]); }

    void extend_key(int depth, std::vector<Word>& key) const {
        for (const Tally& tally : levels_[depth + 1]) key.insert(key.end(), {Word(tally.item), Word(tally.sum)});
    }

private:
    enum Verdict { broken, met, open };
    struct Range {
        int begin, end;
    };
    struct Tally {
        Range runs;
        int item;
        Amount sum;  // of the chosen options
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
    void add_runs(int aggregate) {
        std::map<int, Amount> uncovered;
        std::map<int, int> overlaps;
        problem_.options_of.each(aggregate, [&](int option, Amount amount) {
            uncovered[option] = amount;
            for (int item : problem_.items_of[option]) overlaps[item] += problem_.is_exact(item);
        });
        std::priority_queue<std::pair<int, int>> queue;
        for (auto [item, overlap] : overlaps) queue.emplace(overlap, -item);
        for (; !uncovered.empty(); queue.pop()) {
            auto [overlap, item] = std::pair(queue.top().first, -queue.top().second);
            if (overlap > overlaps[item]) queue.emplace(overlaps[item], -item);
            if (overlap > overlaps[item]) continue;
            std::map<std::pair<Amount, int>, Word> masks;
            for (int option : problem_.options_of[item]) {
                auto term = uncovered.extract(option);
                if (layout_.bit[option] >= 0)
                    masks[{term ? term.mapped() : 0, layout_.bit[option] / 64}] |= Word(1) << layout_.bit[option] % 64;
                for (int other : problem_.items_of[option]) overlaps[other] -= term && problem_.is_exact(other);
            }
            runs_.push_back({{int(tiers_.size()), int(tiers_.size() + masks.size())},
                             layout_.row[item],
                             bool(layout_.is_optional[item])});
            for (auto [place, mask] : masks) tiers_.push_back({place.first, place.second, mask});
        }
    }

    // A parity is one run, with a tier for each word.
    void add_masks(int aggregate) {
        std::map<int, Word> masks;
        for (int option : problem_.options_of[aggregate])
            masks[layout_.bit[option] / 64] |= Word(1) << layout_.bit[option] % 64;
        runs_.push_back({{int(tiers_.size()), int(tiers_.size() + masks.size())}, -1, true});
        for (auto [word, mask] : masks) tiers_.push_back({1, word, mask});
    }

    template <class Force>
    Verdict judge_parity(const Rule& rule, Tally& tally, const Word* live, Force force) {
        bool is_met = (tally.sum &= 1) == rule.low;
        int last = -1;
        for (auto [at, end] = runs_[tally.runs.begin].tiers; at < end; ++at) {
            Word left = live[tiers_[at].word] & tiers_[at].mask;
            if (!left) continue;
            if (last >= 0 || left & (left - 1)) return open;
            last = 64 * tiers_[at].word + std::countr_zero(left);
        }
        if (last >= 0) force(last + is_met * 64 * layout_.boards[0].view.words);
        return last >= 0 ? open : is_met ? met : broken;
    }

    template <class Kill>
    Verdict judge_sum(const Rule& rule, const Tally& tally, const Word* rows, const Word* live, Kill kill) {
        auto is_live = [&](const Tier& tier) { return live[tier.word] & tier.mask; };
        Amount least = tally.sum, most = tally.sum, widest = 0;
        spans_.clear();
        for (const Run* run = &runs_[tally.runs.begin]; run != runs_.data() + tally.runs.end; ++run) {
            if (!has(rows, run->row)) continue;
            const Tier *first = &tiers_[run->tiers.begin], *end = tiers_.data() + run->tiers.end;
            if ((first = std::find_if(first, end, is_live)) == end) continue;
            while (!is_live(end[-1])) --end;
            Amount low = first->amount, high = end[-1].amount;
            assert(low <= high);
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
    std::vector<std::vector<Tally>> levels_;  // the first is for what is above the root
    std::vector<Run> runs_;
    std::vector<Tier> tiers_;
    std::vector<Span> spans_;
    std::vector<std::pair<int, Amount>> added_;  // per item: the last option that touched it, and by how much
};

}  // namespace xsat
