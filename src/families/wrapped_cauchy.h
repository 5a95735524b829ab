// Raw parameters: the mean angle, and the logit of the concentration.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct WrappedCauchy : Law {
  static constexpr Scale kLocation = Scale::kAngle;
  static constexpr Index kWidth = 2;

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T rho = logistic(raw[1]);
    const T gap = logistic(-raw[1]);
    const T half = sin(0.5 * (row[1] - raw[0]));
    return log(gap * (1.0 + rho)) - log(gap * gap + 4.0 * rho * half * half) - kLogTwoPi;
  }

  static double log_precision(const double* end) { return 2 * end[-1]; }
};

}  // namespace emlaplace
