// Raw parameter: the log rate.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Poisson : ExponentialLaw<Poisson> {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 1;
  static constexpr Index kFeatures = 2;

  static double describe(const double* data, double* features) {
    const double y = data[0];
    features[1] = y;
    return -log_factorial(y);
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    out[0] = -exp(raw[0]);
    out[1] = raw[0];
  }

  static void maximise(const double* sums, const PriorTerm* prior, double* raw) {
    raw[0] = log(std::max(sums[1] + prior->a, 0.0) / (sums[0] + prior->b));
  }
};

}  // namespace emlaplace
