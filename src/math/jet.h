// A value with its gradient and Hessian for a few variables, from one evaluation.
#pragma once

#include <array>

#include "math/special.h"

namespace emlaplace {

template <Index N>
struct Jet {
  static constexpr Index kSize = 1 + N + N * (N + 1) / 2;
  static constexpr Index slope(Index i) { return 1 + i; }
  static constexpr Index curvature(Index i, Index j) { return 1 + N + i * (i + 1) / 2 + j; }

  // The value, the gradient, and the lower triangle of the Hessian by rows.
  std::array<double, kSize> at{};

  Jet() = default;
  Jet(double constant) { at[0] = constant; }
  Jet(double value, Index variable) : Jet(value) { at[slope(variable)] = 1; }

  // A function of this, from its value and two derivatives.
  Jet through(double value, double first, double second) const {
    Jet out = *this * first;
    out.at[0] = value;
    for (Index i = 0; i < N; ++i) {
      for (Index j = 0; j <= i; ++j) out.at[curvature(i, j)] += second * at[1 + i] * at[1 + j];
    }
    return out;
  }

  Jet through(const SecondOrder& f) const {
    return through(value_of(f), f.derivative.value, f.derivative.derivative);
  }

  friend Jet operator+(Jet a, const Jet& b) { return a += b; }
  friend Jet operator-(Jet a, const Jet& b) { return a -= b; }
  friend Jet operator-(const Jet& a) { return a * -1.0; }
  friend Jet operator*(double a, const Jet& b) { return b * a; }
  friend Jet operator/(const Jet& a, double b) { return a * (1 / b); }

  friend Jet operator*(Jet a, double b) {
    for (double& entry : a.at) entry *= b;
    return a;
  }

  friend Jet operator*(const Jet& a, const Jet& b) {
    Jet out = a * b.at[0] + b * a.at[0];
    out.at[0] = a.at[0] * b.at[0];
    for (Index i = 0; i < N; ++i) {
      for (Index j = 0; j <= i; ++j) {
        out.at[curvature(i, j)] += a.at[1 + i] * b.at[1 + j] + a.at[1 + j] * b.at[1 + i];
      }
    }
    return out;
  }

  friend Jet operator/(const Jet& a, const Jet& b) {
    const double inverse = 1 / b.at[0];
    return a * b.through(inverse, -inverse * inverse, 2 * inverse * inverse * inverse);
  }

  Jet& operator+=(const Jet& b) {
    for (Index i = 0; i < kSize; ++i) at[i] += b.at[i];
    return *this;
  }

  Jet& operator-=(const Jet& b) { return *this += -b; }
  Jet& operator*=(const Jet& b) { return *this = *this * b; }

  friend double value_of(const Jet& x) { return x.at[0]; }

  friend Jet exp(const Jet& x) {
    const double power = std::exp(x.at[0]);
    return x.through(power, power, power);
  }

  friend Jet log(const Jet& x) { return x.through(log(variable(x.at[0]))); }
  friend Jet log1p(const Jet& x) { return x.through(log1p(variable(x.at[0]))); }
  friend Jet sin(const Jet& x) { return x.through(sin(variable(x.at[0]))); }
  friend Jet cos(const Jet& x) { return x.through(cos(variable(x.at[0]))); }
  friend Jet softplus(const Jet& x) { return x.through(softplus(variable(x.at[0]))); }
  friend Jet log_gamma(const Jet& x) { return x.through(log_gamma(variable(x.at[0]))); }
  friend Jet log_bessel_i0(const Jet& x) { return x.through(log_bessel_i0(variable(x.at[0]))); }
  friend Jet log_normal_cdf(const Jet& x) { return x.through(log_normal_cdf(variable(x.at[0]))); }
  friend Jet log_complement(const Jet& x) { return x.through(log_complement(variable(x.at[0]))); }

  friend Jet log_gamma_ratio(const Jet& x, double a) {
    return x.through(log_gamma_ratio(variable(x.at[0]), a));
  }
};

}  // namespace emlaplace
