// The Gaussian likelihood of a moving average, for any scalar type, by Schur's algorithm for the
// Cholesky factor of a Toeplitz matrix.
//
// Two generators go from row to row. The first, u, is the row's column of the factor, times its
// pivot. The second, s, is shifted and then turned against u, so that its first entry vanishes.
#pragma once

#include <algorithm>

#include "math/small_matrix.h"
#include "math/special.h"

namespace emlaplace {

template <class T>
class BandedToeplitz {
 public:
  // The covariances begin at a lag of zero.
  BandedToeplitz(const std::vector<T>& covariances, const double* y, Index n)
      : n_(n), width_(length(covariances)), generators_(2 * (n + 1) * width_), errors_(y, y + n) {
    errors_.resize(n + width_, T(0.0));
    std::copy_n(covariances.begin(), width_, u(0));
    std::copy_n(covariances.begin() + 1, width_ - 1, s(0));
    for (Index t = 0; t < n; ++t) {
      const T precision = 1.0 / u(t)[0];
      const T turn = -(s(t)[0] * precision);
      add_scaled<T>(-(errors_[t] * precision), u(t) + 1, width_ - 1, errors_.data() + t + 1);
      std::copy_n(u(t), width_, u(t + 1));
      std::copy_n(s(t) + 1, width_ - 1, s(t + 1));
      add_scaled(turn, s(t), width_, u(t + 1));
      add_scaled(turn, u(t) + 1, width_ - 1, s(t + 1));
    }
  }

  T log_likelihood() {
    T sum = 0.0;
    for (Index t = 0; t < n_; ++t) sum += log(u(t)[0]) + errors_[t] * errors_[t] / u(t)[0];
    return -0.5 * (sum + static_cast<double>(n_) * kLogTwoPi);
  }

  // For the covariances, by the steps above in reverse.
  std::vector<T> gradient() {
    std::vector<T> for_u(width_, T(0.0)), for_s = for_u, shifted = for_u;
    std::vector<T> for_errors(n_ + width_, T(0.0));
    for (Index t = n_ - 1; t >= 0; --t) {
      const T precision = 1.0 / u(t)[0];
      const T turn = -(s(t)[0] * precision);
      const T gain = errors_[t] * precision;
      const T* later = for_errors.data() + t + 1;
      std::copy_n(for_s.begin(), width_ - 1, shifted.begin() + 1);
      const T for_turn = dot(for_u.data(), s(t), width_) + dot(shifted.data(), u(t), width_);
      const T for_gain = -dot(later, u(t) + 1, width_ - 1);
      for_s = shifted;
      add_scaled(turn, for_u.data(), width_, for_s.data());
      add_scaled(turn, shifted.data(), width_, for_u.data());
      add_scaled<T>(-gain, later, width_ - 1, for_u.data() + 1);
      for_s[0] -= for_turn * precision;
      for_u[0] += 0.5 * gain * gain - (for_turn * turn + for_gain * gain + 0.5) * precision;
      for_errors[t] = for_gain * precision - gain;
    }
    add_scaled(T(1.0), for_s.data(), width_ - 1, for_u.data() + 1);
    return for_u;
  }

 private:
  T* u(Index t) { return &generators_[2 * t * width_]; }
  T* s(Index t) { return u(t) + width_; }

  Index n_;
  Index width_;
  std::vector<T> generators_;
  std::vector<T> errors_;
};

}  // namespace emlaplace
