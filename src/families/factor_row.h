// The E-step within one row of a factor analyser, for any scalar type. The factors z are normal
// with unit variances, and variable j is mean[j] + loadings[j] . z plus noise.
//
// Raw parameters, for each variable: its mean, its q loadings and its noise's log standard
// deviation; and then the numbers of any correlations between the factors. A variance can be nearly
// zero, so the factors' precision is built by rotations and used only in solves: its explicit
// inverse would lose twice the digits.
#pragma once

#include "parameters/correlation.h"

namespace emlaplace {

// The law of q factors, from the numbers of their correlations, or from null.
template <class T>
struct FactorLaw {
  FactorLaw(const T* numbers, Index q) : z(numbers) {
    correlation_factor(numbers, q, factor);
    invert_lower(factor, whitener);
    lower_crossproduct(whitener, precision);
  }

  // Adds the gradient for the numbers, given the lower triangle of the sum of `count` rows' z z'.
  void add_gradient(Square<T> scatter, const T& count, T* out) const {
    const Index q = factor.size();
    for (Index i = 0; i < q; ++i) {
      for (Index j = 0; j < i; ++j) scatter(j, i) = scatter(i, j);
    }
    const Square<T> b = product(product(precision, scatter), transposed(whitener));
    for (Index i = 1; i < q; ++i) {
      T along = -count;
      for (Index j = 0; j <= i; ++j) along += b(i, j) * factor(i, j);
      along *= factor(i, i) * factor(i, i);
      for (Index j = 0; j < i; ++j) {
        out[pairs(i) + j] += factor(i, i) * b(i, j) - z[pairs(i) + j] * along;
      }
    }
  }

  const T* z;
  Square<T> factor;
  Square<T> whitener;
  Square<T> precision;
};

template <class T>
class FactorRow {
 public:
  FactorRow(const T* raw, Index d, Index q, bool correlated)
      : raw_(raw),
        law_(correlated ? raw + d * (q + 2) : nullptr, q),
        root_(law_.precision),
        d_(d),
        q_(q),
        precision_(d),
        leverage_(d * q),
        explained_(d),
        x_(q + 1, T(1.0)),
        residual_(d),
        seen_(d, 2) {
    cholesky(root_);
    for (Index j = 0; j < d; ++j) precision_[j] = exp(-2.0 * variable(j)[q + 1]);
  }

  // Whether a row, whose values lie `step` apart, has the gaps of the last one that was read.
  bool has_same_gaps(const double* y, Index step) const {
    for (Index j = 0; j < d_; ++j) {
      if (seen_[j] != (std::isnan(y[j * step]) ? 0 : 1)) return false;
    }
    return true;
  }

  void read(const double* y, Index step) {
    if (!has_same_gaps(y, step)) condition(y, step);
    T* z = x_.data() + 1;
    std::fill_n(z, q_, T(0.0));
    for (const Index j : observed_) {
      residual_[j] = y[j * step] - variable(j)[0];
      const T scaled = residual_[j] * precision_[j];
      for (Index f = 0; f < q_; ++f) z[f] += variable(j)[f + 1] * scaled;
    }
    cholesky_solve(lower_, z);
    for (const Index j : observed_) {
      for (Index f = 0; f < q_; ++f) residual_[j] -= variable(j)[f + 1] * z[f];
    }
  }

  const FactorLaw<T>& law() const { return law_; }
  const std::vector<Index>& observed() const { return observed_; }
  // One, and then the factors' expectations.
  const T* x() const { return x_.data(); }
  const T& precision(Index j) const { return precision_[j]; }

  // The expectation of x[i] times variable j's noise or, for i = q + 1, of its square; each times
  // the hidden scale of a Student's row, whose own expectation is `scale`.
  T product(Index j, Index i, const T& scale) const {
    const T scaled = scale * residual_[j];
    if (i > q_) return scaled * residual_[j] + explained_[j];
    return i == 0 ? scaled : x_[i] * scaled - leverage_[j * q_ + i - 1];
  }

  // The Gaussian log-density is this constant, less half the squared distance.
  const T& log_constant() const { return log_constant_; }

  T distance() const {
    T sum = 0.0;
    for (Index f = 0; f < q_; ++f) {
      T white = root_(f, f) * x_[f + 1];
      for (Index g = f + 1; law_.z != nullptr && g < q_; ++g) white += root_(g, f) * x_[g + 1];
      sum += white * white;
    }
    for (const Index j : observed_) sum += residual_[j] * residual_[j] * precision_[j];
    return sum;
  }

  Square<T> covariance() const {
    Square<T> inverse;
    Square<T> out;
    invert_lower(lower_, inverse);
    lower_crossproduct(inverse, out);
    return out;
  }

  // The expectation, under these factors' posterior, of minus the logarithm of another's.
  T cross_entropy(const FactorRow& other) const {
    Square<T> inverse;
    invert_lower(lower_, inverse);
    T sum = 0.5 * static_cast<double>(q_) * kLogTwoPi;
    for (Index a = 0; a < q_; ++a) {
      T gap = 0.0;
      for (Index i = a; i < q_; ++i) {
        gap += other.lower_(i, a) * (x_[i + 1] - other.x_[i + 1]);
        T ratio = 0.0;
        for (Index m = a; m <= i; ++m) ratio += inverse(i, m) * other.lower_(m, a);
        sum += 0.5 * ratio * ratio;
      }
      sum += 0.5 * gap * gap - log(other.lower_(a, a));
    }
    return sum;
  }

 private:
  const T* variable(Index j) const { return raw_ + j * (q_ + 2); }

  void condition(const double* y, Index step) {
    observed_.clear();
    lower_ = root_;
    log_constant_ = 0.0;
    for (Index j = 0; j < d_; ++j) {
      seen_[j] = std::isnan(y[j * step]) ? 0 : 1;
      if (seen_[j] == 0) continue;
      observed_.push_back(j);
      log_constant_ -= variable(j)[q_ + 1] + 0.5 * kLogTwoPi;
      T* column = &leverage_[j * q_];
      const T root = sqrt(precision_[j]);
      for (Index f = 0; f < q_; ++f) column[f] = variable(j)[f + 1] * root;
      cholesky_update(lower_, column);
    }
    for (Index f = 0; f < q_; ++f) log_constant_ -= log(lower_(f, f) / root_(f, f));
    for (const Index j : observed_) {
      T* own = &leverage_[j * q_];
      std::copy_n(variable(j) + 1, q_, own);
      cholesky_solve(lower_, own);
      explained_[j] = 0.0;
      for (Index f = 0; f < q_; ++f) explained_[j] += own[f] * variable(j)[f + 1];
    }
  }

  const T* raw_;
  FactorLaw<T> law_;
  Square<T> root_;  // of its precision
  Index d_;
  Index q_;
  std::vector<T> precision_;
  Square<T> lower_;           // the Cholesky factor of the factors' precision
  std::vector<T> leverage_;   // their covariance times each variable's loadings
  std::vector<T> explained_;  // the variance of loadings . z
  T log_constant_ = 0.0;
  std::vector<T> x_;
  std::vector<T> residual_;
  std::vector<char> seen_;
  std::vector<Index> observed_;
};

}  // namespace emlaplace
