// Carrying the best to their modes.
#include "engine/searcher.h"
#include "laplace/curvature.h"

namespace emlaplace {
namespace {

constexpr Index kMostFinishes = 4;
constexpr Index kMostRivals = 20;
constexpr double kBoostPasses = 20;  // the most that a sample's Hessian may cost

// A sample shows the directions in which EM is slow, and by how much.
Matrix boost_from(Model& sample, const Vector& theta) {
  constexpr double kSlowest = 5e-3;
  const Point at = sample.evaluate(theta);
  const Information information = sample.information(at);
  const Curvature shape(sample, at, information);
  const Vector gains = shape.values().cwiseMax(kSlowest).cwiseMin(1).cwiseInverse().array() - 1;
  return Matrix::Identity(sample.size(), sample.size()) +
         multiply(shape.directions() * gains.asDiagonal(),
                  multiply(shape.directions().transpose(), information.complete));
}

}  // namespace

Run Searcher::run_to_mode(const Run& short_run) {
  RunSettings rest = settings_;
  if (!plan_.sampled) rest.max_steps = std::max<Index>(rest.max_steps - short_run.steps(), 0);
  Model& sample = explorer_.model();
  if (plan_.sampled && rest.accelerate && rest.variant.method == Method::kBatch &&
      sample.work().curvature(model_.size()) < kBoostPasses * model_.work().step) {
    rest.boost = boost_from(sample, short_run.point.theta);
  }
  return optimise(model_, short_run.point.theta, rest, monitor_);
}

void Searcher::finish() {
  Start* leader = nullptr;
  Reals heights;  // of the short runs that stand for an optimum
  Index finishes = 0;
  for (const auto& [run, start] : optima()) {
    if (!heights.empty() && is_same(heights.back(), height(*run))) continue;
    const bool close = heights.empty() || heights[0] - height(*run) < kWithinReach;
    if (close && finishes < (plan_.brief ? 1 : kMostFinishes) &&
        (leader != nullptr || start != nullptr)) {
      if (!carry(*run, start, leader)) continue;
      ++finishes;
    } else if (length(out_.rivals) < kMostRivals && leader != nullptr) {
      out_.rivals.push_back(*run);
    }
    heights.push_back(height(*run));
  }
}

// Runs to the mode, and says whether that was usable. An optimum that only a move had reached
// counts as one more move of the leading start.
bool Searcher::carry(const Run& run, Start* start, Start*& leader) {
  Run end = run_to_mode(run);
  // A run that was cut short may yet have been on its way to an accident.
  if (plan_.prefers_sound && leader != nullptr && end.usable() &&
      height(end) > height(*leader->finish) &&
      explorer_.is_chancier(end.point, leader->finish->point)) {
    end.outcome = Outcome::kSpurious;
  }
  const bool usable = end.usable();
  const bool leads = usable && (leader == nullptr || height(end) > height(*leader->finish));
  if (usable) out_.finished.push_back(end);
  if (start == nullptr && leads) {
    if (!plan_.sampled) end.trace = {height(leader->short_run), height(end)};
    start = leader;
  }
  if (start != nullptr) start->finish = std::move(end);
  if (leads) leader = start;
  return usable;
}

}  // namespace emlaplace
