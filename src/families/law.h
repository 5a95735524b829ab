// A law describes one response whose log-density is
//
//   base(y) + the sum over j of coefficient[j](raw) feature[j](y) + dispersion(raw[1], y),
//
// with feature[0] = 1. raw[0] is its location, and any raw[1] the logarithm of its concentration.
// Sufficient<Law> and Regression<Law> make families of it. A law derives from Law, and has
//
//   kWidth, kFeatures                    the numbers of raw parameters and of features
//   describe(y, size, features)          writes the features after the first, and returns the base
//   coefficients(raw, out)               for any scalar type
//   maximise(sums, prior, raw)           for Sufficient: the M-step, or a first guess at it
#pragma once

#include "families/collapse.h"
#include "families/family.h"

namespace emlaplace {

struct Law {
  // The terms without the location, which are often the costly ones.
  template <class T>
  static T dispersion(const T& /*concentration*/, double /*y*/) {
    return 0.0;
  }
  // Whether they depend on y. If so, y is a count and feature[1], and only Regression applies.
  static constexpr bool kDispersionByCount = false;
};

// The features and then the base of every row, worked out once. All are zero where y is missing.
template <class L>
class Features {
 public:
  Features(const Spec& spec, Index rows) : rows_(rows), values_((L::kFeatures + 1) * rows, 0.0) {
    const double* y = spec["y"].items.at(0).reals(rows);
    const double* size = spec.has("size") ? spec["size"].reals(rows) : nullptr;
    for (Index t = 0; t < rows; ++t) {
      if (std::isnan(y[t])) continue;
      double row[L::kFeatures + 1] = {1};
      row[L::kFeatures] = L::describe(y[t], size != nullptr ? size[t] : 1, row);
      for (Index j = 0; j <= L::kFeatures; ++j) values_[j * rows + t] = row[j];
    }
  }

  const double* load(Rows rows, Buffer& buffer) const {
    double* out = buffer.columns(L::kFeatures + 1);
    for (Index j = 0; j <= L::kFeatures; ++j) {
      load_column(&values_[j * rows_], rows, out + j * kStride);
    }
    return out;
  }

 private:
  Index rows_;
  Reals values_;
};

}  // namespace emlaplace
