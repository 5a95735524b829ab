// Raw parameter: the log rate.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Exponential : ExponentialLaw<Exponential> {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 1;

  template <class T>
  static void coefficients(const T* raw, T* out) {
    out[0] = raw[0];
    out[1] = -exp(raw[0]);
  }

  template <class T>
  static T log_tail(double y, const T* raw, bool upper) {
    const T above = exp(raw[0]) * -y;
    return upper ? above : log_complement(above);
  }

  static void maximise(const double* sums, const PriorTerm* prior, double* raw) {
    raw[0] = log(std::max(sums[0] + prior->a, 1e-300) / (sums[1] + prior->b));
  }
};

}  // namespace emlaplace
