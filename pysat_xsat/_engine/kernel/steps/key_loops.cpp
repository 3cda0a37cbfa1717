#include "steps/key_loops.hpp"

#include <array>

#include "core/instructions.hpp"

namespace xsat {
namespace {

namespace portable {

std::size_t select(const Word* keys, std::size_t size, Word mask, Word want, std::uint32_t* out) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size; ++i) {
        out[kept] = std::uint32_t(i);
        kept += (keys[i] & mask) == want;
    }
    return kept;
}

// Works on blocks of keys, in loops that compilers vectorise.
std::size_t viable(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out) {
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

constexpr KeyLoops loops{select, viable};

}  // namespace portable

#ifdef XSAT_X86

namespace avx2 {

// For each byte, the positions of its bits, one to a byte.
constexpr auto positions = [] {
    std::array<Word, 256> table{};
    for (unsigned bits = 0; bits < 256; ++bits)
        for (int bit = 7; bit >= 0; --bit)
            if (bits >> bit & 1) table[bits] = table[bits] << 8 | Word(bit);
    return table;
}();

// Eight keys, of which those in `present` exist.
struct Block {
    XSAT_AVX2 XSAT_INLINE Block(const Word* keys, std::size_t base, std::size_t size) {
        Word padded[8];
        const Word* from = keys + base;
        if (size - base < 8) {
            std::fill(std::copy(from, keys + size, padded), padded + 8, 0);
            from = padded, present = (1u << (size - base)) - 1;
        }
        low = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
        high = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from + 4));
    }

    XSAT_AVX2 XSAT_INLINE static unsigned bits_of(__m256i first, __m256i second) {
        return unsigned(_mm256_movemask_pd(_mm256_castsi256_pd(first)) | _mm256_movemask_pd(_mm256_castsi256_pd(second))
                                                                             << 4);
    }

    XSAT_AVX2 XSAT_INLINE static std::size_t emit(unsigned chosen, std::size_t base, std::uint32_t* out) {
        __m256i lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(std::int64_t(positions[chosen])));
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(out), _mm256_add_epi32(lanes, _mm256_set1_epi32(int(base))));
        return std::size_t(std::popcount(chosen));
    }

    unsigned present = 0xff;
    __m256i low, high;
};

XSAT_AVX2 XSAT_INLINE __m256i misses(__m256i keys, Word mask) {
    return _mm256_cmpeq_epi64(keys & _mm256_set1_epi64x(std::int64_t(mask)), _mm256_setzero_si256());
}

XSAT_AVX2 std::size_t select(const Word* keys, std::size_t size, Word mask, Word want, std::uint32_t* out) {
    __m256i wants = _mm256_set1_epi64x(std::int64_t(want)), masks = _mm256_set1_epi64x(std::int64_t(mask));
    std::size_t kept = 0;
    for (std::size_t base = 0; base < size; base += 8) {
        Block block(keys, base, size);
        unsigned chosen =
            Block::bits_of(_mm256_cmpeq_epi64(block.low & masks, wants), _mm256_cmpeq_epi64(block.high & masks, wants));
        kept += Block::emit(chosen & block.present, base, out + kept);
    }
    return kept;
}

XSAT_AVX2 std::size_t viable(const Word* keys, std::size_t size, Limbs checks, std::uint32_t* out) {
    std::size_t kept = 0;
    for (std::size_t base = 0; base < size; base += 8) {
        Block block(keys, base, size);
        __m256i low_dead = _mm256_setzero_si256(), high_dead = low_dead;
        for (std::size_t at = 0; at < checks.size(); at += 2 + checks[at + 1]) {
            __m256i low = misses(block.low, checks[at]), high = misses(block.high, checks[at]);
            for (Word mask : checks.subspan(at + 2, checks[at + 1]))
                low = _mm256_andnot_si256(misses(block.low, mask), low),
                high = _mm256_andnot_si256(misses(block.high, mask), high);
            low_dead |= low, high_dead |= high;
        }
        kept += Block::emit(~Block::bits_of(low_dead, high_dead) & block.present, base, out + kept);
    }
    return kept;
}

constexpr KeyLoops loops{select, viable};

}  // namespace avx2

namespace avx512 {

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

constexpr KeyLoops loops{select, viable};

}  // namespace avx512

#endif

}  // namespace

const KeyLoops& key_loops([[maybe_unused]] int most) {
#ifdef XSAT_X86
    if (int best = best_instructions(most)) return best == 2 ? avx512::loops : avx2::loops;
#endif
    return portable::loops;
}

}  // namespace xsat
