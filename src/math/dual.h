// First-order dual numbers. Nesting one in another gives second derivatives.
#pragma once

#include <cmath>

namespace emlaplace {

using std::cos;
using std::exp;
using std::log;
using std::log1p;
using std::sin;
using std::sqrt;

template <class T>
struct DualOf {
  T value;
  T derivative;

  DualOf() : value(0.0), derivative(0.0) {}
  DualOf(double constant) : value(constant), derivative(0.0) {}
  DualOf(T at, T rate) : value(at), derivative(rate) {}

  friend DualOf operator-(const DualOf& a) { return {-a.value, -a.derivative}; }
  friend DualOf operator+(const DualOf& a, const DualOf& b) {
    return {a.value + b.value, a.derivative + b.derivative};
  }
  friend DualOf operator-(const DualOf& a, const DualOf& b) {
    return {a.value - b.value, a.derivative - b.derivative};
  }
  friend DualOf operator*(const DualOf& a, const DualOf& b) {
    return {a.value * b.value, a.derivative * b.value + a.value * b.derivative};
  }
  friend DualOf operator*(const DualOf& a, double b) { return {a.value * b, a.derivative * b}; }
  friend DualOf operator*(double a, const DualOf& b) { return b * a; }
  friend DualOf operator/(const DualOf& a, const DualOf& b) {
    const T ratio = a.value / b.value;
    return {ratio, (a.derivative - ratio * b.derivative) / b.value};
  }
  DualOf& operator+=(const DualOf& b) { return *this = *this + b; }
  DualOf& operator-=(const DualOf& b) { return *this = *this - b; }
  DualOf& operator*=(const DualOf& b) { return *this = *this * b; }
  DualOf& operator/=(const DualOf& b) { return *this = *this / b; }

  friend DualOf exp(const DualOf& a) {
    const T power = exp(a.value);
    return {power, power * a.derivative};
  }
  friend DualOf log(const DualOf& a) { return {log(a.value), a.derivative / a.value}; }
  friend DualOf log1p(const DualOf& a) { return {log1p(a.value), a.derivative / (a.value + 1.0)}; }
  friend DualOf sqrt(const DualOf& a) {
    const T root = sqrt(a.value);
    return {root, 0.5 * a.derivative / root};
  }
  friend DualOf sin(const DualOf& a) { return {sin(a.value), cos(a.value) * a.derivative}; }
  friend DualOf cos(const DualOf& a) { return {cos(a.value), -(sin(a.value) * a.derivative)}; }
};

using Dual = DualOf<double>;
using SecondOrder = DualOf<Dual>;

inline double value_of(double x) { return x; }

template <class T>
double value_of(const DualOf<T>& x) {
  return value_of(x.value);
}

inline bool is_zero(double x) { return x == 0; }

template <class T>
bool is_zero(const DualOf<T>& x) {
  return is_zero(x.value) && is_zero(x.derivative);
}

// The variable at x. In f(variable(x)), derivative.value is f'(x) and derivative.derivative is
// f''(x).
inline SecondOrder variable(double x) { return {Dual(x, 1.0), Dual(1.0, 0.0)}; }

}  // namespace emlaplace
