// A linear Gaussian state-space model, for any scalar type:
//
//   y[t] = Z C[t] a[t] + B x[t] + noise,    a[t + 1] = T a[t] + shock.
//
// The diagonal C[t] has a covariate for each state that is a coefficient, and otherwise ones. The
// noises are independent, with the variances h, and the shocks have the covariance Q. A first state
// has a mean of zero and the covariance P, and its diffuse elements have a flat law added to that.
#pragma once

#include <algorithm>

#include "math/small_matrix.h"

namespace emlaplace {

using Cells = std::vector<std::pair<Index, Index>>;

// What does not depend on the parameters.
struct Series {
  Index states;
  std::vector<const double*> y;
  std::vector<const double*> x;
  std::vector<const double*> carriers;  // for each state, its entry of C, or null
  Reals sizes;  // for each state, its typical size if it is diffuse, or zero
  std::vector<Index> diffuse;
  std::vector<std::vector<Index>>
      seen;     // for each response, its entries of Z that need not be zero
  Cells moves;  // the same of T
  // What the gradient is needed for: the entries of T and of Q, and the columns of T and of Z.
  Cells open_moves;
  Cells open_shocks;
  std::vector<Index> open;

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
