// The negative binomial. Raw parameters: the logarithms of the mean and of the size.
#pragma once

#include "families/law.h"

namespace emlaplace {

struct NegativeBinomial : Law {
  static constexpr Scale kLocation = Scale::kPositive;
  static constexpr Index kWidth = 2;

  static double describe(const double* data, double* features) {
    features[1] = data[0];
    return -log_factorial(data[0]);
  }

  static constexpr bool kBlockwise = true;
  // With e = log(1 + mean / size), this is y (log mean - e) - size e.
  static void write_block(const double* features, const double* location, Index n, bool derivatives,
                          double* out) {
    const double* log_size = location + kStride;
    const double* y = features + kStride;
    double* ratio = out + kStride;
    double* total = out + 2 * kStride;
    for (Index t = 0; t < n; ++t) ratio[t] = std::min(location[t] - log_size[t], 600.0);
    kernels().exp(ratio, n, ratio);
    for (Index t = 0; t < n; ++t) total[t] = 1 + ratio[t];
    kernels().log(total, n, out);
    double size = 0;
    for (Index t = 0; t < n; ++t) {
      if (t == 0 || log_size[t] != log_size[t - 1]) size = exp(log_size[t]);
      const double inverse = 1 / total[t];
      // The second term restores what the sum with one lost.
      const double excess = out[t] + (ratio[t] - (total[t] - 1)) * inverse;
      const double spread = features[t] * size;
      out[t] = y[t] * (location[t] - excess) - spread * excess;
      if (!derivatives) continue;
      const double share = ratio[t] * inverse;
      const double bend = (y[t] + spread) * share * inverse;
      const double rest = spread * (share - excess);
      out[kStride + t] = y[t] * inverse - spread * share;
      out[2 * kStride + t] = y[t] * share + rest;
      out[3 * kStride + t] = -bend;
      out[4 * kStride + t] = bend - spread * share;
      out[5 * kStride + t] = rest + spread * share - bend;
    }
  }

  static constexpr bool kDispersionByCount = true;

  template <class T>
  static T dispersion(const T& log_size, double y) {
    return log_gamma_ratio(exp(log_size), y);
  }
};

}  // namespace emlaplace
