// Matrix products over a block of rows.
#pragma once

#include "kernels/simd.h"

namespace emlaplace::simd {

// The side of a square of sums that fits in the registers.
constexpr Index kTile = kWidth == 8 ? 4 : 3;

template <Index P, Index Q, bool Lower>
EMLAPLACE_KERNEL void cross_tile(const double* a, const double* b, Index n, double* out,
                                 Index step) {
  Vec sums[P][Q] = {};
  for (Index t = 0; t < n; t += kWidth) {
    Vec right[Q];
    EMLAPLACE_UNROLL
    for (Index j = 0; j < Q; ++j) right[j] = load(b + j * kStride + t);
    EMLAPLACE_UNROLL
    for (Index i = 0; i < P; ++i) {
      const Vec left = load(a + i * kStride + t);
      EMLAPLACE_UNROLL
      for (Index j = 0; j < Q; ++j) {
        if (!Lower || j <= i) sums[i][j] += left * right[j];
      }
    }
  }
  EMLAPLACE_UNROLL
  for (Index i = 0; i < P; ++i) {
    EMLAPLACE_UNROLL
    for (Index j = 0; j < Q; ++j) {
      if (!Lower || j <= i) out[i * step + j] += total(sums[i][j]);
    }
  }
}

// P columns of a against q columns of b, and then against a triangle if `lower`.
template <Index P>
EMLAPLACE_KERNEL void cross_strip(const double* a, const double* b, Index q, Index n, bool lower,
                                  double* out, Index step) {
  Index j = 0;
  for (; j + kTile <= q; j += kTile)
    cross_tile<P, kTile, false>(a, b + j * kStride, n, out + j, step);
  for (; j < q; ++j) cross_tile<P, 1, false>(a, b + j * kStride, n, out + j, step);
  if (lower) cross_tile<P, P, true>(a, b + q * kStride, n, out + q, step);
}

EMLAPLACE_KERNEL void add_cross(const double* a, Index p, const double* b, Index q, Index n,
                                bool lower, double* out, Index step) {
  for (Index i = 0; i < p; i += kTile) {
    const Index left = p - i;
    const auto strip = left >= kTile ? cross_strip<kTile>
                       : left == 3   ? cross_strip<3>
                       : left == 2   ? cross_strip<2>
                                     : cross_strip<1>;
    strip(a + i * kStride, b, lower ? i : q, n, lower, out + i * step, step);
  }
}

EMLAPLACE_KERNEL void add_combinations(const double* matrix, Index step, Index p, const double* in,
                                       Index q, Index n, double* out) {
  constexpr Index kVectors = 4;
  for (Index t = 0; t < n; t += kVectors * kWidth) {
    for (Index i = 0; i < p; ++i) {
      Vec sums[kVectors] = {};
      for (Index j = 0; j < q; ++j) {
        const double coefficient = matrix[i * step + j];
        EMLAPLACE_UNROLL
        for (Index u = 0; u < kVectors; ++u) {
          sums[u] += coefficient * load(in + j * kStride + t + u * kWidth);
        }
      }
      EMLAPLACE_UNROLL
      for (Index u = 0; u < kVectors; ++u) add_to(out + i * kStride + t + u * kWidth, sums[u]);
    }
  }
}

EMLAPLACE_KERNEL void scale_rows(const double* in, Index p, const double* w, Index n, double* out) {
  for (Index j = 0; j < p; ++j) {
    for (Index t = 0; t < n; t += kWidth) {
      store(out + j * kStride + t, load(w + t) * load(in + j * kStride + t));
    }
  }
}

EMLAPLACE_KERNEL void add_product(double a, const double* x, const double* y, double b,
                                  const double* z, Index n, double* out) {
  for (Index t = 0; t < n; t += kWidth)
    add_to(out + t, a * load(x + t) * load(y + t) + b * load(z + t));
}

EMLAPLACE_KERNEL void divide(const double* a, const double* b, Index p, Index n, double* out) {
  for (Index j = 0; j < p * kStride; j += kStride) {
    for (Index t = j; t < j + n; t += kWidth) store(out + t, load(a + t) / load(b + t));
  }
}

EMLAPLACE_KERNEL void add_constant(double value, Index n, double* out) {
  for (Index t = 0; t < n; t += kWidth) add_to(out + t, splat(value));
}

EMLAPLACE_KERNEL double sum(const double* x, Index n) {
  Vec even{};
  Vec odd{};
  for (Index t = 0; t < n; t += 2 * kWidth) {
    even += load(x + t);
    odd += load(x + t + kWidth);
  }
  return total(even + odd);
}

}  // namespace emlaplace::simd
