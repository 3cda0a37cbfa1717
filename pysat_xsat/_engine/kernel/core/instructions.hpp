// What the files with a version of their loops for each instruction set share.
#pragma once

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

#define XSAT_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define XSAT_AVX512 __attribute__((target("avx512f,avx512vl,avx512bw,avx512dq,avx512vpopcntdq,bmi,bmi2,popcnt")))

namespace xsat {

// 0 is portable, 1 is AVX2 and 2 is AVX-512. Gives the best that the processor has, up to `most`.
inline int best_instructions([[maybe_unused]] int most) {
#if defined(__x86_64__)
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
    if (most >= 2 && has_avx512) return 2;
    if (most >= 1 && has_avx2) return 1;
#endif
    return 0;
}

}  // namespace xsat
