// One component of an elliptical family: its centre and scatter matrix, for any scalar type.
#pragma once

#include "families/conditional.h"
#include "math/special.h"
#include "parameters/correlation.h"

namespace emlaplace {

// Raw parameters: d means, or p coefficients for each response in turn; d log standard deviations;
// the numbers of correlation.h if `correlated`; and the log degrees of freedom if `heavy`.
struct EllipseLayout {
  Index d;
  bool correlated;
  bool heavy;
  Index p = 0;  // covariates

  Index each() const { return std::max<Index>(p, 1); }
  Index centres() const { return d * each(); }
  Index numbers() const { return centres() + d; }
  Index log_df() const { return numbers() + (correlated ? pairs(d) : 0); }
  Index width() const { return log_df() + (heavy ? 1 : 0); }

  // Statistics: the lower triangle of the moments of (1, e, x), with e about the current centre, in
  // a row-major square. Then the count, and the score and curvature of the log degrees of freedom.
  Index moment(Index i, Index j) const { return std::max(i, j) * (1 + d + p) + std::min(i, j); }
  Index regressor(Index a) const { return p > 0 ? 1 + d + a : 0; }
  Index gram(Index a, Index b) const { return moment(regressor(a), regressor(b)); }
  Index first(Index i, Index a) const { return moment(i + 1, regressor(a)); }
  Index second(Index i, Index j) const { return moment(i + 1, j + 1); }
  Index count() const { return (1 + d + p) * (1 + d + p); }
  Index df_score() const { return count() + 1; }
  Index df_curvature() const { return count() + 2; }
  Index statistics_width() const { return count() + 3; }

  template <class T>
  void add_df_gradient(const double* current, const T* at, const double* statistics, T* out) const {
    const Index df = log_df();
    out[df] += statistics[df_score()] + statistics[df_curvature()] * (at[df] - current[df]);
  }
};

template <class T>
struct Ellipse {
  EllipseLayout layout{};
  Square<T> factor;     // C, the scatter matrix's Cholesky factor
  Square<T> whitener;   // W, its inverse
  Square<T> precision;  // W' W
  T log_root = 0.0;     // log |C|
  std::vector<T> raw;
  std::vector<T> centre;  // zero where there are covariates, since rows then come as residuals

  std::vector<Conditional<T>> few_gaps;  // empty, unless it is worth having them at hand

  Ellipse() = default;
  Ellipse(const EllipseLayout& shape, const T* at) : layout(shape), raw(at, at + shape.width()) {
    const Index d = layout.d;
    centre.assign(d + layout.p, T(0.0));
    if (layout.p == 0) std::copy_n(at, d, centre.begin());
    correlation_factor(layout.correlated ? at + layout.numbers() : nullptr, d, factor);
    for (Index i = 0; i < d; ++i) {
      const T sd = exp(at[layout.centres() + i]);
      for (Index j = 0; j <= i; ++j) factor(i, j) *= sd;
      log_root += log(factor(i, i));
    }
    invert_lower(factor, whitener);
    lower_crossproduct(whitener, precision);
  }

  // The share of variable i's variance that the earlier variables leave unexplained.
  T unexplained(Index i) const {
    return factor(i, i) * factor(i, i) * exp(-2.0 * raw[layout.centres() + i]);
  }

  // Adds the gradient of -count log |C| - trace(W' W S) / 2 for the log standard deviations and
  // correlation numbers, given the lower triangle of B = W' W S W'.
  void add_scatter_gradient(const Square<T>& b, const T& count, T* out) const {
    const Index d = layout.d;
    for (Index i = 0; i < d; ++i) {
      T along = -count;
      for (Index j = 0; j <= i; ++j) along += b(i, j) * factor(i, j);
      out[layout.centres() + i] += along;
      if (!layout.correlated) continue;
      along *= unexplained(i);
      for (Index j = 0; j < i; ++j) {
        const Index at = layout.numbers() + pairs(i) + j;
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
      for (Index a = 0, each = layout.each(); a < each; ++a) {
        for (Index j = 0; j < d; ++j) out[i * each + a] += precision(i, j) * first[j * each + a];
      }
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

// The sums of the residuals times each regressor, and of their outer products, about a centre whose
// parameters have moved by `shift`.
template <class T>
void recentre(const EllipseLayout& layout, const double* statistics, const std::vector<T>& shift,
              std::vector<T>& first, Square<T>& scatter) {
  const Index each = layout.each();
  first.resize(layout.centres());
  scatter.reset(layout.d);
  for (Index i = 0; i < layout.d; ++i) {
    for (Index a = 0; a < each; ++a) {
      T& sum = first[i * each + a] = statistics[layout.first(i, a)];
      for (Index b = 0; b < each; ++b) sum -= statistics[layout.gram(a, b)] * shift[i * each + b];
    }
    for (Index j = 0; j <= i; ++j) {
      T sum = statistics[layout.second(i, j)];
      for (Index a = 0; a < each; ++a) {
        sum -= first[i * each + a] * shift[j * each + a] +
               shift[i * each + a] * statistics[layout.first(j, a)];
      }
      scatter(j, i) = scatter(i, j) = sum;
    }
  }
}

}  // namespace emlaplace
