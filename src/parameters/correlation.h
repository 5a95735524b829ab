// Correlation matrices without constraints. Row i of the Cholesky factor is (z, 1) scaled to unit
// length, for i free numbers z; the rows' numbers follow one another. With log standard deviations
// beside them, the Jacobian of the covariance S is 2^d |S|^((d + 1) / 2), so an inverse Wishart
// prior stays conjugate on the working scale.
#pragma once

#include "math/small_matrix.h"

namespace emlaplace {

inline Index pairs(Index d) { return d * (d - 1) / 2; }

// A null z gives the identity.
template <class T>
void correlation_factor(const T* z, Index d, Square<T>& factor) {
  factor.reset(d);
  for (Index i = 0; i < d; ++i) {
    factor(i, i) = 1.0;
    if (z == nullptr) continue;
    const T* row = z + pairs(i);
    T squares = 1.0;
    for (Index j = 0; j < i; ++j) squares += row[j] * row[j];
    factor(i, i) = 1.0 / sqrt(squares);
    for (Index j = 0; j < i; ++j) factor(i, j) = row[j] * factor(i, i);
  }
}

// The inverse: writes the numbers of a covariance matrix, of which it reads the lower triangle.
// From the first row that is not positive definite, they are not finite.
template <class T>
void correlation_numbers(Square<T> covariance, T* z) {
  cholesky(covariance);
  for (Index i = 1; i < covariance.size(); ++i) {
    for (Index j = 0; j < i; ++j) z[pairs(i) + j] = covariance(i, j) / covariance(i, i);
  }
}

}  // namespace emlaplace
