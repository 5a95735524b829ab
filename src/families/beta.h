// Raw parameters: the logit of the mean, and the logarithm of the precision (the sum of the
// shapes).
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Beta : ExponentialLaw<Beta> {
  static constexpr Scale kLocation = Scale::kProbability;
  static constexpr Index kWidth = 2;
  static constexpr Index kFeatures = 3;

  static double describe(const double* data, double* features) {
    const double y = data[0];
    features[1] = log(y);
    features[2] = log1p(-y);
    return -features[1] - features[2];
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    out[1] = exp(raw[1] - softplus(-raw[0]));
    out[2] = exp(raw[1] - softplus(raw[0]));
    out[0] = log_gamma(exp(raw[1])) - log_gamma(out[1]) - log_gamma(out[2]);
  }

  static void maximise(const double* sums, const PriorTerm* /*prior*/, double* raw) {
    const double near = exp(sums[1] / sums[0]);
    const double far = exp(sums[2] / sums[0]);
    const double gap = std::max(1 - near - far, 1e-14);
    raw[0] = log((gap + near) / (gap + far));
    raw[1] = log(0.5 + 0.5 / gap);
  }
};

}  // namespace emlaplace
