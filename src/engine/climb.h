// One run of EM from one starting point.
#pragma once

#include "engine/model.h"

namespace emlaplace {

struct ClimbSettings {
  Index max_steps;
  double tolerance;  // the distance from the mode at which to stop, in standard errors
  bool accelerate;
  bool certify;  // whether that distance must be confirmed, and not just estimated
};

enum class Outcome { kConverged, kStepLimit, kStalled, kCollapsed, kSpurious, kInvalid };

struct Run {
  Point point;
  Outcome outcome = Outcome::kInvalid;
  Reals trace;  // the objective at the start and after each step
  Index passes = 0;

  bool usable() const { return outcome <= Outcome::kStalled; }
  Index steps() const { return length(trace) - 1; }
};

Run climb(Model& model, const Vector& theta, const ClimbSettings& settings, Monitor& monitor);

}  // namespace emlaplace
