// Special functions for any scalar type, so that dual numbers give their derivatives.
// They keep no state, unlike std::lgamma, and so are safe on threads.
#pragma once

#include "math/dual.h"
#include "math/types.h"

namespace emlaplace {

// log(1 + exp(x))
template <class T>
T softplus(const T& x) {
  return value_of(x) > 0 ? x + log1p(exp(-x)) : log1p(exp(x));
}

template <class T>
T logistic(const T& x) {
  return exp(-softplus(-x));
}

// From here up, Stirling's series is exact to rounding.
constexpr double kStirlingFrom = 15;

// log Gamma(x) less Stirling's approximation, for x >= kStirlingFrom.
template <class T>
T stirling_remainder(const T& x) {
  const T z = 1.0 / (x * x);
  T sum = 1.0 / 156;
  for (const double term :
       {-691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12}) {
    sum = sum * z + term;
  }
  return sum / x;
}

template <class T>
T log_gamma(T x) {
  if (!(value_of(x) > 0)) return kNotANumber;
  T product = 1.0;
  for (; value_of(x) < kStirlingFrom; x += 1.0) product *= x;
  return (x - 0.5) * log(x) - x + 0.5 * kLogTwoPi + stirling_remainder(x) - log(product);
}

// log Gamma(x + a) - log Gamma(x) - a log x, without cancellation at large x.
template <class T>
T log_gamma_ratio(const T& x, double a) {
  if (value_of(x) < kStirlingFrom) return log_gamma(x + a) - log_gamma(x) - a * log(x);
  return (x + (a - 0.5)) * log1p(a / x) - a + stirling_remainder(x + a) - stirling_remainder(x);
}

}  // namespace emlaplace
