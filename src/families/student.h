// Student's t for one response. Raw parameters: the centre, and the logarithms of the scale and of
// the degrees of freedom.
#pragma once

#include "families/ellipse_row.h"
#include "families/law.h"
#include "math/incomplete.h"

namespace emlaplace {

struct Student : Law {
  static constexpr Scale kLocation = Scale::kReal;
  static constexpr Index kWidth = 3;

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T z = (row[1] - raw[0]) * exp(-raw[1]);
    return StudentTail<T>(raw[2], 1).log_density(z * z) - raw[1];
  }

  template <class T>
  static T log_tail(double y, const T* raw, bool upper) {
    const T z = (y - raw[0]) * exp(-raw[1]) * (upper ? -1.0 : 1.0);
    const T df = exp(raw[2]);
    // Near the centre, the tail is a half and the start of the density's integral.
    if (std::abs(value_of(z)) < 1e-4) {
      const T height = exp(StudentTail<T>(raw[2], 1).constant);
      return log(0.5 + height * z * (1.0 - z * z * (df + 1.0) / (6.0 * df)));
    }
    const T far = log_beta_cdf(0.5 * df, 0.5, raw[2] - log(z * z)) + log(0.5);
    return value_of(z) < 0 ? far : log_complement(far);
  }

  static double log_precision(const double* end) { return -2 * end[-2]; }
};

}  // namespace emlaplace
