// The same k probabilities for every row: mixing weights, an initial law, or one row of a
// transition matrix. The raw parameter is the log probability, and the statistic the count.
#pragma once

#include "families/family.h"
#include "parameters/simplex.h"

namespace emlaplace {

class Weights final : public FamilyOf<Weights> {
 public:
  using Spec = NoSpec;

  Weights(const Spec& /*spec*/, const Setting& setting) : FamilyOf(setting, 1, 1) {}

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c)
      kernels().add_constant(*raw(c), rows.padded(), out + c * kStride);
  }

  void accumulate(Rows rows, const double* r, double* statistics,
                  Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c) statistics[c] += kernels().sum(r + c * kStride, rows.padded());
  }

  void scores(Rows rows, Index /*c*/, double* out, Scratch& /*scratch*/) const override {
    std::fill_n(out, rows.padded(), 1.0);
  }

  template <class T>
  void gradient(Index /*c*/, const T* /*at*/, const double* statistics, T* out) const {
    *out += *statistics;
  }

  void maximise(const double* statistics, double* raw) const override {
    maximise_simplex(statistics, prior(0), k(), raw);
  }
};

}  // namespace emlaplace
