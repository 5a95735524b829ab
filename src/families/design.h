// The covariates of a linear predictor.
#pragma once

#include "pass/block.h"
#include "spec/reader.h"

namespace emlaplace {

class Design {
 public:
  Design(Reader& spec, Index rows)
      : x_(spec.columns("x", rows)), offset_(spec.reals_or_null("offset", rows)) {}
  Index size() const { return x_.size(); }
  bool has_columns_of(const Design& other) const { return x_ == other.x_; }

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
