// A few numbers that go through the same arithmetic side by side, so that code which is written for
// one small problem pays for its loops only once for all of them.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/types.h"

namespace emlaplace {

struct Pack {
  static constexpr Index kSize = 8;

  Pack() = default;
  Pack(double constant) { std::fill_n(at, kSize, constant); }

  static Pack load(const double* from) {
    return each([&](Index i) { return from[i]; });
  }
  void store(double* to) const { std::copy_n(at, kSize, to); }
  double sum() const {
    double total = 0;
    for (const double x : at) total += x;
    return total;
  }

  template <class F>
  static Pack each(F f) {
    Pack out;
#pragma GCC unroll 8
    for (Index i = 0; i < kSize; ++i) out.at[i] = f(i);
    return out;
  }

  friend Pack operator-(const Pack& a) {
    return each([&](Index i) { return -a.at[i]; });
  }
  friend Pack operator+(const Pack& a, const Pack& b) {
    return each([&](Index i) { return a.at[i] + b.at[i]; });
  }
  friend Pack operator-(const Pack& a, const Pack& b) {
    return each([&](Index i) { return a.at[i] - b.at[i]; });
  }
  friend Pack operator*(const Pack& a, const Pack& b) {
    return each([&](Index i) { return a.at[i] * b.at[i]; });
  }
  friend Pack operator/(const Pack& a, const Pack& b) {
    return each([&](Index i) { return a.at[i] / b.at[i]; });
  }
  Pack& operator+=(const Pack& b) { return *this = *this + b; }
  Pack& operator-=(const Pack& b) { return *this = *this - b; }
  Pack& operator*=(const Pack& b) { return *this = *this * b; }
  Pack& operator/=(const Pack& b) { return *this = *this / b; }

  friend Pack exp(const Pack& a) {
    return each([&](Index i) { return std::exp(a.at[i]); });
  }
  friend Pack log(const Pack& a) {
    return each([&](Index i) { return std::log(a.at[i]); });
  }
  friend Pack sqrt(const Pack& a) {
    return each([&](Index i) { return std::sqrt(a.at[i]); });
  }

  double at[kSize];
};

// For code that takes either a pack or one number.
inline double member(double x, Index /*i*/) { return x; }
inline double member(const Pack& x, Index i) { return x.at[i]; }

}  // namespace emlaplace
