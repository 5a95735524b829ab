// Raw parameters: the logit of the mean probability, and the logarithm of the precision.
#pragma once

#include "families/binomial.h"

namespace emlaplace {

struct BetaBinomial : Law {
  static constexpr Scale kLocation = Scale::kProbability;
  static constexpr Index kWidth = 2;
  static constexpr Index kFeatures = Binomial::kFeatures;
  static constexpr auto kRowData = Binomial::kRowData;

  static double describe(const double* data, double* features) {
    return Binomial::describe(data, features);
  }

  // The binomial's, and terms that vanish as the precision grows.
  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const T log_success = -softplus(-raw[0]);
    const T log_failure = -softplus(raw[0]);
    return log_success * row[1] + log_failure * row[2] +
           log_gamma_ratio(exp(raw[1] + log_success), row[1]) +
           log_gamma_ratio(exp(raw[1] + log_failure), row[2]) -
           log_gamma_ratio(exp(raw[1]), row[1] + row[2]);
  }
};

}  // namespace emlaplace
