// The E-step within one row of an elliptical family. Its hidden variables are the missing values
// and, for Student's t, the factor that scales the row's precision.
#pragma once

#include "families/ellipse.h"

namespace emlaplace {

// The log-density of a t in d dimensions, but for the determinant, at a squared distance.
template <class T>
struct StudentTail {
  T df;
  double d;
  T constant;

  StudentTail(const T& log_df, Index dimensions)
      : df(exp(log_df)),
        d(static_cast<double>(dimensions)),
        constant(log_gamma_ratio(0.5 * df, 0.5 * d) - 0.5 * d * kLogTwoPi) {}

  T log_density(const T& distance) const {
    return constant - 0.5 * (df + d) * log1p(distance / df);
  }
};

// The expectation of a row's hidden scale.
inline double expected_scale(const StudentTail<SecondOrder>& tail, double distance) {
  const double df = value_of(tail.df);
  return (df + tail.d) / (df + distance);
}

// The derivative of a t's log-density for the log degrees of freedom.
template <class T>
T df_score(const StudentTail<SecondOrder>& tail, const T& distance) {
  const double df = value_of(tail.df);
  return tail.constant.derivative.value - 0.5 * df * log1p(distance / df) +
         0.5 * (df + tail.d) * distance / (df + distance);
}

// A row of the precision matrix times the way from the observed values to the centre.
template <class T>
T pull(const T* precision, const T* centre, const double* y, Index step, Index d) {
  T sum = 0.0;
  for (Index j = 0; j < d; ++j) {
    if (!std::isnan(y[j * step])) sum += precision[j] * (centre[j] - y[j * step]);
  }
  return sum;
}

inline Pack pull(const Pack* precision, const Pack* centre, const double* y, Index step, Index d) {
  static_assert(sizeof(Pack) == kLanes * sizeof(double));
  Pack sum;
  kernels().pull_lanes(precision->at, centre->at, y, step, d, sum.at);
  return sum;
}

// With T a Pack, it serves several components at once.
template <class T>
class EllipseRow {
 public:
  explicit EllipseRow(const Ellipse<T>& ellipse) : ellipse_(ellipse), pull_(ellipse.layout.d) {}

  // Reads a row whose values lie `step` apart.
  void read(const double* y, Index step) {
    const Index d = ellipse_.layout.d;
    missing_.resize(d + 1);
    Index m = 0;
    for (Index j = 0; j < d; ++j) {
      missing_[m] = j;
      m += std::isnan(y[j * step]) ? 1 : 0;
    }
    missing_.resize(m);
    condition();
    for (Index a = 0; a < m; ++a)
      pull_[a] = pull(&ellipse_.precision(missing_[a], 0), ellipse_.centre.data(), y, step, d);
  }

  // The expectation of the a-th missing value, less its centre.
  T expected(Index a) const {
    T sum = covariance()(a, 0) * pull_[0];
    for (Index b = 1; b < length(missing_); ++b) sum += covariance()(a, b) * pull_[b];
    return sum;
  }
  // Of the row that was read, with those in its gaps. Its distance is that of the observed values.
  void write_residual(const double* y, Index step, T* out) const {
    for (Index j = 0; j < ellipse_.layout.d; ++j) out[j] = y[j * step] - ellipse_.centre[j];
    for (Index a = 0; a < length(missing_); ++a) out[missing_[a]] = expected(a);
  }
  const std::vector<Index>& missing() const { return missing_; }
  Index observed() const { return ellipse_.layout.d - length(missing_); }
  const Square<T>& covariance() const { return law_->covariance; }
  const T& log_root_change() const { return law_->log_root_change; }

  // Calls add(at, value) for each conditional covariance, with its place among the statistics.
  template <class Add>
  void each_covariance(Add add) const {
    for (Index a = 0; a < length(missing_); ++a) {
      for (Index b = 0; b <= a; ++b)
        add(ellipse_.layout.second(missing_[a], missing_[b]), covariance()(a, b));
    }
  }

 private:
  void condition() {
    if (!ellipse_.few_gaps.empty() && !missing_.empty() && length(missing_) <= 2) {
      law_ = &ellipse_.few_gaps[Conditional<T>::place(missing_.front(), missing_.back())];
      return;
    }
    law_ = &own_;
    if (missing_ != previous_) own_.set(ellipse_.precision, previous_ = missing_);
  }

  const Ellipse<T>& ellipse_;

  std::vector<T> pull_;
  std::vector<Index> missing_;
  std::vector<Index> previous_;  // the gaps that `own_` is for
  Conditional<T> own_;
  const Conditional<T>* law_ = nullptr;
};

}  // namespace emlaplace
