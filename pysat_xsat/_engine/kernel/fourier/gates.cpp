#include "fourier/gates.hpp"

#include "circuit/wide_residues.hpp"

namespace xsat::fourier {
namespace {

void evaluate(const Gates& gates, const Fields& fields, Residues* nodes) {
    const auto* term = gates.terms.data();
    for (auto [node, terms] : gates.list) {
        Word sums[lanes] = {};
        for (const auto* end = term + terms; term != end; ++term)
            for (int lane = 0; lane < lanes; ++lane)
                sums[lane] += Word(nodes[term->first][lane]) * nodes[term->second][lane];
        for (int lane = 0; lane < lanes; ++lane) nodes[node][lane] = fields.of[lane].from_products(sums[lane]);
    }
}

// The wide loops multiply the even and the odd lanes apart. Montgomery's reduction leaves each in the high half of a
// word.
#ifdef XSAT_X86
XSAT_AVX2 XSAT_INLINE __m256i half_of(const Residues& own, int half) {
    return _mm256_load_si256((const __m256i*)&own + half);
}
XSAT_AVX2 XSAT_INLINE __m256i plus(__m256i sum, __m256i left, __m256i right) {
    return _mm256_add_epi64(sum, _mm256_mul_epu32(left, right));
}

XSAT_AVX2 void evaluate_avx2(const Gates& gates, const Fields& fields, Residues* nodes) {
    const auto* term = gates.terms.data();
    for (auto [node, terms] : gates.list) {
        __m256i even[2] = {}, odd[2] = {};
        for (const auto* end = term + terms; term != end; ++term) {
            for (int half : {0, 1}) {
                const __m256i left = half_of(nodes[term->first], half), right = half_of(nodes[term->second], half);
                even[half] = plus(even[half], left, right);
                odd[half] = plus(odd[half], odd_lanes(left), odd_lanes(right));
            }
        }
        for (int half : {0, 1}) {
            const __m256i prime = half_of(fields.primes, half), inverse = half_of(fields.negated_inverses, half);
            const __m256i low = plus(even[half], _mm256_mul_epu32(even[half], inverse), prime);
            const __m256i high = plus(odd[half], _mm256_mul_epu32(odd[half], odd_lanes(inverse)), odd_lanes(prime));
            const __m256i all = _mm256_blend_epi32(odd_lanes(low), high, 0xaa);
            _mm256_store_si256((__m256i*)&nodes[node] + half, reduced(all, prime));
        }
    }
}

XSAT_AVX512 XSAT_INLINE __m512i plus(__m512i sum, __m512i left, __m512i right) {
    return _mm512_add_epi64(sum, _mm512_mul_epu32(left, right));
}

XSAT_AVX512 void evaluate_avx512(const Gates& gates, const Fields& fields, Residues* nodes) {
    const __m512i prime = _mm512_load_si512(&fields.primes), inverse = _mm512_load_si512(&fields.negated_inverses);
    const auto* term = gates.terms.data();
    for (auto [node, terms] : gates.list) {
        __m512i even{}, odd{};
        for (const auto* end = term + terms; term != end; ++term) {
            const __m512i left = _mm512_load_si512(nodes + term->first),
                          right = _mm512_load_si512(nodes + term->second);
            even = plus(even, left, right), odd = plus(odd, odd_lanes(left), odd_lanes(right));
        }
        even = plus(even, _mm512_mul_epu32(even, inverse), prime);
        odd = plus(odd, _mm512_mul_epu32(odd, odd_lanes(inverse)), odd_lanes(prime));
        const __m512i all = _mm512_mask_blend_epi32(0xaaaa, odd_lanes(even), odd);
        _mm512_store_si512(nodes + node, _mm512_min_epu32(all, _mm512_sub_epi32(all, prime)));
    }
}
#endif

}  // namespace

GateLoop* gate_loop([[maybe_unused]] int instructions) {
#ifdef XSAT_X86
    if (int best = best_instructions(instructions)) return best == 2 ? evaluate_avx512 : evaluate_avx2;
#endif
    return evaluate;
}

}  // namespace xsat::fourier
