// The innermost loops, in one version for each instruction set. The processor is asked at run time.
#pragma once

#include "natural.hpp"

namespace xsat {

struct Simd {
    static constexpr Word none = ~Word(0);
    static constexpr std::size_t overrun = 16;  // outputs need this many spare entries

    const char* name;

    // Among the open items, the least (live options << 32 | item), or `none`. Word w of item i's options is
    // masks[w * stride + i], and `open` has a bit for each of 8 * groups items.
    Word (*fewest)(const Word* masks, int stride, const Word* live, int words, const Word* open, int groups);

    // Squeezes the dead options out of such masks.
    void (*squeeze)(const Word* masks, int stride, const Word* live, int words, Word* out);

    // The positions of the keys with key & mask == want, and how many they are.
    std::size_t (*select)(const Word* keys, std::size_t size, Word mask, Word want, std::uint32_t* out);

    // The positions of the keys that pass every check. A check is (item's bit, n, then n masks of options), and a
    // key passes if it has the bit or misses one of the masks.
    std::size_t (*viable)(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out);
};

// 0 is portable, 1 is AVX2 and 2 is AVX-512. Gives the best that the processor has, up to `most`.
const Simd& simd(int most);

}  // namespace xsat
