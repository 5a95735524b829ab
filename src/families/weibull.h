// Raw parameters: the logarithms of the scale and of the shape.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Weibull : Law {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 2;

  static double describe(const double* data, double* features) {
    features[1] = log(data[0]);
    return -features[1];
  }

  // Held where the density is zero to any precision, so that its derivatives stay finite.
  template <class T>
  static T log_hazard(double log_y, const T* raw) {
    const T value = (log_y - raw[0]) * exp(raw[1]);
    return value_of(value) > 150 ? T(150.0) : value;
  }

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T z = log_hazard(row[1], raw);
    return raw[1] + z - exp(z);
  }

  template <class T>
  static T log_tail(double y, const T* raw, bool upper) {
    const T z = log_hazard(log(y), raw);
    return upper ? -exp(z) : value_of(z) < -40 ? z : log_complement(-exp(z));
  }

  static double log_precision(const double* end) { return 2 * end[-1]; }
};

}  // namespace emlaplace
