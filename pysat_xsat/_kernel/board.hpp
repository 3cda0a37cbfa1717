// A cover laid out as bitsets for "branch".
#pragma once

#include "board_loops.hpp"
#include "cover.hpp"

namespace xsat {

struct alignas(64) CacheLine {
    Word words[8];
};

// Deeper in the search a board holds only the options that are still alive, and so has fewer words.
struct Board {
    BoardView view;
    std::vector<CacheLine> masks;
    std::vector<int> options;
};

struct Layout {
    explicit Layout(const Cover& cover);

    std::vector<Board> boards;  // the whole cover, then room for boards of two thirds of the words each
    std::vector<Word> root;     // the node in which all is open and alive, with no header
    std::vector<std::uint16_t> items;
    std::vector<Word> covers;
};

void set_first_bits(Word* words, int size, int bits);

}  // namespace xsat
