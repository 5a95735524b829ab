// Student's t for one response. Raw parameters: the centre, and the logarithms of the scale and of
// the degrees of freedom.
#pragma once

#include "families/ellipse_row.h"
#include "families/law.h"

namespace emlaplace {

struct Student : Law {
  static constexpr Scale kLocation = Scale::kReal;
  static constexpr Index kWidth = 3;

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T z = (row[1] - raw[0]) * exp(-raw[1]);
    return StudentTail<T>(raw[2], 1).log_density(z * z) - raw[1];
  }

  static double log_precision(const double* end) { return -2 * end[-2]; }
};

}  // namespace emlaplace
