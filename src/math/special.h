// Special functions for any scalar type, so that dual numbers give their derivatives.
// They keep no state, unlike std::lgamma, and so are safe on threads.
#pragma once

#include "base/types.h"
#include "math/dual.h"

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

// log(1 - exp(x)), for x < 0.
inline double log_complement(double x) { return x > -1 ? log(-std::expm1(x)) : log1p(-exp(x)); }

template <class T>
DualOf<T> log_complement(const DualOf<T>& x) {
  const T value = log_complement(x.value);
  return {value, -(exp(x.value - value) * x.derivative)};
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

inline double log_factorial(double count) { return count < 2 ? 0 : log_gamma(count + 1); }

// The logarithm of the modified Bessel function of order zero: by its power series, or from 25 up
// by its asymptotic one.
template <class T>
T log_bessel_i0(const T& x) {
  const bool large = value_of(x) >= 25;
  const T ratio = large ? 0.125 / x : 0.25 * x * x;
  T term = 1.0;
  T sum = 0.0;
  for (int i = 1; i < 70 && value_of(term) > 1e-20 * value_of(sum); ++i) {
    const double j = i;
    term = term * ratio * (large ? (2 * j - 1) * (2 * j - 1) / j : 1 / (j * j));
    sum += term;
    if (large && i == 30) break;
  }
  return large ? x - 0.5 * (log(x) + kLogTwoPi) + log1p(sum) : log1p(sum);
}

inline double log_normal_cdf(double x) {
  if (x > -35) {
    const double tail = 0.5 * std::erfc(std::abs(x) / sqrt(2.0));
    return x > 0 ? log1p(-tail) : log(tail);
  }
  const double z = 1 / (x * x);
  return -0.5 * (x * x + kLogTwoPi) - log(-x) + log1p(z * (-1 + z * (3 + z * (-15 + z * 105))));
}

template <class T>
DualOf<T> log_normal_cdf(const DualOf<T>& x) {
  const T value = log_normal_cdf(x.value);
  return {value, exp(-0.5 * (x.value * x.value + kLogTwoPi) - value) * x.derivative};
}

}  // namespace emlaplace
