// A covariance matrix that may be singular, by its Cholesky factor. The raw values are the
// logarithms of that factor's diagonal, and then any other entries by rows.
#pragma once

#include "parameters/correlation.h"

namespace emlaplace {

template <class T>
Square<T> cholesky_factor(const T* raw, Index d, bool correlated) {
  Square<T> root(d);
  for (Index i = 0; i < d; ++i) {
    root(i, i) = exp(raw[i]);
    for (Index j = 0; correlated && j < i; ++j) root(i, j) = raw[d + pairs(i) + j];
  }
  return root;
}

}  // namespace emlaplace
