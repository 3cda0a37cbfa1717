// Several residues of prime_field.hpp in one register. The even and the odd lanes are multiplied apart.
#pragma once

#include "core/instructions.hpp"

#ifdef XSAT_X86
namespace xsat {

XSAT_AVX2 XSAT_INLINE __m256i odd_lanes(__m256i all) { return _mm256_shuffle_epi32(all, 0xf5); }
XSAT_AVX512 XSAT_INLINE __m512i odd_lanes(__m512i all) { return _mm512_shuffle_epi32(all, _MM_PERM_DDBB); }

// From below twice the prime.
XSAT_AVX2 XSAT_INLINE __m256i reduced(__m256i values, __m256i prime) {
    return _mm256_min_epu32(values, _mm256_sub_epi32(values, prime));
}

}  // namespace xsat
#endif
