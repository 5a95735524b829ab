// The negative binomial. Raw parameters: the logarithms of the mean and of the size.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct NegativeBinomial : Law {
  static constexpr Index kWidth = 2;
  static constexpr Index kFeatures = 2;

  static double describe(double y, double /*size*/, double* features) {
    features[1] = y;
    return -log_factorial(y);
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    const T excess = softplus(raw[0] - raw[1]);
    out[0] = -(exp(raw[1]) * excess);
    out[1] = raw[0] - excess;
  }

  static constexpr bool kDispersionByCount = true;

  template <class T>
  static T dispersion(const T& log_size, double y) {
    return log_gamma_ratio(exp(log_size), y);
  }
};

}  // namespace emlaplace
