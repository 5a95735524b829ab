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

// Constraints need a free number for each correlation r by itself, which is r / sqrt(1 - r^2). For
// the first two variables that is z. This turns them all into z, or into NaN unless they make a
// positive definite matrix.
template <class T>
void from_direct_numbers(Index d, T* z) {
  Square<T> matrix(d);
  for (Index i = 0; i < d; ++i) {
    matrix(i, i) = 1.0;
    for (Index j = 0; j < i; ++j) {
      const T& own = z[pairs(i) + j];
      matrix(i, j) = own / sqrt(1.0 + own * own);
    }
  }
  correlation_numbers(std::move(matrix), z);
}

// 1 - r^2 for the correlation r of variables i > j, which it writes.
template <class T>
T unshared(const Square<T>& factor, Index i, Index j, T& r) {
  r = 0.0;
  for (Index m = 0; m <= j; ++m) r += factor(i, m) * factor(j, m);
  return (1.0 - r) * (1.0 + r);
}

inline void to_direct_numbers(Index d, double* z) {
  Square<double> factor;
  correlation_factor(z, d, factor);
  for (Index i = 1; i < d; ++i) {
    for (Index j = 0; j < i; ++j) {
      double r = 0;
      const double rest = unshared(factor, i, j, r);
      z[pairs(i) + j] = r / sqrt(rest);
    }
  }
}

// Rewrites a gradient for z as one for the direct numbers.
template <class T>
void pull_back_direct(Index d, const T* z, T* gradient) {
  Square<T> factor, inverse, slope(d);
  correlation_factor(z, d, factor);
  invert_lower(factor, inverse);
  for (Index i = 1; i < d; ++i) {
    for (Index j = 0; j < i; ++j) {
      slope(i, j) = gradient[pairs(i) + j] / factor(i, i);
      slope(i, i) -= slope(i, j) * z[pairs(i) + j];
    }
  }
  // Back through Cholesky's method (Murray, 2016).
  slope = product(transposed(factor), slope);
  for (Index i = 0; i < d; ++i) {
    for (Index j = 0; j < i; ++j) slope(j, i) = slope(i, j);
  }
  slope = product(transposed(inverse), product(slope, inverse));
  for (Index i = 1; i < d; ++i) {
    for (Index j = 0; j < i; ++j) {
      T r = 0.0;
      const T rest = unshared(factor, i, j, r);
      gradient[pairs(i) + j] = slope(i, j) * rest * sqrt(rest);
    }
  }
}

// Where the numbers of one matrix lie among the raw parameters.
struct CorrelationPlace {
  Index d;
  Index first;
};

}  // namespace emlaplace
