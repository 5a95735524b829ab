// The negative binomial. Raw parameters: the logarithms of the mean and of the size.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct NegativeBinomial : Law {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 2;

  static double describe(const double* data, double* features) {
    features[1] = data[0];
    return -log_factorial(data[0]);
  }

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T excess = softplus(raw[0] - raw[1]);
    return (raw[0] - excess) * row[1] - exp(raw[1]) * excess;
  }

  static constexpr bool kDispersionByCount = true;

  template <class T>
  static T dispersion(const T& log_size, double y) {
    return log_gamma_ratio(exp(log_size), y);
  }
};

}  // namespace emlaplace
