// One component of an elliptical family: its centre and scatter matrix, for any scalar type.
#pragma once

#include "math/special.h"
#include "parameters/correlation.h"

namespace emlaplace {

// Raw parameters: d means, d log standard deviations, the numbers of correlation.h if
// `correlated`, and the log degrees of freedom if `heavy`.
struct EllipseLayout {
  Index d;
  bool correlated;
  bool heavy;

  Index log_df() const { return 2 * d + (correlated ? pairs(d) : 0); }
  Index width() const { return log_df() + (heavy ? 1 : 0); }

  // Statistics: the lower triangle of the moments of (1, e), with e about the current mean, in a
  // row-major square. Then the count, and the score and curvature of the log degrees of freedom.
  Index first(Index i) const { return (i + 1) * (d + 1); }
  Index second(Index i, Index j) const { return first(i) + j + 1; }
  Index count() const { return (d + 1) * (d + 1); }
  Index df_score() const { return count() + 1; }
  Index df_curvature() const { return count() + 2; }
  Index statistics_width() const { return count() + 3; }
};

template <class T>
struct Ellipse {
  EllipseLayout layout{};
  Square<T> factor;     // C, the scatter matrix's Cholesky factor
  Square<T> whitener;   // W, its inverse
  Square<T> precision;  // W' W
  T log_root = 0.0;     // log |C|
  std::vector<T> raw;

  Ellipse() = default;
  Ellipse(const EllipseLayout& shape, const T* at) : layout(shape), raw(at, at + shape.width()) {
    const Index d = layout.d;
    correlation_factor(layout.correlated ? at + 2 * d : nullptr, d, factor);
    for (Index i = 0; i < d; ++i) {
      const T sd = exp(at[d + i]);
      for (Index j = 0; j <= i; ++j) factor(i, j) *= sd;
      log_root += log(factor(i, i));
    }
    invert_lower(factor, whitener);
    lower_crossproduct(whitener, precision);
  }

  // The share of variable i's variance that the earlier variables leave unexplained.
  T unexplained(Index i) const {
    return factor(i, i) * factor(i, i) * exp(-2.0 * raw[layout.d + i]);
  }

  // Adds the gradient of -count log |C| - trace(W' W S) / 2 for the log standard deviations and
  // correlation numbers, given the lower triangle of B = W' W S W'.
  void add_scatter_gradient(const Square<T>& b, const T& count, T* out) const {
    const Index d = layout.d;
    for (Index i = 0; i < d; ++i) {
      T along = -count;
      for (Index j = 0; j <= i; ++j) along += b(i, j) * factor(i, j);
      out[d + i] += along;
      if (!layout.correlated) continue;
      along *= unexplained(i);
      for (Index j = 0; j < i; ++j) {
        const Index at = 2 * d + pairs(i) + j;
        out[at] += factor(i, i) * b(i, j) - raw[at] * along;
      }
    }
  }

  // Adds the gradient for weighted sums of residuals and of their outer products.
  void add_gradient(const std::vector<T>& first, const Square<T>& scatter, const T& count,
                    T* out) const {
    const Index d = layout.d;
    const Square<T> white = whiten(whitener, scatter);
    Square<T> b(d);
    for (Index i = 0; i < d; ++i) {
      for (Index j = 0; j < d; ++j) out[i] += precision(i, j) * first[j];
      for (Index m = i; m < d; ++m) {
        for (Index j = 0; j <= i; ++j) b(i, j) += whitener(m, i) * white(m, j);
      }
    }
    add_scatter_gradient(b, count, out);
  }

  // The squared length of W e.
  T distance(const T* e) const {
    T sum = 0.0;
    for (Index i = 0; i < layout.d; ++i) {
      T entry = 0.0;
      for (Index j = 0; j <= i; ++j) entry += whitener(i, j) * e[j];
      sum += entry * entry;
    }
    return sum;
  }
};

// The sums of residuals and of their outer products about a mean that has moved by `shift`.
template <class T>
void recentre(const EllipseLayout& layout, const double* statistics, const std::vector<T>& shift,
              std::vector<T>& first, Square<T>& scatter) {
  first.resize(layout.d);
  scatter.reset(layout.d);
  for (Index i = 0; i < layout.d; ++i) {
    first[i] = statistics[layout.first(i)] - statistics[0] * shift[i];
    for (Index j = 0; j <= i; ++j) {
      scatter(i, j) = statistics[layout.second(i, j)] - first[i] * shift[j] -
                      shift[i] * statistics[layout.first(j)];
      scatter(j, i) = scatter(i, j);
    }
  }
}

}  // namespace emlaplace
