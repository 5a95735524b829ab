// What the rows so far say of a sequence's diffuse first states, u.
//
// The filter carries every mean as an *affine* function of u: a coefficient for each element, and
// then a constant (de Jong, 1991). Each error is then one row of a weighted regression on u, which
// is solved as it goes by Gentleman's (1973) rotations. That stays accurate when the first rows
// hardly tell the states apart, as with a long season.
#pragma once

#include "kalman/system.h"
#include "math/special.h"

namespace emlaplace {

template <class T>
class DiffuseStart {
 public:
  explicit DiffuseStart(const Series& series)
      : b_(length(series.diffuse)), precisions_(b_, T(0.0)), upper_(b_ * (b_ + 1), T(0.0)) {
    for (const Index a : series.diffuse) sizes_.push_back(series.sizes[a]);
  }

  Index rank() const { return rank_; }

  // Takes in an error, whose coefficients before `first` are zero, and returns its log-density
  // given the earlier ones. `x` is overwritten. `scale` is the size of its diffuse part at first.
  T learn(T* x, Index first, const T& variance, double scale) {
    const double least = first < b_ ? negligible(x, scale) : 0;
    T weight = 1.0 / variance;
    for (Index j = first; j < b_; ++j) {
      T* row = &upper_[j * (b_ + 1)];
      if (!settled(j)) {
        const double size = std::abs(value_of(x[j]));
        if (!(size * sizes_[j] > least)) continue;
        precisions_[j] = weight * x[j] * x[j];
        for (Index k = j; k <= b_; ++k) row[k] = x[k] / x[j];
        ++rank_;
        return -log(value_of(x[j]) < 0 ? -x[j] : x[j]);
      }
      const T own = x[j];
      const T total = precisions_[j] + weight * own * own;
      const T kept = precisions_[j] / total;
      const T taken = weight * own / total;
      for (Index k = j + 1; k <= b_; ++k) {
        const T before = x[k];
        x[k] -= own * row[k];
        row[k] = kept * row[k] + taken * before;
      }
      precisions_[j] = total;
      weight *= kept;
    }
    return -0.5 * (kLogTwoPi - log(weight) + weight * x[b_] * x[b_]);
  }

  // Rewrites an affine function as one of independent standard normals. Returns whether the rows
  // determine it.
  bool standardise(T* x, double scale) const {
    const double least = rank_ < b_ ? negligible(x, scale) : 0;
    bool determined = true;
    for (Index j = 0; j < b_; ++j) {
      if (!settled(j)) {
        determined = determined && !(std::abs(value_of(x[j])) * sizes_[j] > least);
        x[j] = 0.0;
        continue;
      }
      const T own = x[j];
      const T* row = &upper_[j * (b_ + 1)];
      for (Index k = j + 1; k <= b_; ++k) x[k] -= own * row[k];
      x[j] = own / sqrt(precisions_[j]);
    }
    return determined;
  }

  // Where the rows leave some of u open, this makes the flat law that of the directions which they
  // settle. It does not depend on the parameters.
  double log_volume() const {
    if (rank_ == b_) return 0;
    Square<double> gram(b_);
    for (Index i = 0; i < b_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        for (Index k = i; k < b_; ++k) {
          gram(i, j) += value_of(upper_[i * (b_ + 1) + k]) * value_of(upper_[j * (b_ + 1) + k]);
        }
      }
      if (!settled(i)) gram(i, i) = 1;
    }
    cholesky(gram);
    double sum = 0;
    for (Index i = 0; i < b_; ++i) sum -= log(gram(i, i));
    return sum;
  }

 private:
  bool settled(Index j) const { return value_of(precisions_[j]) != 0; }

  double negligible(const T* x, double scale) const {
    for (Index j = 0; j < b_; ++j) scale += std::abs(value_of(x[j])) * sizes_[j];
    return 1e-10 * scale;
  }

  Index b_;
  Index rank_ = 0;
  Reals sizes_;
  // Row j of this unit triangle, times (u, 1), is normal about zero with that precision.
  std::vector<T> precisions_;
  std::vector<T> upper_;
};

}  // namespace emlaplace
