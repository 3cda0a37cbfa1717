// The innermost loops of the tables, on keys of one word, in one version for each instruction set.
#pragma once

#include "core/natural.hpp"

namespace xsat {

struct KeyLoops {
    static constexpr std::size_t overrun = 16;  // outputs need this many spare entries

    // The positions of the keys with key & mask == want, and how many they are.
    std::size_t (*select)(const Word* keys, std::size_t size, Word mask, Word want, std::uint32_t* out);

    // The positions of the keys that pass every check. A check is (item's bit, n, then n masks of options), and a
    // key passes if it has the bit or misses one of the masks.
    std::size_t (*viable)(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out);
};

const KeyLoops& key_loops(int most_instructions);

}  // namespace xsat
