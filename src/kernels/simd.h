// The vector type of one instruction set. The including file defines EMLAPLACE_WIDTH (doubles in
// a vector) and EMLAPLACE_TARGET (the function attribute). All here has internal linkage, so that
// the variants cannot be confused at link time.
#pragma once

#include <cstdint>

#include "kernels/kernels.h"

#if EMLAPLACE_WIDTH > 2
#include <immintrin.h>
#endif

#define EMLAPLACE_KERNEL EMLAPLACE_TARGET static inline
#define EMLAPLACE_INLINE EMLAPLACE_KERNEL __attribute__((always_inline))
#define EMLAPLACE_UNROLL _Pragma("GCC unroll 16")

namespace emlaplace::simd {

constexpr Index kWidth = EMLAPLACE_WIDTH;
using Vec = double __attribute__((vector_size(kWidth * sizeof(double))));
using Bits = std::uint64_t __attribute__((vector_size(kWidth * sizeof(double))));

EMLAPLACE_INLINE Vec load(const double* from) {
  Vec v;
  __builtin_memcpy(&v, from, sizeof v);
  return v;
}
EMLAPLACE_INLINE void store(double* to, Vec v) { __builtin_memcpy(to, &v, sizeof v); }
EMLAPLACE_INLINE void add_to(double* to, Vec v) { store(to, load(to) + v); }
EMLAPLACE_INLINE Vec splat(double x) { return x - Vec{}; }
// b where either is NaN.
EMLAPLACE_INLINE Vec larger(Vec a, Vec b) { return a > b ? a : b; }

#if EMLAPLACE_WIDTH == 8
EMLAPLACE_INLINE Vec root(Vec v) { return _mm512_maskz_sqrt_pd(0xFF, v); }
EMLAPLACE_INLINE double total(Vec v) {
  const __m256d four =
      _mm512_maskz_extractf64x4_pd(0xF, v, 0) + _mm512_maskz_extractf64x4_pd(0xF, v, 1);
  const __m128d two = _mm256_castpd256_pd128(four) + _mm256_extractf128_pd(four, 1);
  return two[0] + two[1];
}
#elif EMLAPLACE_WIDTH == 4
EMLAPLACE_INLINE Vec root(Vec v) { return _mm256_sqrt_pd(v); }
EMLAPLACE_INLINE double total(Vec v) {
  const __m128d two = _mm256_castpd256_pd128(v) + _mm256_extractf128_pd(v, 1);
  return two[0] + two[1];
}
#else
EMLAPLACE_INLINE Vec root(Vec v) { return Vec{__builtin_sqrt(v[0]), __builtin_sqrt(v[1])}; }
EMLAPLACE_INLINE double total(Vec v) { return v[0] + v[1]; }
#endif

// log 2, split so that multiples of the first part are exact.
constexpr double kLog2High = 0x1.62e42fee00000p-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;

// Zero below -600, which keeps later products clear of the slow subnormal numbers.
EMLAPLACE_INLINE Vec exp(Vec x) {
  constexpr double kRounder = 0x1.8p52;
  const Vec rounded = x * 1.4426950408889634 + kRounder;
  const Vec twos = rounded - kRounder;
  const Vec r = (x - twos * kLog2High) - twos * kLog2Low;
  // Taylor's series to the 12th power, by Estrin's scheme.
  const Vec r2 = r * r;
  const Vec r4 = r2 * r2;
  const Vec low = (r * (1.0 / 6) + 0.5) + r2 * (r * (1.0 / 120) + 1.0 / 24);
  const Vec middle = (r * (1.0 / 5040) + 1.0 / 720) + r2 * (r * (1.0 / 362880) + 1.0 / 40320);
  const Vec high = (r * (1.0 / 39916800) + 1.0 / 3628800) + r2 * (1.0 / 479001600);
  const Vec series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
  const Vec power = series * (Vec)(((Bits)rounded + 1023) << 52);
  return x < -600.0 ? Vec{} : power;
}

// For finite x >= 0; subnormal numbers count as zero.
EMLAPLACE_INLINE Vec log(Vec x) {
  // x = 2^twos m, with m between sqrt(1/2) and sqrt(2).
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcd;
  constexpr std::uint64_t kOne = 0x3ff0000000000000;
  const Bits shifted = (Bits)x + (kOne - kRootHalf);
  const Vec twos = (Vec)((shifted >> 52) | 0x4330000000000000) - (0x1p52 + 1023);
  const Vec m = (Vec)((shifted & 0x000fffffffffffff) + kRootHalf);
  // log m = 2 atanh(s)
  const Vec s = (m - 1.0) / (m + 1.0);
  const Vec z = s * s;
  Vec series = splat(2.0 / 19);
  EMLAPLACE_UNROLL
  for (int odd = 17; odd >= 1; odd -= 2) series = series * z + 2.0 / odd;
  const Vec result = twos * kLog2High + (s * series + twos * kLog2Low);
  return x >= 0x1p-1022 ? result : x - kInfinity;
}

}  // namespace emlaplace::simd
