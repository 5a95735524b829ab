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

template <class T>
class EllipseRow {
 public:
  explicit EllipseRow(const Ellipse<T>& ellipse) : ellipse_(ellipse), residual_(ellipse.layout.d) {}

  // Reads a row whose values lie `step` apart.
  void read(const double* y, Index step) {
    const Index d = ellipse_.layout.d;
    missing_.swap(previous_);
    missing_.clear();
    for (Index j = 0; j < d; ++j) {
      const bool absent = std::isnan(y[j * step]);
      if (absent) missing_.push_back(j);
      residual_[j] = absent ? T(0.0) : y[j * step] - ellipse_.centre[j];
    }
    if (missing_ != previous_) condition();
    const Index m = length(missing_);
    for (Index a = 0; a < m; ++a) {
      pull_[a] = 0.0;
      for (Index j = 0; j < d; ++j) pull_[a] -= ellipse_.precision(missing_[a], j) * residual_[j];
    }
    for (Index a = 0; a < m; ++a) {
      for (Index b = 0; b < m; ++b) residual_[missing_[a]] += covariance_(a, b) * pull_[b];
    }
  }

  // With the missing values at their expectations. Its distance is that of the observed values.
  const std::vector<T>& residual() const { return residual_; }
  const std::vector<Index>& missing() const { return missing_; }
  Index observed() const { return ellipse_.layout.d - length(missing_); }
  // Of the missing values, given the others.
  const Square<T>& covariance() const { return covariance_; }
  // What to add to log |C| to get that of the observed values.
  const T& log_root_change() const { return log_root_change_; }

  // Adds the conditional covariance to the second moments.
  void add_covariance(double weight, T* statistics) const {
    for (Index a = 0; a < length(missing_); ++a) {
      for (Index b = 0; b <= a; ++b) {
        statistics[ellipse_.layout.second(missing_[a], missing_[b])] += weight * covariance_(a, b);
      }
    }
  }

 private:
  void condition() {
    const Index m = length(missing_);
    pull_.resize(m);
    block_.reset(m);
    for (Index a = 0; a < m; ++a) {
      for (Index b = 0; b <= a; ++b) block_(a, b) = ellipse_.precision(missing_[a], missing_[b]);
    }
    cholesky(block_);
    log_root_change_ = 0.0;
    for (Index a = 0; a < m; ++a) log_root_change_ += log(block_(a, a));
    invert_lower(block_, inverse_);
    lower_crossproduct(inverse_, covariance_);
  }

  const Ellipse<T>& ellipse_;
  std::vector<T> residual_;
  std::vector<T> pull_;
  std::vector<Index> missing_;
  std::vector<Index> previous_;
  Square<T> block_;
  Square<T> inverse_;
  Square<T> covariance_;
  T log_root_change_ = 0.0;
};

}  // namespace emlaplace
