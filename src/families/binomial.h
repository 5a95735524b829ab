// Raw parameter: the logit of the probability.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Binomial : ExponentialLaw<Binomial> {
  static constexpr Scale kLocation = Scale::kProbability;
  static constexpr Index kWidth = 1;
  static constexpr Index kFeatures = 3;

  static constexpr std::array<const char*, 1> kRowData{"trials"};

  static double describe(const double* data, double* features) {
    const double y = data[0];
    const double size = data[1];
    features[1] = y;
    features[2] = size - y;
    return log_factorial(size) - log_factorial(y) - log_factorial(size - y);
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    out[0] = 0.0;
    out[1] = -softplus(-raw[0]);
    out[2] = -softplus(raw[0]);
  }

  static void maximise(const double* sums, const PriorTerm* prior, double* raw) {
    const double successes = std::max(sums[1] + prior->a, 0.0);
    const double failures = std::max(sums[2] + prior->b, 0.0);
    if (successes + failures > 0) raw[0] = log(successes) - log(failures);
  }
};

}  // namespace emlaplace
