// Raw parameters: the mean angle, and the logarithm of the concentration.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct VonMises : ExponentialLaw<VonMises> {
  static constexpr Scale kLocation = Scale::kAngle;
  static constexpr Index kWidth = 2;
  static constexpr Index kFeatures = 3;

  static double describe(const double* data, double* features) {
    const double y = data[0];
    features[1] = cos(y);
    features[2] = sin(y);
    return -kLogTwoPi;
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    const T concentration = exp(raw[1]);
    out[0] = -log_bessel_i0(concentration);
    out[1] = concentration * cos(raw[0]);
    out[2] = concentration * sin(raw[0]);
  }

  static void maximise(const double* sums, const PriorTerm* /*prior*/, double* raw) {
    raw[0] += std::remainder(std::atan2(sums[2], sums[1]) - raw[0], 2 * kPi);
    const double mean = std::clamp(std::hypot(sums[1], sums[2]) / sums[0], 1e-14, 1 - 1e-14);
    raw[1] = log(mean * (2 - mean * mean) / (1 - mean * mean));
  }
};

}  // namespace emlaplace
