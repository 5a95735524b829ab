// Kernels::recur() for so few states that the wait between rows, not the arithmetic, is its cost.
#pragma once

#include <optional>

#include "kernels/simd.h"

namespace emlaplace::simd {

// x = (x M) c, on numbers or on vectors of them. Returns the sum of the new x.
template <Index K, class T>
EMLAPLACE_INLINE T advance(const double (&m)[K][K], const T* c, Index stride, T (&x)[K]) {
  T next[K];
  EMLAPLACE_UNROLL
  for (Index j = 0; j < K; ++j) {
    T sums[2] = {x[0] * m[0][j], x[1] * m[1][j]};
    EMLAPLACE_UNROLL
    for (Index i = 2; i < K; ++i) sums[i % 2] += x[i] * m[i][j];
    next[j] = (sums[0] + sums[1]) * c[j * stride];
  }
  T mass = x[0] = next[0];
  EMLAPLACE_UNROLL
  for (Index j = 1; j < K; ++j) mass += x[j] = next[j];
  return mass;
}

#if EMLAPLACE_WIDTH > 2
// A whole block is cut into one run of rows for each lane. The recursion is linear, so the product
// of each run's matrices tells where the next run starts, and then all can go side by side. That is
// K + 1 times the arithmetic, which pays for up to four states with AVX-512, and three with AVX2.
constexpr Index kRun = kBlock / kWidth;

// Transposes a square whose rows are `from_step` apart, into rows `to_step` apart.
EMLAPLACE_INLINE void transpose(const double* from, Index from_step, double* to, Index to_step) {
#if EMLAPLACE_WIDTH == 4
  Vec pairs[kWidth];
  EMLAPLACE_UNROLL
  for (Index i = 0; i < kWidth; i += 2) {
    const Vec first = load(from + i * from_step);
    const Vec second = load(from + (i + 1) * from_step);
    pairs[i] = _mm256_unpacklo_pd(first, second);
    pairs[i + 1] = _mm256_unpackhi_pd(first, second);
  }
  EMLAPLACE_UNROLL
  for (Index i = 0; i < 2; ++i) {
    store(to + i * to_step, _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x20));
    store(to + (i + 2) * to_step, _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x31));
  }
#else
  const __m512i low = _mm512_set_epi64(11, 3, 10, 2, 9, 1, 8, 0);
  const __m512i high = _mm512_set_epi64(15, 7, 14, 6, 13, 5, 12, 4);
  Vec rows[4][kWidth];
  EMLAPLACE_UNROLL
  for (Index i = 0; i < kWidth; ++i) rows[0][i] = load(from + i * from_step);
  EMLAPLACE_UNROLL
  for (Index round = 0; round < 3; ++round) {
    EMLAPLACE_UNROLL
    for (Index i = 0; i < kWidth; ++i) {
      rows[round + 1][i] = _mm512_permutex2var_pd(rows[round][i / 2], i % 2 == 0 ? low : high,
                                                  rows[round][i / 2 + kWidth / 2]);
    }
  }
  EMLAPLACE_UNROLL
  for (Index i = 0; i < kWidth; ++i) store(to + i * to_step, rows[3][i]);
#endif
}

// The place of the i-th of `count` things in the direction of `step`.
constexpr Index in_order(Index i, Index count, Index step) { return step > 0 ? i : count - 1 - i; }

// The state before each run, lifted if the run would leave it under `least`. Returns the number of
// lifts, or nothing if some run needs more than one.
template <Index K>
EMLAPLACE_KERNEL std::optional<Index> run_starts(const double (&m)[K][K], const Vec (&c)[K][kRun],
                                                 Index step, double least, const double* state,
                                                 Vec (&starts)[K]) {
  Vec product[K][K] = {};
  EMLAPLACE_UNROLL
  for (Index i = 0; i < K; ++i) product[i][i] = splat(1);
  for (Index t = 0; t < kRun; ++t) {
    EMLAPLACE_UNROLL
    for (Index i = 0; i < K; ++i) advance(m, &c[0][in_order(t, kRun, step)], kRun, product[i]);
  }
  double across[kWidth][K][K];
  EMLAPLACE_UNROLL
  for (Index i = 0; i < K; ++i) {
    EMLAPLACE_UNROLL
    for (Index j = 0; j < K; ++j) {
      EMLAPLACE_UNROLL
      for (Index lane = 0; lane < kWidth; ++lane) across[lane][i][j] = product[i][j][lane];
    }
  }
  double x[K];
  for (Index j = 0; j < K; ++j) x[j] = state[j];
  Index lifts = 0;
  for (Index run = 0; run < kWidth; ++run) {
    const Index lane = in_order(run, kWidth, step);
    const double one = 1;
    for (Index j = 0; j < K; ++j) starts[j][lane] = x[j];
    const double mass = advance(across[lane], &one, 0, x);
    if (mass < least) {
      if (mass * kLift < least) return std::nullopt;
      ++lifts;
      for (Index j = 0; j < K; ++j) {
        starts[j][lane] *= kLift;
        x[j] *= kLift;
      }
    }
  }
  return lifts;
}

// Changes nothing if it returns nothing.
template <Index K>
EMLAPLACE_KERNEL std::optional<Index> recur_in_runs(const double (&m)[K][K], Index step,
                                                    double least, double* state, double* c) {
  double* block = c - in_order(0, kBlock, step);
  Vec runs[K][kRun];
  for (Index j = 0; j < K; ++j) {
    for (Index t = 0; t < kRun; t += kWidth)
      transpose(block + j * kStride + t, kRun, reinterpret_cast<double*>(&runs[j][t]), kWidth);
  }
  Vec starts[K] = {};
  const std::optional<Index> lifts = run_starts(m, runs, step, least, state, starts);
  if (!lifts) return lifts;
  Vec x[K];
  EMLAPLACE_UNROLL
  for (Index j = 0; j < K; ++j) x[j] = starts[j];
  for (Index t = 0; t < kRun; ++t) {
    const Index row = in_order(t, kRun, step);
    advance(m, &runs[0][row], kRun, x);
    EMLAPLACE_UNROLL
    for (Index j = 0; j < K; ++j) runs[j][row] = x[j];
  }
  for (Index j = 0; j < K; ++j) {
    for (Index t = 0; t < kRun; t += kWidth)
      transpose(reinterpret_cast<double*>(&runs[j][t]), kWidth, block + j * kStride + t, kRun);
    state[j] = c[j * kStride + (kBlock - 1) * step];
  }
  return lifts;
}
#endif

template <Index K>
EMLAPLACE_KERNEL Index recur_few(const double* matrix, Index count, Index step, double least,
                                 double* state, double* c) {
  double m[K][K];
  double x[K];
  for (Index i = 0; i < K; ++i) {
    x[i] = state[i];
    for (Index j = 0; j < K; ++j) m[i][j] = matrix[i * kLanes + j];
  }
#if EMLAPLACE_WIDTH > 2
  if constexpr (K <= (kWidth == 8 ? 4 : 3)) {
    const auto done = count == kBlock ? recur_in_runs(m, step, least, state, c) : std::nullopt;
    if (done) return *done;
  }
#endif
  Index lifts = 0;
  for (Index t = 0; t < count; ++t, c += step) {
    if (__builtin_expect(advance(m, c, kStride, x) < least, 0)) {
      ++lifts;
      EMLAPLACE_UNROLL
      for (Index j = 0; j < K; ++j) x[j] *= kLift;
    }
    EMLAPLACE_UNROLL
    for (Index j = 0; j < K; ++j) c[j * kStride] = x[j];
  }
  for (Index i = 0; i < K; ++i) state[i] = x[i];
  return lifts;
}

}  // namespace emlaplace::simd
