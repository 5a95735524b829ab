#include "math/dense.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "kernels/kernels.h"
#include "math/large.h"

namespace emlaplace {
namespace {

// Up to this many rows and columns, no operation takes long.
constexpr Index kSmall = 400;

}  // namespace

Matrix multiply(const Matrix& a, const Matrix& b) {
  if (b.cols() > kSmall) return large::multiply(a, b);
  if (b.cols() == 1) return a * b.col(0);
  Matrix out(a.rows(), b.cols());
  kernels().multiply(a.data(), b.data(), a.rows(), a.cols(), b.cols(), out.data());
  return out;
}

std::optional<Matrix> inverse_root(const Matrix& a) {
  if (!a.allFinite()) return std::nullopt;
  if (a.rows() > kSmall) return large::inverse_root(a);
  const Eigen::LLT<Matrix> factor(a);
  if (factor.info() != Eigen::Success) return std::nullopt;
  Matrix root = Matrix::Identity(a.rows(), a.cols());
  factor.matrixU().solveInPlace(root);
  return root;
}

Eigensystem symmetric_eigensystem(const Matrix& a) {
  if (a.size() == 0) return {};
  if (a.rows() > kSmall) return large::symmetric_eigensystem(a);
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector solve_uphill(const Matrix& a, const Vector& b) {
  if (!a.allFinite() || !b.allFinite()) return Vector::Zero(b.size());
  if (a.rows() <= 3 * kSmall) {
    const Eigen::LLT<Matrix> factor(a);
    if (factor.info() == Eigen::Success) return factor.solve(b);
  } else if (const auto root = inverse_root(a))
    return multiply(*root, multiply(root->transpose(), b));
  const Vector scale = a.diagonal().cwiseAbs().cwiseMax(1e-100).cwiseSqrt().cwiseInverse();
  const Eigensystem system = symmetric_eigensystem(scale.asDiagonal() * a * scale.asDiagonal());
  const Vector along = multiply(system.vectors.transpose(), scale.cwiseProduct(b));
  const Vector sizes = system.values.cwiseAbs().cwiseMax(1e-10);
  return scale.cwiseProduct(multiply(system.vectors, along.cwiseQuotient(sizes)));
}

Matrix submatrix(const Matrix& a, const std::vector<Index>& keep) {
  Matrix out(length(keep), length(keep));
  for (Index j = 0; j < out.cols(); ++j) {
    for (Index i = 0; i < out.rows(); ++i) out(i, j) = a(keep[i], keep[j]);
  }
  return out;
}

}  // namespace emlaplace
