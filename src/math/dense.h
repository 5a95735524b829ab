// Eigen's dense types, and the heavy operations on them. Those are compiled once, in dense.cpp.
#pragma once

#include <Eigen/Core>
#include <optional>

#include "base/types.h"

namespace emlaplace {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

struct Eigensystem {
  Vector values;   // rising
  Matrix vectors;  // one in each column
};

Matrix multiply(const Matrix& a, const Matrix& b);

// A matrix R with R R' the inverse of a. Nothing unless a is positive definite.
std::optional<Matrix> inverse_root(const Matrix& a);

Eigensystem symmetric_eigensystem(const Matrix& a);

// Solves a x = b with the eigenvalues of a replaced by their sizes, so that b'x >= 0.
Vector solve_uphill(const Matrix& a, const Vector& b);

inline Vector gather(const Vector& values, const std::vector<Index>& keep) {
  Vector out(length(keep));
  for (Index i = 0; i < out.size(); ++i) out[i] = values[keep[i]];
  return out;
}

// The given rows and columns of a square matrix.
Matrix submatrix(const Matrix& a, const std::vector<Index>& keep);

}  // namespace emlaplace
