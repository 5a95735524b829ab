// The stationary law of a chain, by Grassmann, Taksar and Heyman's elimination. It never subtracts,
// so it stays accurate where the chain hardly ever moves.
#pragma once

#include <stdexcept>
#include <utility>

#include "math/small_matrix.h"

namespace emlaplace {

// The states of one of several separate chains.
struct Span {
  Index head;
  Index size;
};

// For chains of some sizes, one after another.
inline std::vector<Span> spans_of(const std::vector<Index>& sizes, Index states) {
  std::vector<Span> out;
  out.reserve(sizes.size());
  Index head = 0;
  for (const Index size : sizes) out.push_back({std::exchange(head, head + size), size});
  if (head != states) throw std::invalid_argument("the chains do not share out the states");
  return out;
}

template <class T>
class StationaryLaw {
 public:
  // From the logarithms of a transition matrix, whose rows lie `step` apart. NaN unless all states
  // reach the first.
  StationaryLaw(const T* logs, Index k, Index step)
      : k_(k), step_(step), logs_(logs), p_(k), exits_(k), x_(k, T(0.0)) {
    for (Index i = 0; i < k; ++i) {
      for (Index j = 0; j < k; ++j) p_(i, j) = exp(logs[i * step + j]);
    }
    for (Index n = k - 1; n > 0; --n) {
      exits_[n] = 0.0;
      for (Index j = 0; j < n; ++j) exits_[n] += p_(n, j);
      for (Index i = 0; i < n; ++i) {
        p_(i, n) /= exits_[n];
        for (Index j = 0; j < n; ++j) p_(i, j) += p_(i, n) * p_(n, j);
      }
    }
    total_ = x_[0] = 1.0;
    for (Index n = 1; n < k; ++n) {
      for (Index i = 0; i < n; ++i) x_[n] += x_[i] * p_(i, n);
      total_ += x_[n];
    }
  }

  T operator[](Index state) const { return x_[state] / total_; }

  // Adds the gradient of the sum of counts[j] log(law[j]): the steps above, in reverse.
  void add_gradient(const double* counts, T* out) const {
    double all = 0;
    for (Index n = 0; n < k_; ++n) all += counts[n];
    std::vector<T> x(k_);
    for (Index n = 0; n < k_; ++n) x[n] = counts[n] / x_[n] - all / total_;
    Square<T> p(k_);
    for (Index n = k_ - 1; n > 0; --n) {
      for (Index i = 0; i < n; ++i) {
        x[i] += x[n] * p_(i, n);
        p(i, n) = x[n] * x_[i];
      }
    }
    for (Index n = 1; n < k_; ++n) {
      T exit = 0.0;
      for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < n; ++j) {
          p(i, n) += p(i, j) * p_(n, j);
          p(n, j) += p(i, j) * p_(i, n);
        }
        p(i, n) /= exits_[n];
        exit -= p(i, n) * p_(i, n);
      }
      for (Index j = 0; j < n; ++j) p(n, j) += exit;
    }
    for (Index i = 0; i < k_; ++i) {
      for (Index j = 0; j < k_; ++j) out[i * step_ + j] += p(i, j) * exp(logs_[i * step_ + j]);
    }
  }

 private:
  Index k_;
  Index step_;
  const T* logs_;
  Square<T> p_;
  std::vector<T> exits_;
  std::vector<T> x_;
  T total_;
};

}  // namespace emlaplace
