#include "search/clause_loops.hpp"

#include "core/instructions.hpp"

namespace xsat {
namespace {

// One block of clauses stays in registers while the rows pass.
XSAT_INLINE std::ptrdiff_t scan(ClauseRows met, ClauseRows undecided, std::size_t size, const Word* before, Word* open,
                                Word* units) {
    constexpr std::size_t block = clause_block;
    std::ptrdiff_t count = 0;
    for (std::size_t base = 0; base < size; base += block) {
        Word left[block], once[block] = {}, twice[block] = {}, broken = 0;
        std::copy_n(before + base, block, left);
        for (const Word* row : met)
            for (std::size_t at = 0; at < block; ++at) left[at] &= ~row[base + at];
        for (const Word* row : undecided)
            for (std::size_t at = 0; at < block; ++at)
                twice[at] |= once[at] & row[base + at], once[at] |= row[base + at];
        for (std::size_t at = 0; at < block; ++at)
            broken |= left[at] & ~once[at], twice[at] = left[at] & ~twice[at], count += std::popcount(left[at]);
        if (broken) return -1;
        std::copy_n(left, block, open + base), std::copy_n(twice, block, units + base);
    }
    return count;
}

#ifdef XSAT_X86
XSAT_AVX2 std::ptrdiff_t scan_avx2(ClauseRows met, ClauseRows undecided, std::size_t size, const Word* before,
                                   Word* open, Word* units) {
    return scan(met, undecided, size, before, open, units);
}

XSAT_AVX512 std::ptrdiff_t scan_avx512(ClauseRows met, ClauseRows undecided, std::size_t size, const Word* before,
                                       Word* open, Word* units) {
    return scan(met, undecided, size, before, open, units);
}
#endif

}  // namespace

ClauseScan* clause_scan([[maybe_unused]] int most) {
#ifdef XSAT_X86
    if (int best = best_instructions(most)) return best == 2 ? scan_avx512 : scan_avx2;
#endif
    return scan;
}

}  // namespace xsat
