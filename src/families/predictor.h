// One of a family's parameters in each row: a linear predictor, or one value for all rows.
#pragma once

#include <optional>

#include "families/design.h"
#include "math/dual.h"

namespace emlaplace {

class Predictor {
 public:
  Predictor(Reader& spec, Index rows) {
    if (spec.has("x")) design_.emplace(spec, rows);
  }

  bool varies() const { return design_.has_value(); }
  Index size() const { return design_ ? design_->size() : 1; }

  double* load(Rows rows, double* out) const {
    if (design_) return design_->load(rows, out);
    std::fill_n(out, rows.padded(), 1.0);
    return out;
  }

  void predict(Rows rows, const double* x, const double* coefficients, double* out) const {
    if (design_) return design_->predict(rows, x, coefficients, out);
    std::fill_n(out, rows.padded(), coefficients[0]);
  }

  // Its least and greatest values, over the rows in which a response is seen.
  std::pair<double, double> range(const double* coefficients, const double* y, Index count) const {
    if (!design_) return {coefficients[0], coefficients[0]};
    std::pair<double, double> out{kInfinity, -kInfinity};
    Buffer buffer;
    double* values = buffer.columns(size() + 1);
    const Rows all{0, count};
    for (Index b = 0; b < all.blocks(); ++b) {
      const Rows rows = all.block(b);
      predict(rows, load(rows, values + kStride), coefficients, values);
      for (Index t = 0; t < rows.count; ++t) {
        if (std::isnan(y[rows.first + t])) continue;
        out = {std::min(out.first, values[t]), std::max(out.second, values[t])};
      }
    }
    return out;
  }

 private:
  std::optional<Design> design_;
};

}  // namespace emlaplace
