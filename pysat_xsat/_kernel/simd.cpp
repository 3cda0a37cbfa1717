#include "simd.hpp"

#include <bit>

#if defined(__x86_64__)
// GCC 12 mistakes the placeholder vectors in its own header for uninitialised reads.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#define XSAT_INLINE __attribute__((always_inline)) inline

namespace xsat {
namespace {

namespace portable {

XSAT_INLINE Word fewest(const Word* masks, int stride, const Word* live, int words, const Word* open, int groups) {
    Word best = Simd::none;
    for (int base = 0; base < 8 * groups; base += 64) {
        Word items = open[base / 64];
        if (8 * groups - base < 64) items &= (Word(1) << (8 * groups - base)) - 1;
        for (; items; items &= items - 1) {
            Word item = base + std::countr_zero(items), count = 0;
            for (int word = 0; word < words; ++word) count += std::popcount(masks[word * stride + item] & live[word]);
            if (!count) return item;
            best = std::min(best, count << 32 | item);
        }
    }
    return best;
}

void squeeze(const Word* masks, int stride, const Word* live, int words, Word* out) {
    for (int word = 0, at = 0; word < words; ++word) {
        for (Word bits = live[word]; bits; bits &= bits - 1, ++at) {
            Word* row = out + at / 64 * stride;
            if (at % 64 == 0) std::fill_n(row, stride, 0);
            int from = std::countr_zero(bits);
            for (int item = 0; item < stride; ++item) row[item] |= (masks[word * stride + item] >> from & 1) << at % 64;
        }
    }
}

std::size_t select(const Word* keys, std::size_t size, Word mask, Word want, std::uint32_t* out) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size; ++i) {
        out[kept] = std::uint32_t(i);
        kept += (keys[i] & mask) == want;
    }
    return kept;
}

// Works on blocks of keys, in loops that compilers vectorise.
XSAT_INLINE std::size_t viable(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out) {
    constexpr std::size_t block = 16;
    std::size_t kept = 0;
    for (std::size_t base = 0; base < size; base += block) {
        std::size_t count = std::min(block, size - base);
        Word key[block] = {}, dead[block] = {};
        std::copy_n(keys + base, count, key);
        for (std::size_t at = 0; at < checks.size(); at += 2 + checks[at + 1]) {
            Word stuck[block];
            for (std::size_t i = 0; i < block; ++i) stuck[i] = -Word(!(key[i] & checks[at]));
            for (Word mask : checks.subspan(at + 2, checks[at + 1]))
                for (std::size_t i = 0; i < block; ++i) stuck[i] &= -Word((key[i] & mask) != 0);
            for (std::size_t i = 0; i < block; ++i) dead[i] |= stuck[i];
        }
        for (std::size_t i = 0; i < count; ++i) {
            out[kept] = std::uint32_t(base + i);
            kept += !dead[i];
        }
    }
    return kept;
}

constexpr Simd loops{"portable", fewest, squeeze, select, viable};

}  // namespace portable

#if defined(__x86_64__)

#define XSAT_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define XSAT_AVX512 __attribute__((target("avx512f,avx512vl,avx512bw,avx512dq,avx512vpopcntdq,bmi,bmi2,popcnt")))

namespace avx2 {

XSAT_AVX2 Word fewest(const Word* masks, int stride, const Word* live, int words, const Word* open, int groups) {
    return portable::fewest(masks, stride, live, words, open, groups);
}

XSAT_AVX2 void squeeze(const Word* masks, int stride, const Word* live, int words, Word* out) {
    for (int word = 0, at = 0; word < words; at += std::popcount(live[word++])) {
        Word bits = live[word];
        if (!bits) continue;
        const Word* from = masks + word * stride;
        Word* row = out + at / 64 * stride;
        int shift = at % 64;
        if (!shift) std::fill_n(row, stride, 0);
        bool spills = shift + std::popcount(bits) > 64;
        for (int item = 0; item < stride; ++item) {
            Word packed = _pext_u64(from[item], bits);
            row[item] |= packed << shift;
            if (spills) row[stride + item] = packed >> (64 - shift);
        }
    }
}

XSAT_AVX2 std::size_t viable(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out) {
    return portable::viable(keys, size, checks, out);
}

constexpr Simd loops{"avx2", fewest, squeeze, portable::select, viable};

}  // namespace avx2

namespace avx512 {

template <int Words>
XSAT_AVX512 XSAT_INLINE Word fewest_of(const Word* masks, int stride, const Word* live, int words, const Word* open,
                                       int groups) {
    auto open_bytes = reinterpret_cast<const std::uint8_t*>(open);
    __m512i best = _mm512_set1_epi64(-1), items = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    for (int group = 0; group < groups; ++group, items = _mm512_add_epi64(items, _mm512_set1_epi64(8))) {
        if (!Words && !open_bytes[group]) continue;
        __m512i counts = _mm512_setzero_si512();
        for (int word = 0; word < (Words ? Words : words); ++word) {
            __m512i options = _mm512_loadu_si512(masks + word * stride + 8 * group);
            options = _mm512_and_si512(options, _mm512_set1_epi64(std::int64_t(live[word])));
            counts = _mm512_add_epi64(counts, _mm512_popcnt_epi64(options));
        }
        best = _mm512_mask_min_epu64(best, open_bytes[group], best, _mm512_or_si512(_mm512_slli_epi64(counts, 32), items));
    }
    return _mm512_reduce_min_epu64(best);
}

XSAT_AVX512 Word fewest(const Word* masks, int stride, const Word* live, int words, const Word* open, int groups) {
    switch (words) {
        case 1: return fewest_of<1>(masks, stride, live, words, open, groups);
        case 2: return fewest_of<2>(masks, stride, live, words, open, groups);
        case 3: return fewest_of<3>(masks, stride, live, words, open, groups);
        case 4: return fewest_of<4>(masks, stride, live, words, open, groups);
        default: return fewest_of<0>(masks, stride, live, words, open, groups);
    }
}

// Sixteen keys, of which those in `present` exist.
struct Block {
    XSAT_AVX512 XSAT_INLINE Block(const Word* keys, std::size_t base, std::size_t size)
        : present(__mmask16(size - base >= 16 ? 0xffff : (1u << (size - base)) - 1)),
          low(_mm512_maskz_loadu_epi64(__mmask8(present), keys + base)),
          high(_mm512_maskz_loadu_epi64(__mmask8(present >> 8), keys + base + 8)) {}

    XSAT_AVX512 XSAT_INLINE static std::size_t emit(__mmask16 chosen, std::size_t base, std::uint32_t* out) {
        __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        lanes = _mm512_add_epi32(lanes, _mm512_set1_epi32(int(base)));
        _mm512_storeu_si512(out, _mm512_mask_compress_epi32(lanes, chosen, lanes));
        return std::size_t(std::popcount(unsigned(chosen)));
    }

    __mmask16 present;
    __m512i low, high;
};

XSAT_AVX512 std::size_t select(const Word* keys, std::size_t size, Word mask, Word want, std::uint32_t* out) {
    __m512i masks = _mm512_set1_epi64(std::int64_t(mask)), wants = _mm512_set1_epi64(std::int64_t(want));
    std::size_t kept = 0;
    for (std::size_t base = 0; base < size; base += 16) {
        Block block(keys, base, size);
        __mmask16 chosen = _mm512_kunpackb(_mm512_cmpeq_epi64_mask(_mm512_and_si512(block.high, masks), wants),
                                           _mm512_cmpeq_epi64_mask(_mm512_and_si512(block.low, masks), wants));
        kept += Block::emit(chosen & block.present, base, out + kept);
    }
    return kept;
}

XSAT_AVX512 std::size_t viable(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out) {
    std::size_t kept = 0;
    for (std::size_t base = 0; base < size; base += 16) {
        Block block(keys, base, size);
        __mmask16 alive = block.present;
        for (std::size_t at = 0; at < checks.size() && alive; at += 2 + checks[at + 1]) {
            __m512i bit = _mm512_set1_epi64(std::int64_t(checks[at]));
            __mmask8 low = _mm512_testn_epi64_mask(block.low, bit), high = _mm512_testn_epi64_mask(block.high, bit);
            for (Word mask : checks.subspan(at + 2, checks[at + 1])) {
                __m512i option = _mm512_set1_epi64(std::int64_t(mask));
                low = _mm512_mask_test_epi64_mask(low, block.low, option);
                high = _mm512_mask_test_epi64_mask(high, block.high, option);
            }
            alive = _kandn_mask16(_mm512_kunpackb(high, low), alive);
        }
        kept += Block::emit(alive, base, out + kept);
    }
    return kept;
}

constexpr Simd loops{"avx512", fewest, avx2::squeeze, select, viable};

}  // namespace avx512

#endif

}  // namespace

const Simd& simd([[maybe_unused]] int most) {
#if defined(__x86_64__)
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
    if (most >= 2 && has_avx512) return avx512::loops;
    if (most >= 1 && has_avx2) return avx2::loops;
#endif
    return portable::loops;
}

}  // namespace xsat
