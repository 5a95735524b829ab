// Hard EM, and the methods that sweep through the data with partial E-steps.
#include "engine/optimise.h"

namespace emlaplace {

namespace {

// After each sweep, a whole E-step measures the objective and the distance that is left.
Run optimise_by_sweeps(Model& model, const Vector& theta, const RunSettings& settings,
                       Monitor& monitor) {
  const bool online = settings.variant.method == Method::kOnline;
  const Index most =
      online ? std::min(settings.max_steps, settings.max_sweeps) : settings.max_steps;
  Run run{model.evaluate(theta), online ? Outcome::kApproximate : Outcome::kStepLimit, {}, 1};
  run.trace.push_back(run.point.objective);
  while (run.point.valid() && !run.point.collapsed && run.steps() < most) {
    const Vector from = run.point.theta;
    Point next = model.evaluate(model.sweep(from, run.steps(), settings.variant));
    run.passes += 2;
    monitor.count_step();
    // Stale statistics can mislead. Whole steps then take over.
    if (!online && !(next.objective >= run.point.objective)) break;
    run.point = std::move(next);
    if (settings.observe && run.point.valid()) settings.observe(run.point);
    run.trace.push_back(run.point.objective);
    const double gap = std::abs(run.point.gradient.dot(run.point.update - run.point.theta));
    if (!online && gap < settings.tolerance * settings.tolerance) break;
  }
  if (!run.point.valid()) run.outcome = Outcome::kInvalid;
  if (run.point.collapsed) run.outcome = Outcome::kCollapsed;
  return run;
}

}  // namespace

Run optimise(Model& model, const Vector& theta, const RunSettings& settings, Monitor& monitor) {
  const Method method = settings.variant.method;
  if (method == Method::kBatch) return optimise_by_steps(model, theta, settings, monitor);
  RunSettings rest = settings;
  if (method == Method::kHard) {
    rest.accelerate = rest.certify = false;
    Run run = optimise_by_steps(model, theta, rest, monitor);
    if (run.outcome == Outcome::kConverged) run.outcome = Outcome::kApproximate;
    return run;
  }
  Run swept = optimise_by_sweeps(model, theta, settings, monitor);
  if (method == Method::kOnline || !swept.usable()) return swept;
  // Whole steps confirm the mode, and settle any boundaries.
  rest.max_steps -= swept.steps();
  Run run = optimise_by_steps(model, swept.point.theta, rest, monitor);
  run.trace.insert(run.trace.begin(), swept.trace.begin(), swept.trace.end() - 1);
  run.passes += swept.passes;
  return run;
}

}  // namespace emlaplace
