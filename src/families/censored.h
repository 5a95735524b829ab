// A law for a response that is known only to lie between two values, which are equal if it is known
// exactly. Either can be infinite.
#pragma once

#include "families/law.h"

namespace emlaplace {

template <class L>
struct Censored : Law {
  static constexpr Scale kLocation = L::kLocation;
  static constexpr Index kWidth = L::kWidth;
  static constexpr Index kLower = L::kFeatures;
  static constexpr Index kFeatures = kLower + 2;
  static constexpr std::array<const char*, 2> kRowData{"at_least", "at_most"};

  static double describe(const double* data, double* features) {
    features[kLower] = data[1];
    features[kLower + 1] = data[2];
    return data[1] == data[2] ? L::describe(data, features) : 0;
  }

  template <class T>
  static T log_density(FeatureRow row, const T* raw) {
    const double lower = row[kLower];
    const double upper = row[kLower + 1];
    if (lower == upper) return L::log_density(row, raw) + L::dispersion(raw[kWidth - 1], 0);
    if (upper == kInfinity) return L::log_tail(lower, raw, true);
    const T below = L::log_tail(upper, raw, false);
    if (lower == -kInfinity) return below;
    // The difference is taken in whichever tail is the smaller.
    const bool high = value_of(below) > -0.7;
    const T larger = high ? L::log_tail(lower, raw, true) : below;
    return larger + log_complement(L::log_tail(high ? upper : lower, raw, high) - larger);
  }

  static double log_precision(const double* end) { return L::log_precision(end); }
};

}  // namespace emlaplace
