// The terms of Student's t that differ from row to row.
#pragma once

#include "kernels/simd.h"

namespace emlaplace::simd {

// The second term restores what the sum with one lost.
EMLAPLACE_INLINE Vec log1p(Vec x) {
  const Vec sum = 1.0 + x;
  return sum < kInfinity ? log(sum) + (x - (sum - 1.0)) / sum : sum;
}

EMLAPLACE_KERNEL void add_student(const double* distance, const double* dimensions, double df,
                                  Index n, double* out) {
  for (Index t = 0; t < n; t += kWidth) {
    add_to(out + t, -0.5 * (df + load(dimensions + t)) * log1p(load(distance + t) * (1 / df)));
  }
}

EMLAPLACE_KERNEL void student_weights(double* distance, const double* dimensions, double df,
                                      const double* r, Index n, double* sums) {
  Vec score{};
  Vec curvature{};
  for (Index t = 0; t < n; t += kWidth) {
    const Vec squared = load(distance + t);
    const Vec weight = load(r + t);
    const Vec inverse = 1.0 / (df + squared);
    const Vec scale = (df + load(dimensions + t)) * inverse;
    const Vec tail = -0.5 * df * log1p(squared * (1 / df));
    score += weight * (tail + 0.5 * scale * squared);
    curvature += weight * (tail + df * squared * inverse * (1.0 - 0.5 * scale));
    store(distance + t, weight * scale);
  }
  sums[0] += total(score);
  sums[1] += total(curvature);
}

}  // namespace emlaplace::simd
