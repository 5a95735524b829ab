// A linear Gaussian state-space model, for any scalar type:
//
//   y[t] = Z a[t] + B x[t] + noise,    a[t + 1] = T a[t] + shock.
//
// The noises are independent, with the variances h, and the shocks have the covariance Q. A first
// state has a mean of zero, and the covariance P apart from its diffuse elements.
#pragma once

#include <algorithm>

#include "math/small_matrix.h"

namespace emlaplace {

// What does not depend on the parameters.
struct Series {
  Index states;
  std::vector<const double*> y;
  std::vector<const double*> x;
  std::vector<bool> diffuse;
  std::vector<std::pair<Index, Index>> moves;  // the entries of T that need not be zero

  Index width() const { return states + length(x); }
};

template <class T>
struct System {
  explicit System(const Series& series)
      : weights(length(series.y) * series.width(), T(0.0)),
        noise(series.y.size(), T(0.0)),
        transition(series.states),
        shocks(series.states),
        initial(series.states) {}

  std::vector<T> weights;  // for each response, its rows of Z and of B
  std::vector<T> noise;
  Square<T> transition;
  Square<T> shocks;
  Square<T> initial;
};

// The X for which X = A X A' + C, by doubling. NaN unless the powers of A vanish.
template <class T>
Square<T> solve_lyapunov(Square<T> a, Square<T> x) {
  const Index m = a.size();
  for (Index round = 0; round < 45; ++round, a = product(a, a)) {
    const Square<T> further = product(product(a, x), transposed(a));
    double size = 0;
    for (Index i = 0; i < m * m; ++i) {
      x(i / m, i % m) += further(i / m, i % m);
      size += std::abs(value_of(a(i / m, i % m)));
    }
    if (size < 1e-12) return x;
  }
  for (Index i = 0; i < m; ++i) x(i, i) = kNotANumber;
  return x;
}

}  // namespace emlaplace
