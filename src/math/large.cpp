#include "math/large.h"

#include <Eigen/Cholesky>
#include <Eigen/Householder>
#include <Eigen/Jacobi>
#include <algorithm>
#include <numeric>

#include "kernels/kernels.h"
#include "math/patience.h"

namespace emlaplace::large {
namespace {

constexpr Index kPanel = 96;

// Calls use(first, count) for each run of columns.
template <class Use>
void each_panel(Index from, Index to, Use use) {
  for (Index first = from; first < to; first += kPanel) {
    Patience::check();
    use(first, std::min(kPanel, to - first));
  }
}

// Householder's reduction of a to tridiagonal form, a = Q T Q'. Returns Q.
Matrix tridiagonalise(Matrix& a, Vector& diagonal, Vector& below) {
  const Index n = a.rows();
  Vector taus(n - 1);
  for (Index j = 0; j + 1 < n; ++j) {
    Patience::check();
    const Index m = n - j - 1;
    a.col(j).tail(m).makeHouseholderInPlace(taus[j], below[j]);
    a(j + 1, j) = 1;
    const Vector v = a.col(j).tail(m);
    Vector w = a.bottomRightCorner(m, m).selfadjointView<Eigen::Lower>() * (taus[j] * v);
    w -= 0.5 * taus[j] * w.dot(v) * v;
    for (Index c = 0; c < m; ++c) {
      a.col(j + 1 + c).tail(m - c) -= w[c] * v.tail(m - c) + v[c] * w.tail(m - c);
    }
  }
  diagonal = a.diagonal();
  Matrix q = Matrix::Identity(n, n);
  for (Index j = n - 2; j >= 0; --j) {
    Patience::check();
    const Index m = n - j - 1;
    const Vector v = a.col(j).tail(m);
    for (Index c = j + 1; c < n; ++c) q.col(c).tail(m) -= taus[j] * v.dot(q.col(c).tail(m)) * v;
  }
  return q;
}

// One implicit QR step with Wilkinson's shift, on rows `first` to `last` of a tridiagonal matrix
// (Golub and Van Loan, Matrix Computations, algorithm 8.3.2).
void qr_step(Vector& d, Vector& e, Index first, Index last, Matrix& q) {
  const double half = (d[last - 1] - d[last]) / 2;
  const double corner = e[last - 1];
  const double shift =
      d[last] - corner * (corner / (half + std::copysign(std::hypot(half, corner), half)));
  double x = d[first] - shift;
  double z = e[first];
  for (Index i = first; i < last; ++i) {
    Eigen::JacobiRotation<double> turn;
    turn.makeGivens(x, z);
    const double c = turn.c();
    const double s = turn.s();
    const double upper = d[i];
    const double lower = d[i + 1];
    d[i] = c * c * upper - 2 * c * s * e[i] + s * s * lower;
    d[i + 1] = s * s * upper + 2 * c * s * e[i] + c * c * lower;
    e[i] = c * s * (upper - lower) + (c * c - s * s) * e[i];
    if (i > first) e[i - 1] = c * e[i - 1] - s * z;
    x = e[i];
    if (i + 1 < last) {
      z = -s * e[i + 1];
      e[i + 1] *= c;
    }
    kernels().rotate(c, -s, q.rows(), q.col(i).data(), q.col(i + 1).data());
  }
}

}  // namespace

Matrix multiply(const Matrix& a, const Matrix& b) {
  Matrix out(a.rows(), b.cols());
  each_panel(0, b.cols(), [&](Index first, Index count) {
    kernels().multiply(a.data(), b.col(first).data(), a.rows(), a.cols(), count,
                       out.col(first).data());
  });
  return out;
}

Matrix outer_product(const Matrix& a) {
  Matrix out(a.rows(), a.rows());
  each_panel(0, a.rows(), [&](Index first, Index count) {
    const Index reach = first + count;
    out.block(0, first, reach, count).noalias() =
        a.topRows(reach) * a.middleRows(first, count).transpose();
    for (Index j = first; j < reach; ++j)
      out.row(j).head(j) = out.col(j).head(j).transpose().eval();
  });
  return out;
}

std::optional<Matrix> inverse_root(Matrix a) {
  const Index n = a.rows();
  // Cholesky's factor U, with a = U'U, a row of blocks at a time.
  for (Index at = 0; at < n; at += kPanel) {
    Patience::check();
    const Index size = std::min(kPanel, n - at);
    a.block(at, at, size, n - at).noalias() -=
        a.block(0, at, at, size).transpose() * a.block(0, at, at, n - at);
    const Eigen::LLT<Matrix> factor(a.block(at, at, size, size));
    if (factor.info() != Eigen::Success) return std::nullopt;
    Matrix rows = a.block(at, at, size, n - at);
    factor.matrixL().solveInPlace(rows);
    a.block(at, at, size, n - at) = rows;
  }
  Matrix root = Matrix::Identity(n, n);
  each_panel(0, n, [&](Index first, Index count) {
    const Index reach = first + count;
    a.topLeftCorner(reach, reach)
        .triangularView<Eigen::Upper>()
        .solveInPlace(root.block(0, first, reach, count));
  });
  return root;
}

Eigensystem symmetric_eigensystem(Matrix a) {
  const Index n = a.rows();
  Vector d(n);
  Vector e(n - 1);
  Matrix q = tridiagonalise(a, d, e);
  const double rounding = Eigen::NumTraits<double>::epsilon() *
                          std::max(d.cwiseAbs().maxCoeff(), e.cwiseAbs().maxCoeff());
  const auto joined = [&](Index i) { return std::abs(e[i]) > rounding; };
  for (Index last = n - 1, steps = 0; last > 0 && steps < 30 * n;) {
    Index first = last;
    while (first > 0 && joined(first - 1)) --first;
    if (first == last) {
      --last;
    } else {
      Patience::check();
      qr_step(d, e, first, last, q);
      ++steps;
    }
  }
  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  if (d.allFinite())
    std::sort(order.begin(), order.end(), [&](Index i, Index j) { return d[i] < d[j]; });
  for (Index j = 0; j < n; ++j) a.col(j) = q.col(order[j]);
  return {gather(d, order), std::move(a)};
}

}  // namespace emlaplace::large
