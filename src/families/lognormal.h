// Raw parameters: those of the Gaussian law of the logarithm.
#pragma once

#include "families/normal.h"

namespace emlaplace {

struct LogNormal : Normal {
  static double describe(const double* data, double* features) {
    features[1] = log(data[0]);
    return -features[1];
  }

  template <class T>
  static T log_tail(double y, const T* raw, bool upper) {
    return Normal::log_tail(log(y), raw, upper);
  }
};

}  // namespace emlaplace
