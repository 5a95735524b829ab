// The logarithms of the incomplete gamma and beta ratios, for any scalar type, so that they can be
// differentiated in their shapes too.
#pragma once

#include <utility>

#include "math/special.h"

namespace emlaplace {

// 1 / (b(0) + a(1) / (b(1) + a(2) / ...)) by Lentz's method. It goes on for some terms after the
// value has settled, since derivatives settle later.
template <class T, class Terms>
T continued_fraction(const T& first, Terms terms) {
  T below = 1.0 / first;
  T above = 0.0;
  T value = below;
  for (int i = 1, settled = 0; i < 5000 && settled < 8; ++i) {
    const auto [a, b] = terms(i);
    below = 1.0 / (b + a * below);
    above = i == 1 ? b : b + a / above;
    value *= above * below;
    if (!(std::abs(value_of(above) * value_of(below) - 1) > 1e-15)) ++settled;
  }
  return value;
}

// Of the `upper` or the lower tail of a gamma law of unit rate.
template <class T>
T log_gamma_tail(const T& shape, const T& log_x, bool upper) {
  const T x = exp(log_x);
  const T front = shape * log_x - x - log_gamma(shape);
  const bool far = value_of(x) > value_of(shape) + 1;
  T sum = 0.0;
  if (far) {
    sum = continued_fraction(x + 1.0 - shape, [&](double i) {
      return std::pair<T, T>(i * (shape - i), x + (2 * i + 1) - shape);
    });
  } else {
    T term = 1.0 / shape;
    for (int i = 1; i < 100000 && value_of(term) > 1e-20 * value_of(sum); ++i) {
      sum += term;
      term *= x / (shape + static_cast<double>(i));
    }
  }
  return far == upper ? front + log(sum) : log_complement(front + log(sum));
}

// Of a beta law with the shapes `first` and `second`, below the value whose log odds are given.
template <class T>
T log_beta_cdf(const T& first, double second, T odds) {
  const bool turned = value_of(odds) > log((value_of(first) + 1) / (second + 1));
  const T a = turned ? T(second) : first;
  const T b = turned ? first : T(second);
  if (turned) odds = -odds;
  const T x = logistic(odds);
  const T fraction = continued_fraction(T(1.0), [&](int i) {
    const double m = std::floor(i / 2.0);
    const T top = i % 2 == 0 ? m * (b - m) : -((a + m) * (a + b + m));
    return std::pair<T, T>(top * x / ((a + (i - 1.0)) * (a + static_cast<double>(i))), 1.0);
  });
  // The first shape may be vast, so its gamma functions are taken as a ratio.
  const T own = log_gamma_ratio(first, second) + second * log(first) - log_gamma(second) -
                a * softplus(-odds) - b * softplus(odds) + log(fraction / a);
  return turned ? log_complement(own) : own;
}

}  // namespace emlaplace
