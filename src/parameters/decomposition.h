// Covariance matrices as a volume, a shape and axes, any of which components may share.
//
// The rows of a matrix U are the axes: U y has independent entries, whose standard deviations have
// the logarithms `lengths`. The raw parameters are the mean of those lengths, which is the volume;
// their d - 1 orthonormal Helmert contrasts, which are the shape; and the numbers that give U.
#pragma once

#include <vector>

#include "parameters/correlation.h"
#include "spec/reader.h"

namespace emlaplace {

struct Decomposition {
  enum class Axes {
    kCoordinate,  // the identity, which has no numbers
    kTriangular,  // ones on the diagonal, and the numbers below it
    kOrthogonal,  // Cayley's 2 (I - S)^-1 - I, with the numbers below the diagonal of a skew S
  };

  Decomposition(Reader& spec, Index size)
      : d(size),
        axes(spec.choice<Axes>("axes", {{"coordinate", Axes::kCoordinate},
                                        {"triangular", Axes::kTriangular},
                                        {"orthogonal", Axes::kOrthogonal}})) {
    const std::vector<bool> flags = spec.flags("equal", 3);
    same_volume = flags[0];
    same_shape = flags[1];
    same_axes = flags[2];
    spec.require(d > 1, "axes", "needs several responses");
    spec.require(axes == Axes::kOrthogonal || same_shape == same_axes, "equal",
                 "parts the shape from axes that are not orthogonal");
  }

  bool correlated() const { return axes != Axes::kCoordinate; }
  Index width() const { return d + (correlated() ? pairs(d) : 0); }

  static double contrast_norm(Index m) { return std::sqrt(static_cast<double>(m * (m + 1))); }

  template <class T>
  std::vector<T> lengths(const T* raw) const {
    std::vector<T> out(d);
    T later = raw[0];
    for (Index m = d - 1; m > 0; --m) {
      const T step = raw[m] * (1 / contrast_norm(m));
      out[m] = later - static_cast<double>(m) * step;
      later += step;
    }
    out[0] = later;
    return out;
  }

  // The transpose of the above: from derivatives for the lengths to those for the raw values.
  template <class T>
  void add_contrasts(const std::vector<T>& values, T* out) const {
    T earlier = values[0];
    for (Index m = 1; m < d; earlier += values[m++]) {
      out[m] += (earlier - static_cast<double>(m) * values[m]) * (1 / contrast_norm(m));
    }
    out[0] += earlier;
  }

  template <class T>
  Square<T> axes_of(const T* raw) const {
    const bool orthogonal = axes == Axes::kOrthogonal;
    Square<T> u(d);
    for (Index i = 0; i < d; ++i) {
      u(i, i) = 1.0;
      for (Index j = 0; correlated() && j < i; ++j) {
        u(i, j) = raw[d + pairs(i) + j];
        if (orthogonal) u(i, j) = -(u(j, i) = u(i, j));
      }
    }
    if (!orthogonal) return u;
    invert(u);
    for (Index i = 0; i < d; ++i) {
      for (Index j = 0; j < d; ++j) u(i, j) = 2.0 * u(i, j) - (i == j ? 1.0 : 0.0);
    }
    return u;
  }

  // Adds the gradient for the numbers, given that for the entries of U.
  template <class T>
  void add_axes_gradient(const Square<T>& u, Square<T> slope, T* out) const {
    const bool orthogonal = axes == Axes::kOrthogonal;
    if (orthogonal) {
      Square<T> twice = transposed(u);
      for (Index i = 0; i < d; ++i) twice(i, i) += 1.0;
      slope = product(product(twice, slope), twice);
    }
    for (Index i = 1; i < d; ++i) {
      for (Index j = 0; j < i; ++j) {
        out[d + pairs(i) + j] += orthogonal ? 0.5 * (slope(i, j) - slope(j, i)) : slope(i, j);
      }
    }
  }

  template <class T>
  Square<T> covariance(const T* raw) const {
    Square<T> back;
    if (axes == Axes::kTriangular) {
      invert_lower(axes_of(raw), back);
    } else {
      back = transposed(axes_of(raw));
    }
    Square<T> scaled = transposed(back);
    const std::vector<T> logs = lengths(raw);
    for (Index i = 0; i < d; ++i) {
      const T variance = exp(2.0 * logs[i]);
      for (Index j = 0; j < d; ++j) scaled(i, j) *= variance;
    }
    return correlated() ? product(back, scaled) : scaled;
  }

  Index d;
  Axes axes;
  bool same_volume;
  bool same_shape;
  bool same_axes;
};

// What one component's M-step maximises, for a covariance C with the volume v:
//   -count d v - trace(C^-1 scatter) / 2 - 2 a v - b exp(-2 v) - power log trace(C^-1 scales),
// where the last term has C at a volume of zero, and `scales` is diagonal.
struct ScatterEvidence {
  Square<double> scatter;
  double count;
  double a = 0;
  double b = 0;
  double power = 0;
};

// Improves the raw values of all the components, which lie `step` apart, by rounds of conditional
// maximisation, until a round's change is a `fraction` of the first's.
void fit_decomposition(const Decomposition& form, const std::vector<ScatterEvidence>& evidence,
                       const double* scales, Index most_rounds, double fraction, Index step,
                       double* raw);

}  // namespace emlaplace
