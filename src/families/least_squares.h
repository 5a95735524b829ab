// The auxiliary of one Gaussian response that is linear in p predictors x, seen or hidden.
//
// Raw parameters: p coefficients and the log standard deviation. Statistics: the lower triangle of
// the moments of (x, e), with e the residual at `current`, in a row-major square; then the count.
#pragma once

#include "math/small_matrix.h"
#include "parameters/prior.h"

namespace emlaplace {

class LeastSquares {
 public:
  LeastSquares(Index p, const double* current, const double* statistics)
      : p_(p), current_(current), statistics_(statistics) {}

  static Index size(Index p) { return (p + 1) * (p + 1) + 1; }
  double count() const { return statistics_[size(p_) - 1]; }
  double moment(Index i, Index j) const {
    return statistics_[std::max(i, j) * (p_ + 1) + std::min(i, j)];
  }

  // The sums of x e and then of e^2, for the residuals at other coefficients.
  template <class T>
  std::vector<T> products(const T* at) const {
    std::vector<T> out(p_ + 1);
    out[p_] = moment(p_, p_);
    for (Index i = 0; i < p_; ++i) {
      out[i] = moment(p_, i);
      for (Index j = 0; j < p_; ++j) out[i] -= moment(i, j) * (at[j] - current_[j]);
      out[p_] -= (at[i] - current_[i]) * (out[i] + moment(p_, i));
    }
    return out;
  }

  template <class T>
  void add_gradient(const T* at, T* out) const {
    const T precision = exp(-2.0 * at[p_]);
    const std::vector<T> sums = products(at);
    for (Index j = 0; j <= p_; ++j) out[j] += precision * sums[j];
    out[p_] -= count();
  }

  // Moves the first `open` coefficients to their best values.
  void maximise(const PriorTerm* prior, Index open, double* next) const {
    Square<double> system(open);
    Reals shift(open);
    for (Index i = 0; i < open; ++i) {
      const double pull = prior[i].b * exp(2 * current_[p_]);
      for (Index j = 0; j <= i; ++j) system(i, j) = moment(i, j);
      // The ridge holds still the coefficients of which the rows say nothing.
      system(i, i) += pull + 1e-13 * system(i, i) + 1e-200;
      shift[i] = moment(p_, i) + pull * (prior[i].a - current_[i]);
    }
    cholesky(system);
    cholesky_solve(system, shift.data());
    for (Index i = 0; i < open; ++i) next[i] += shift[i];
  }

  // Writes the statistics' last row as it would be about other coefficients.
  void shift(const double* to, double* statistics) const {
    const Reals sums = products(to);
    std::copy(sums.begin(), sums.end(), statistics + p_ * (p_ + 1));
  }

 private:
  Index p_;
  const double* current_;
  const double* statistics_;
};

// The M-step of standard deviations, of which some may be one.
class PooledSpreads {
 public:
  explicit PooledSpreads(Index pools) : squares_(pools, 0.0), counts_(pools, 0.0) {}

  void add(Index pool, double squares, double count, const PriorTerm& prior) {
    squares_[pool] += std::max(squares, 0.0) + 2 * prior.b;
    counts_[pool] += count + 2 * prior.a;
  }
  double log_sd(Index pool) const { return 0.5 * log(squares_[pool] / counts_[pool]); }

 private:
  Reals squares_;
  Reals counts_;
};

}  // namespace emlaplace
