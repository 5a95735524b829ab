// The observed information at a point, along its principal directions, with the parameters that are
// on a boundary held still.
//
// Curvature is measured against the complete information, so a value is the fraction of the
// information that the hidden variables leave, whatever the parameters' scales. A ridge is added to
// that metric, so that a direction with no information of either kind also counts as flat.
#pragma once

#include "interface/model.h"

namespace emlaplace {

// Fractions below this are flat, and those below kSaddle curve the wrong way.
constexpr double kFlat = 1e-6;
constexpr double kSaddle = -1e-4;

// Laplace's approximation. The covariance is root root', leaving out the flat directions.
struct Gaussian {
  Matrix root;
  Matrix flat;
  double log_determinant = 0;  // of the information, over the directions in root
  double distance = 0;         // from the mode, in standard errors
  bool saddle = false;
};

class Curvature {
 public:
  Curvature(const Model& model, const Point& at, const Information& information);
  Curvature(const Model& model, const Point& at, const Information& information, Matrix measure);

  // Rising. The directions have unit length by the metric, and are zero where held.
  const Vector& values() const { return axes().values; }
  const Matrix& directions() const { return axes().vectors; }
  // Whether some value is under a `level`, which is at most kFlat.
  bool falls_below(double level) const { return !root_ && (values().array() < level).any(); }

  // Newton's step, turned uphill where the curvature is wrong and shortened by `damping`.
  Vector step(double damping) const;
  // The length of Newton's step, in standard errors.
  double distance() const;

  Gaussian gaussian() const;

 private:
  const Eigensystem& axes() const;
  Matrix scattered(const Matrix& rows) const;

  std::vector<Index> interior_;
  Matrix observed_;
  Matrix measure_;
  Vector gradient_;
  // Of the inverse, if no direction is flat. Two Cholesky factors settle that usual case in a tenth
  // of the time that eigenvectors take, so those are found only when they are asked for.
  std::optional<Matrix> root_;
  mutable std::optional<Eigensystem> axes_;
};

Gaussian approximate(const Model& model, const Point& at, const Information& information);

}  // namespace emlaplace
