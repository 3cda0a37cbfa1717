// All that depends on the compiler or the system, each with a fallback in standard C++. XSAT_STANDARD picks those.
#pragma once

#include <compare>
#include <cstdint>
#include <cstdlib>
#include <cstring>

#if defined(__GNUC__) && !defined(XSAT_STANDARD)
#define XSAT_GNU
#define XSAT_INLINE __attribute__((always_inline)) inline
#define XSAT_NOINLINE __attribute__((noinline))
#define XSAT_UNROLL _Pragma("GCC unroll 4")
#define XSAT_UNROLL_FULLY _Pragma("GCC unroll 16")
#else
#define XSAT_INLINE inline
#define XSAT_NOINLINE
#define XSAT_UNROLL
#define XSAT_UNROLL_FULLY
#endif

// Functions for wider instructions, chosen at run time.
#if defined(XSAT_GNU) && defined(__x86_64__)
#define XSAT_X86
#define XSAT_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define XSAT_AVX512 __attribute__((target("avx512f,avx512vl,avx512bw,avx512dq,avx512vpopcntdq,bmi,bmi2,popcnt")))
#endif

// The sanitizers only watch what malloc hands out.
#if defined(XSAT_GNU) && defined(__linux__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#include <sys/mman.h>
#define XSAT_MAP_PAGES
#ifdef __GLIBC__
#include <malloc.h>
#define XSAT_TRIM_HEAP
#endif
#endif

namespace xsat {

using Word = std::uint64_t;

#if defined(XSAT_GNU) && defined(__SIZEOF_INT128__)

__extension__ typedef unsigned __int128 DoubleWord;

// Each leaves the result modulo the type's range, and says whether it overflowed.
template <class Number>
bool add_overflows(Number left, Number right, Number& sum) {
    return __builtin_add_overflow(left, right, &sum);
}
template <class Number>
bool multiply_overflows(Number left, Number right, Number& product) {
    return __builtin_mul_overflow(left, right, &product);
}

inline void prefetch(const void* address) { __builtin_prefetch(address); }

#else

struct DoubleWord {
    DoubleWord(Word value = 0) : high(0), low(value) {}
    DoubleWord(Word upper, Word lower) : high(upper), low(lower) {}
    explicit operator Word() const { return low; }
    explicit operator bool() const { return high | low; }

    friend auto operator<=>(const DoubleWord&, const DoubleWord&) = default;
    friend DoubleWord operator|(DoubleWord a, DoubleWord b) { return {a.high | b.high, a.low | b.low}; }
    friend DoubleWord operator+(DoubleWord a, DoubleWord b) {
        return {a.high + b.high + (a.low + b.low < a.low), a.low + b.low};
    }
    friend DoubleWord operator*(DoubleWord a, DoubleWord b) {
        const Word half = 0xffffffff, a0 = a.low & half, a1 = a.low >> 32, b0 = b.low & half, b1 = b.low >> 32;
        const Word middle = a1 * b0 + (a0 * b0 >> 32), other = a0 * b1 + (middle & half);
        return {a1 * b1 + (middle >> 32) + (other >> 32) + a.high * b.low + a.low * b.high, a.low * b.low};
    }
    DoubleWord operator>>(int bits) const { return bits == 64 ? high : (std::abort(), 0); }  // only whole words move
    DoubleWord operator<<(int bits) const { return {bits == 64 ? low : (std::abort(), 0), 0}; }

    Word high, low;
};

template <class Number>
bool add_overflows(Number left, Number right, Number& sum) {
    return (sum = left + right) < left;
}

inline bool multiply_overflows(Word left, Word right, Word& product) {
    return product = left * right, (DoubleWord(left) * right).high;
}

inline bool multiply_overflows(DoubleWord left, DoubleWord right, DoubleWord& product) {
    DoubleWord cross = DoubleWord(left.high) * right.low + DoubleWord(left.low) * right.high;
    product = left * right;
    return (left.high && right.high) || cross.high || product.high < cross.low;
}

inline void prefetch(const void*) {}

#endif

// sum = left + right + carry, and the carry out. Compilers keep that in a flag only for the intrinsic.
XSAT_INLINE unsigned char add_with_carry(unsigned char carry, Word left, Word right, Word& sum) {
#ifdef XSAT_X86
    unsigned long long total;
    carry = __builtin_ia32_addcarryx_u64(carry, left, right, &total);
    return sum = total, carry;
#else
    const bool wrapped = add_overflows(left, right, sum);
    return add_overflows(sum, Word(carry), sum) | wrapped;
#endif
}

// The high word of a product: a number below `size`, in proportion to the hash.
inline std::size_t scaled(Word hash, std::size_t size) { return std::size_t(Word(DoubleWord(hash) * size >> 64)); }

// Large blocks come straight from the system: they grow without a copy, and leave no holes when they are freed.
namespace pages {

constexpr std::size_t mapped_from = 1 << 18, huge = 1 << 21;

inline void release(void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef XSAT_MAP_PAGES
    if (bytes >= mapped_from) return void(munmap(block, bytes));
#endif
    std::free(block);
}

// The heap keeps what planning and handed-on tables have freed, and large blocks would come on top of that.
inline void trim_heap() {
#ifdef XSAT_TRIM_HEAP
    malloc_trim(0);
#endif
}

// Null on failure, which leaves the old block as it was.
inline void* grow(void* block, [[maybe_unused]] std::size_t old_bytes, std::size_t bytes) {
#ifdef XSAT_MAP_PAGES
    if (bytes >= mapped_from) {
        // A huge page's stretch that began in small pages would stay in them.
        bool remap = old_bytes >= (bytes < huge ? mapped_from : huge);
        void* grown = remap ? mremap(block, old_bytes, bytes, MREMAP_MAYMOVE)
                            : mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (grown == MAP_FAILED) return nullptr;
        madvise(grown, bytes, MADV_HUGEPAGE);
        if (!remap && block) std::memcpy(grown, block, old_bytes), release(block, old_bytes);
        return grown;
    }
#endif
    return std::realloc(block, bytes);
}

}  // namespace pages

}  // namespace xsat
