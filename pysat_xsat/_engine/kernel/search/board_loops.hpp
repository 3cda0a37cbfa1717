// The innermost loops of "branch", in one version for each instruction set.
#pragma once

#include "core/natural.hpp"

namespace xsat {

// The options of each item as bits, as "branch" lays them out.
struct BoardView {
    const Word* masks;   // word w of item i is masks[w * stride + i]
    const int* options;  // the option at each bit
    int words, stride;
    int groups;                  // the first 8 * groups items must be covered; the others need not
    const std::uint16_t* items;  // `degree` for each option, the last repeated as padding
    int degree;
    const Word* covers;  // the same as bits, `open_words` for each option
    int open_words;

    // A node is a header, then its open items, then its live options.
    enum Header { fewest, option, next, size };
    int node_words() const { return size + open_words + words; }
};

struct BoardLoops {
    static constexpr Word none = ~Word(0);

    // Among a node's open items, the least (live options << 32 | item), or `none`.
    Word (*fewest)(const BoardView& board, const Word* node);

    // Writes the node that follows each live option of the node's item, and returns the offset of one in which every
    // item still has an option, or -1. Its `next` leads to the next such one in the same way.
    int (*expand)(const BoardView& board, const Word* node, Word* children);

    // Writes the board's masks and options with the dead options squeezed out.
    void (*squeeze)(const BoardView& board, const Word* live, Word* masks, int* options);
};

const BoardLoops& board_loops(int most_instructions);

}  // namespace xsat
