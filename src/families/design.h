// The covariates of a linear predictor.
#pragma once

#include "pass/block.h"

namespace emlaplace {

class Design {
 public:
  Design(const Spec& spec, Index rows)
      : x_(spec["x"], rows), offset_(spec.has("offset") ? spec["offset"].reals(rows) : nullptr) {}

  static Index size(const Spec& spec, Index rows) { return spec["x"].size / rows; }
  Index size() const { return x_.size(); }

  double* load(Rows rows, double* out) const { return x_.load(rows, out); }

  // Writes one column: the linear predictor of a loaded block.
  void predict(Rows rows, const double* x, const double* coefficients, double* out) const {
    if (offset_ != nullptr) {
      load_column(offset_, rows, out);
    } else {
      std::fill_n(out, rows.padded(), 0.0);
    }
    kernels().add_combinations(coefficients, size(), 1, x, size(), rows.padded(), out);
  }

 private:
  Columns x_;
  const double* offset_;
};

}  // namespace emlaplace
