// The Gaussian as a law, for links and censoring. Raw parameters: the mean, and the logarithm of
// the standard deviation.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Normal : Law {
  static constexpr Scale kLocation = Scale::kReal;
  static constexpr Index kWidth = 2;

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T z = (row[1] - raw[0]) * exp(-raw[1]);
    return -0.5 * (z * z + kLogTwoPi) - raw[1];
  }

  template <class T>
  static T log_tail(double y, const T* raw, bool upper) {
    return log_normal_cdf((y - raw[0]) * exp(-raw[1]) * (upper ? -1.0 : 1.0));
  }

  static double log_precision(const double* end) { return -2 * end[-1]; }
};

}  // namespace emlaplace
