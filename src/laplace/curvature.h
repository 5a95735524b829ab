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

class Curvature {
 public:
  Curvature(const Model& model, const Point& at, const Information& information);
  Curvature(const Model& model, const Point& at, const Information& information,
            const Matrix& measure);

  // Rising. The directions have unit length by the metric, and are zero where held.
  const Vector& values() const { return values_; }
  const Matrix& directions() const { return directions_; }
  double lowest() const { return values_.size() > 0 ? values_[0] : 1; }

  // Newton's step, turned uphill where the curvature is wrong and shortened by `damping`.
  Vector step(double damping) const;
  // The length of Newton's step, in standard errors.
  double distance() const;

 private:
  Vector values_;
  Matrix directions_;
  Vector derivatives_;
};

// Laplace's approximation. The covariance is root root', leaving out the flat directions.
struct Gaussian {
  Matrix root;
  Matrix flat;
  double log_determinant = 0;  // of the information, over the directions in root
  double distance = 0;         // from the mode, in standard errors
  bool saddle = false;
};

Gaussian approximate(const Model& model, const Point& at, const Information& information);

}  // namespace emlaplace
