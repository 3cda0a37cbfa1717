// Puts a table that hashing has made back in order, so that later steps can merge.
#pragma once

#include "steps/step.hpp"

namespace xsat {

// A radix sort from the lowest digit up, which skips the bits that no key uses. `spare` is overwritten.
inline void sort_table(Table& table, Table& spare, const std::vector<Word>& present, StepContext& context) {
    const std::size_t words = present.size(), limbs = table.limbs, size = table.size;
    const int digit = std::clamp(int(std::bit_width(size)) - 1, 4, 11);
    spare.limbs = table.limbs;
    spare.reserve(size, int(words));
    std::vector<std::size_t> starts;
    for (std::size_t word = 0; word < words; ++word) {
        for (Word rest = present[word]; rest;) {
            const int shift = std::countr_zero(rest);
            const Word mask = (Word(1) << digit) - 1;
            rest &= ~(mask << shift);
            starts.assign(mask + 2, 0);
            for (std::size_t entry = 0; entry < size; ++entry)
                ++starts[(table.keys[entry * words + word] >> shift & mask) + 1];
            std::partial_sum(starts.begin(), starts.end(), starts.begin());
            for (std::size_t entry = 0; entry < size; ++entry) {
                std::size_t at = starts[table.keys[entry * words + word] >> shift & mask]++;
                Keys<0>{int(words)}.copy(&spare.keys[at * words], &table.keys[entry * words]);
                Sums<0>{table.limbs}.copy(&spare.values[at * limbs], &table.values[entry * limbs]);
                if (entry % 65536 == 65535) context.pulse.beat(3e5);
            }
            std::swap(table.keys, spare.keys), std::swap(table.values, spare.values);
            context.spent += double(size * (1 + words + limbs) + mask);
        }
    }
    table.is_sorted = true;
}

}  // namespace xsat
