// Raw parameters: the logarithms of the mean and of the shape.
#pragma once

#include "families/law.h"
#include "math/incomplete.h"

namespace emlaplace {

struct Gamma : ExponentialLaw<Gamma> {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 2;
  static constexpr Index kFeatures = 3;

  static double describe(const double* data, double* features) {
    const double y = data[0];
    features[1] = y;
    features[2] = log(y);
    return -features[2];
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    const T shape = exp(raw[1]);
    out[0] = -(shape * raw[0]);
    out[1] = -exp(raw[1] - raw[0]);
    out[2] = shape;
  }

  template <class T>
  static T dispersion(const T& log_shape, double /*y*/) {
    const T shape = exp(log_shape);
    return shape * log_shape - log_gamma(shape);
  }

  template <class T>
  static T log_tail(double y, const T* raw, bool upper) {
    return log_gamma_tail(exp(raw[1]), raw[1] - raw[0] + log(y), upper);
  }

  static void maximise(const double* sums, const PriorTerm* /*prior*/, double* raw) {
    raw[0] = log(sums[1] / sums[0]);
    const double gap = std::max(raw[0] - sums[2] / sums[0], 1e-14);
    raw[1] = log((3 - gap + sqrt((gap - 3) * (gap - 3) + 24 * gap)) / (12 * gap));
  }
};

}  // namespace emlaplace
