// Raw parameter: the log rate.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct Poisson : ExponentialLaw<Poisson> {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 1;
  static constexpr Index kFeatures = 2;

  static double describe(const double* data, double* features) {
    const double y = data[0];
    features[1] = y;
    return -log_factorial(y);
  }

  template <class T>
  static void coefficients(const T* raw, T* out) {
    out[0] = -exp(raw[0]);
    out[1] = raw[0];
  }

  static constexpr bool kBlockwise = true;
  // To zeros, as Density::write() does, but without the base and any dispersion term.
  static void write_block(const double* features, const double* location, Index n, bool derivatives,
                          double* out) {
    double* curvature = out + 2 * kStride;
    double* score = out + kStride;
    const double* y = features + kStride;
    kernels().exp(location, n, score);
    kernels().scale_rows(score, 1, features, n, score);
    kernels().add_product(1, y, location, -1, score, n, out);
    if (!derivatives) return;
    kernels().add_product(0, y, y, -1, score, n, curvature);
    std::copy_n(curvature, n, score);
    kernels().add_product(1, y, features, 0, y, n, score);
  }

  static void maximise(const double* sums, const PriorTerm* prior, double* raw) {
    raw[0] = log(std::max(sums[1] + prior->a, 0.0) / (sums[0] + prior->b));
  }
};

}  // namespace emlaplace
