// Quadratic forms and moments about a centre. The centre is subtracted first, so that a large
// offset in the data costs no precision.
#pragma once

#include "kernels/products.h"

namespace emlaplace::simd {

constexpr Index kRowVectors = 4;

// Adds to `squares` the squares of P entries of W e, from entry i on.
template <Index P>
EMLAPLACE_INLINE void add_whitened(const double* w, Index d, Index i, const double* e,
                                   Vec* squares) {
  Vec sums[P][kRowVectors] = {};
  for (Index j = 0; j < i + P; ++j) {
    EMLAPLACE_UNROLL
    for (Index u = 0; u < kRowVectors; ++u) {
      const Vec residual = load(e + (j * kRowVectors + u) * kWidth);
      EMLAPLACE_UNROLL
      for (Index m = 0; m < P; ++m) sums[m][u] += w[(i + m) * d + j] * residual;
    }
  }
  EMLAPLACE_UNROLL
  for (Index m = 0; m < P; ++m) {
    EMLAPLACE_UNROLL
    for (Index u = 0; u < kRowVectors; ++u) squares[u] += sums[m][u] * sums[m][u];
  }
}

EMLAPLACE_KERNEL void add_distance(const double* x, Index d, const double* mean, const double* w,
                                   double scale, double offset, Index n, double* work,
                                   double* out) {
  for (Index t = 0; t < n; t += kRowVectors * kWidth) {
    for (Index j = 0; j < d; ++j) {
      const double centre = mean[j];
      EMLAPLACE_UNROLL
      for (Index u = 0; u < kRowVectors; ++u) {
        store(work + (j * kRowVectors + u) * kWidth,
              load(x + j * kStride + t + u * kWidth) - centre);
      }
    }
    Vec squares[kRowVectors] = {};
    if (d % 2 == 1) add_whitened<1>(w, d, 0, work, squares);
    for (Index i = d % 2; i < d; i += 2) add_whitened<2>(w, d, i, work, squares);
    EMLAPLACE_UNROLL
    for (Index u = 0; u < kRowVectors; ++u)
      add_to(out + t + u * kWidth, offset + scale * squares[u]);
  }
}

EMLAPLACE_KERNEL void add_moments(const double* x, Index d, const double* mean, const double* r,
                                  Index n, double* work, double* out) {
  for (Index t = 0; t < n; t += kRowVectors * kWidth) {
    Vec weights[kRowVectors];
    EMLAPLACE_UNROLL
    for (Index u = 0; u < kRowVectors; ++u) {
      weights[u] = root(load(r + t + u * kWidth));
      store(work + t + u * kWidth, weights[u]);
    }
    for (Index j = 0; j < d; ++j) {
      const double centre = mean[j];
      EMLAPLACE_UNROLL
      for (Index u = 0; u < kRowVectors; ++u) {
        const Index at = j * kStride + t + u * kWidth;
        store(work + kStride + at, weights[u] * (load(x + at) - centre));
      }
    }
  }
  add_cross(work, d + 1, work, d + 1, n, true, out, d + 1);
}

template <bool Gaps>
EMLAPLACE_KERNEL void add_squares_of(const double* x, Index d, const double* terms, Index n,
                                     double* out) {
  for (Index t = 0; t < n; t += kRowVectors * kWidth) {
    Vec sums[kRowVectors] = {};
    double constant = 0;
    for (Index j = 0; j < d; ++j) {
      const double* term = terms + 3 * j;
      if (!Gaps) constant += term[2];
      EMLAPLACE_UNROLL
      for (Index u = 0; u < kRowVectors; ++u) {
        const Vec e = load(x + j * kStride + t + u * kWidth) - term[0];
        const Vec square = e * e;
        if constexpr (Gaps) {
          sums[u] = square >= 0.0 ? sums[u] + (term[2] - term[1] * square) : sums[u];
        } else {
          sums[u] -= term[1] * square;
        }
      }
    }
    EMLAPLACE_UNROLL
    for (Index u = 0; u < kRowVectors; ++u) add_to(out + t + u * kWidth, sums[u] + constant);
  }
}

EMLAPLACE_KERNEL void add_squares(const double* x, Index d, bool gaps, const double* terms, Index n,
                                  double* out) {
  (gaps ? add_squares_of<true> : add_squares_of<false>)(x, d, terms, n, out);
}

template <bool Gaps>
EMLAPLACE_KERNEL void add_column_moments_of(const double* x, Index d, const double* mean,
                                            const double* r, Index n, double* out) {
  const double count = Gaps ? 0 : sum(r, n);
  for (Index j = 0; j < d; ++j) {
    const double centre = mean[j];
    Vec sums[kRowVectors][3] = {};
    for (Index t = 0; t < n; t += kRowVectors * kWidth) {
      EMLAPLACE_UNROLL
      for (Index u = 0; u < kRowVectors; ++u) {
        Vec e = load(x + j * kStride + t + u * kWidth) - centre;
        Vec weight = load(r + t + u * kWidth);
        if constexpr (Gaps) {
          const auto seen = e >= -kInfinity;
          e = seen ? e : Vec{};
          weight = seen ? weight : Vec{};
          sums[u][0] += weight;
        }
        const Vec first = weight * e;
        sums[u][1] += first;
        sums[u][2] += first * e;
      }
    }
    out[3 * j] += count;
    EMLAPLACE_UNROLL
    for (Index m = Gaps ? 0 : 1; m < 3; ++m)
      out[3 * j + m] += total((sums[0][m] + sums[1][m]) + (sums[2][m] + sums[3][m]));
  }
}

EMLAPLACE_KERNEL void add_column_moments(const double* x, Index d, bool gaps, const double* mean,
                                         const double* r, Index n, double* out) {
  (gaps ? add_column_moments_of<true> : add_column_moments_of<false>)(x, d, mean, r, n, out);
}

}  // namespace emlaplace::simd
