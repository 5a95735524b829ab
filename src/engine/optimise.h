// One run of EM from one starting point.
#pragma once

#include "interface/model.h"

namespace emlaplace {

constexpr double kProspect = 50;

struct RunSettings {
  Index max_steps;
  double tolerance;  // the distance from the mode at which to stop, in standard errors
  bool accelerate;
  bool certify;  // whether that distance must be confirmed, and not just estimated
  Variant variant;
  // If set, learns of each point reached. It must be called only on the thread that set it.
  std::function<void(const Point&)> observe;
  Index max_sweeps;  // of online EM
  Matrix boost;      // see secants.h
  // A run is abandoned if it would not reach the rival in this many more steps at its recent rate.
  double rival = -kInfinity;
  double prospect = kProspect;
};

// kApproximate: a method that does not end at a mode has run its course.
enum class Outcome {
  kConverged,
  kStepLimit,
  kStalled,
  kApproximate,
  kAbandoned,
  kCollapsed,
  kSpurious,
  kInvalid
};

constexpr double kStepOverhead = 1e5;  // the work of a step beside its pass

struct Run {
  Point point;
  Outcome outcome = Outcome::kInvalid;
  Reals trace;  // the objective at the start and after each step
  Index passes = 0;
  double toil = 0;  // see Point

  bool usable() const { return outcome <= Outcome::kApproximate; }
  Index steps() const { return length(trace) - 1; }
};

// By the settings' method.
Run optimise(Model& model, const Vector& theta, const RunSettings& settings, Monitor& monitor);
// By whole E-steps and M-steps.
Run optimise_by_steps(Model& model, const Vector& theta, const RunSettings& settings,
                      Monitor& monitor);

}  // namespace emlaplace
