// Operations on plain matrices and vectors, which need neither padding nor alignment.
#pragma once

#include "kernels/simd.h"

namespace emlaplace::simd {

EMLAPLACE_KERNEL void add_multiple(double weight, const double* x, Index count, double* out) {
  Index i = 0;
  for (; i + kWidth <= count; i += kWidth) add_to(out + i, weight * load(x + i));
  for (; i < count; ++i) out[i] += weight * x[i];
}

EMLAPLACE_KERNEL double dot(const double* x, const double* y, Index count) {
  Vec sums{};
  Index i = 0;
  for (; i + kWidth <= count; i += kWidth) sums += load(x + i) * load(y + i);
  double sum = total(sums);
  for (; i < count; ++i) sum += x[i] * y[i];
  return sum;
}

EMLAPLACE_KERNEL void rotate(double cosine, double sine, Index count, double* a, double* b) {
  Index i = 0;
  for (; i + kWidth <= count; i += kWidth) {
    const Vec first = load(a + i);
    store(a + i, cosine * first + sine * load(b + i));
    store(b + i, cosine * load(b + i) - sine * first);
  }
  for (; i < count; ++i) {
    const double first = a[i];
    a[i] = cosine * first + sine * b[i];
    b[i] = cosine * b[i] - sine * first;
  }
}

constexpr Index kPanelRows = 2 * kWidth;

// Q columns of a product, for the `rows` of a panel that has some columns of the left factor.
template <Index Q>
EMLAPLACE_KERNEL void product_tile(const double* panel, const Index* used, Index count,
                                   const double* b, Index inner, Index rows, Index step,
                                   double* out) {
  Vec sums[Q][2] = {};
  for (Index m = 0; m < count; ++m) {
    const Vec upper = load(panel + m * kPanelRows);
    const Vec lower = load(panel + m * kPanelRows + kWidth);
    EMLAPLACE_UNROLL
    for (Index j = 0; j < Q; ++j) {
      sums[j][0] += upper * b[j * inner + used[m]];
      sums[j][1] += lower * b[j * inner + used[m]];
    }
  }
  EMLAPLACE_UNROLL
  for (Index j = 0; j < Q; ++j) {
    double column[kPanelRows];
    double* to = rows == kPanelRows ? out + j * step : column;
    store(to, sums[j][0]);
    store(to + kWidth, sums[j][1]);
    for (Index i = 0; rows < kPanelRows && i < rows; ++i) out[j * step + i] = column[i];
  }
}

// Columns that are zero in a panel's rows are left out, as most of a factor's indicators are.
EMLAPLACE_KERNEL void multiply(const double* a, const double* b, Index n, Index inner, Index p,
                               double* out) {
  constexpr Index kColumns = 4;
  Reals panel(inner * kPanelRows);
  std::vector<Index> used(inner);
  for (Index first = 0; first < n; first += kPanelRows) {
    const Index rows = n - first < kPanelRows ? n - first : kPanelRows;
    Index count = 0;
    for (Index m = 0; m < inner; ++m) {
      const double* column = a + m * n + first;
      Index zeros = 0;
      while (zeros < rows && column[zeros] == 0) ++zeros;
      if (zeros == rows) continue;
      for (Index i = 0; i < rows; ++i) panel[count * kPanelRows + i] = column[i];
      used[count++] = m;
    }
    for (Index j = 0; j < p; j += j + kColumns <= p ? kColumns : 1) {
      const auto tile = j + kColumns <= p ? product_tile<kColumns> : product_tile<1>;
      tile(panel.data(), used.data(), count, b + j * inner, inner, rows, n, out + j * n + first);
    }
  }
}

}  // namespace emlaplace::simd
