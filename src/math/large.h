// The operations of dense.h for large matrices, in pieces between which they can be stopped.
// Eigen's own cannot be, and take many seconds at some thousand rows.
#pragma once

#include "math/dense.h"

namespace emlaplace::large {

Matrix multiply(const Matrix& a, const Matrix& b);
// a a'
Matrix outer_product(const Matrix& a);
std::optional<Matrix> inverse_root(Matrix a);
Eigensystem symmetric_eigensystem(Matrix a);

}  // namespace emlaplace::large
