// Operations on large matrices, for which R's own are slow and cannot be interrupted.
#include "bindings/convert.h"
#include "math/large.h"
#include "pass/block.h"

using namespace emlaplace;

namespace {

// Makes the upper triangle r, which is stored by rows, that of itself on top of a block of p
// columns. It takes one Householder reflection for each column, and uses up the block.
void absorb_block(double* block, Index n, Index p, double* r) {
  Reals weights(p);
  for (Index j = 0; j < p; ++j) {
    const double* own = block + j * kStride;
    double* row = r + j * p;
    std::fill(weights.begin(), weights.end(), 0.0);
    kernels().add_cross(own, 1, own, p - j, n, false, &weights[j], p);
    if (weights[j] < 1e-200) continue;
    const double size = std::copysign(std::sqrt(row[j] * row[j] + weights[j]), row[j]);
    const double head = row[j] + size;
    for (Index m = j + 1; m < p; ++m) {
      weights[m] = -(head * row[m] + weights[m]) / (size * head);
      row[m] += head * weights[m];
    }
    row[j] = -size;
    if (j + 1 < p)
      kernels().add_combinations(&weights[j + 1], 1, p - j - 1, own, 1, n,
                                 block + (j + 1) * kStride);
  }
}

}  // namespace

Rcpp::NumericMatrix core_multiply(const Rcpp::NumericMatrix& a, const Rcpp::NumericMatrix& b) {
  bindings::check_length(b.nrow(), a.ncol());
  Rcpp::NumericMatrix out = Rcpp::no_init(a.nrow(), b.ncol());
  const Index n = a.nrow();
  const Index inner = a.ncol();
  const Index width = std::max<Index>(16, 2'000'000'000 / (n * inner + 1));
  for (Index j = 0; j < b.ncol(); j += width) {
    bindings::check_interrupt();
    kernels().multiply(a.begin(), b.begin() + j * inner, n, inner, std::min(width, b.ncol() - j),
                       out.begin() + j * n);
  }
  return out;
}

// An upper triangle with the same cross-products as x.
Rcpp::NumericMatrix core_cross_root(const Rcpp::NumericMatrix& x) {
  const Rows all{0, x.nrow()};
  const Index p = x.ncol();
  // Columns are scaled by powers of two, so that no square overflows.
  Reals scales(p);
  for (Index j = 0; j < p && all.count > 0; ++j) {
    const double most =
        Eigen::Map<const Vector>(x.begin() + j * all.count, all.count).cwiseAbs().maxCoeff();
    scales[j] = most > 1e-300 && std::isfinite(most) ? std::ldexp(1, -std::ilogb(most)) : 1;
  }
  Reals r(p * p, 0.0);
  Buffer buffer;
  for (Index b = 0; b < all.blocks(); ++b) {
    bindings::check_interrupt();
    const Rows rows = all.block(b);
    double* block = buffer.zero_columns(p);
    for (Index j = 0; j < p; ++j) {
      kernels().add_multiple(scales[j], x.begin() + j * all.count + rows.first, rows.count,
                             block + j * kStride);
    }
    absorb_block(block, rows.padded(), p, r.data());
  }
  Rcpp::NumericMatrix out(x.ncol(), x.ncol());
  for (Index i = 0; i < p * p && all.count > 0; ++i) out[i] = r[i % p * p + i / p] / scales[i / p];
  return out;
}

Rcpp::NumericMatrix core_tcrossprod(const Rcpp::NumericMatrix& x) {
  const Patience patience(bindings::check_interrupt);
  return bindings::from_matrix(large::outer_product(bindings::to_matrix(x, x.nrow())));
}

// Of a symmetric matrix, with the values rising.
Rcpp::List core_eigensystem(const Rcpp::NumericMatrix& x) {
  const Patience patience(bindings::check_interrupt);
  const Eigensystem system = symmetric_eigensystem(bindings::to_matrix(x, x.ncol()));
  return Rcpp::List::create(Rcpp::Named("values") = bindings::from_vector(system.values),
                            Rcpp::Named("vectors") = bindings::from_matrix(system.vectors));
}

// NULL unless x is positive definite.
SEXP core_inverse_root(const Rcpp::NumericMatrix& x) {
  const Patience patience(bindings::check_interrupt);
  const auto root = inverse_root(bindings::to_matrix(x, x.ncol()));
  if (!root) return R_NilValue;
  return bindings::from_matrix(*root);
}
