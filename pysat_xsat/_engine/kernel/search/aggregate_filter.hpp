// The aggregates of "branch" that are not rows. They are checked at each living node for as long as one can still be
// broken. Bits are those of the first board.
#pragma once

#include "search/clause_filter.hpp"
#include "search/nogood_filter.hpp"
#include "search/tally_filter.hpp"

namespace xsat {

class AggregateFilter {
public:
    AggregateFilter(const Problem& problem, const Layout& layout, std::size_t depths, int instructions)
        : layout_(layout),
          board_(layout.boards[0].view),
          nogoods_(layout),
          clauses_(problem, layout, depths, instructions),
          tallies_(problem, layout, depths),
          levels_(depths + 2) {
        levels_[0].chosen.resize(board_.words);
    }

    bool is_settled(int depth) const { return levels_[depth + 1].is_settled; }

    // Kills the options that the aggregates rule out at this node. False if it has no solution. The root has depth 0.
    bool admit(int depth, Word* node, Work& spent) {
        assert(std::size_t(depth) + 1 < levels_.size());
        const Level& parent = levels_[depth];
        Level& level = levels_[depth + 1];
        level.taint = parent.taint, has_killed = false;
        if ((level.is_settled = parent.is_settled)) return true;
        Word *open = node + BoardView::size, *live = open + board_.open_words;
        int option = depth ? int(node[BoardView::option]) : -1;
        level.chosen = parent.chosen;
        if (depth) set_bit(level.chosen.data(), layout_.bit[option]);
        spent += 20 + 2 * board_.words;
        auto kill = [&](int word, Word mask) { has_killed |= bool(live[word] & mask), live[word] &= ~mask; };
        auto force = [&](int literal) {
            int bit = literal % (64 * board_.words);
            if (bit != literal) return kill(bit / 64, Word(1) << bit % 64);
            int row = board_.items[std::size_t(board_.options[bit]) * board_.degree];
            assert(row < 8 * board_.groups);
            for (int word = 0; word < board_.words; ++word)
                kill(word, board_.masks[word * board_.stride + row] & ~(Word(word == bit / 64) << bit % 64));
        };
        if (depth && !nogoods_.is_empty()) has_killed = nogoods_.admit(layout_.bit[option], level.chosen, live, spent);
        if (!tallies_.admit(depth, option, open, live, kill, force, spent)) return false;
        if (!clauses_.admit(depth, level.chosen.data(), live, force, spent)) return false;
        level.is_settled = nogoods_.is_empty() && tallies_.is_settled(depth) && clauses_.is_settled(depth);
        if (has_killed || level.taint) level.taint = ++taints_;
        return true;
    }

    // Makes the node at depth 1 the root.
    void descend() { std::swap(levels_[1], levels_[2]), clauses_.descend(), tallies_.descend(); }

    // What a cache key needs beside the open rows. False if that would be too long to be met again.
    bool extend_key(int depth, const Word* node, std::vector<Word>& key) const {
        if (is_settled(depth)) return key.push_back(levels_[depth + 1].taint), true;
        const Word* live = node + BoardView::size + board_.open_words;
        key.insert(key.end(), live, live + board_.words);
        return nogoods_.is_empty() && clauses_.extend_key(depth, key) && (tallies_.extend_key(depth, key), true);
    }

    bool has_killed = false;  // in the last `admit`

private:
    struct Level {
        std::vector<Word> chosen;
        bool is_settled = false;
        Word taint =
            0;  // once an aggregate has killed an option, the open rows tell the live ones only within one subtree
    };

    const Layout& layout_;
    const BoardView& board_;
    NogoodFilter nogoods_;
    ClauseFilter clauses_;
    TallyFilter tallies_;
    std::vector<Level> levels_;  // the first is for what is above the root
    Word taints_ = 0;
};

}  // namespace xsat
