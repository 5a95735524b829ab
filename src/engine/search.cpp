#include "engine/search.h"

#include <algorithm>

#include "laplace/curvature.h"

namespace emlaplace {
namespace {

constexpr Index kScoutingSteps = 150;
constexpr double kScoutingTolerance = 3e-3;
constexpr Index kMostFinishes = 3;
constexpr double kBoostPasses = 20;  // the most that a sample's Hessian may cost
constexpr double kSameObjective = 1e-2;
// A start that trails by less than this may yet win, given more steps or all the data.
constexpr double kWithinReach = 5;

std::vector<Start> scout(const ModelMaker& make_scout, const std::vector<std::uint64_t>& seeds,
                         ClimbSettings settings, const Workers& workers) {
  settings.observe = nullptr;
  if (settings.tolerance > 0) {
    settings.max_steps = std::min(settings.max_steps, kScoutingSteps);
    settings.tolerance = std::max(settings.tolerance, kScoutingTolerance);
    settings.certify = false;
    if (settings.variant.method == Method::kOnline) settings.variant.method = Method::kBatch;
  }
  std::vector<Start> starts(seeds.size());
  std::vector<std::unique_ptr<Model>> models(workers.threads);
  const Workers within{length(seeds) == 1 ? workers.threads : 1, workers.monitor};
  run_tasks(length(seeds), workers, [&](Index s, Index worker) {
    if (!models[worker]) models[worker] = make_scout(within);
    Model& model = *models[worker];
    starts[s].scouting = climb(model, model.start(s, seeds[s]), settings, *workers.monitor);
    workers.monitor->count_start();
  });
  return starts;
}

// A sample shows the directions in which EM is slow, and by how much.
Matrix boost_from(Model& sample, const Vector& theta) {
  constexpr double kSlowest = 5e-3;
  const Point at = sample.visit(theta);
  const Information information = sample.information(at);
  const Curvature shape(sample, at, information);
  const Vector gains = shape.values().cwiseMax(kSlowest).cwiseMin(1).cwiseInverse().array() - 1;
  return Matrix::Identity(sample.size(), sample.size()) +
         multiply(shape.directions() * gains.asDiagonal(),
                  multiply(shape.directions().transpose(), information.complete));
}

}  // namespace

std::vector<Start> search(Model& model, const ModelMaker& make_scout, bool sampled,
                          const std::vector<std::uint64_t>& seeds, const ClimbSettings& settings,
                          const Workers& workers) {
  std::vector<Start> starts = scout(make_scout, seeds, settings, workers);
  std::vector<Start*> ranked;
  for (Start& start : starts) {
    if (start.scouting.usable()) ranked.push_back(&start);
  }
  std::stable_sort(ranked.begin(), ranked.end(), [](const Start* a, const Start* b) {
    return a->scouting.point.objective > b->scouting.point.objective;
  });

  Reals finished;  // the scouting objectives of the starts that finished well
  for (Start* start : ranked) {
    const Run& scouting = start->scouting;
    if (!finished.empty()) {
      const double objective = scouting.point.objective;
      if (length(finished) == kMostFinishes || finished.front() - objective > kWithinReach) break;
      if (finished.back() - objective < kSameObjective) continue;
      if (!sampled && scouting.outcome != Outcome::kStepLimit &&
          scouting.outcome != Outcome::kStalled)
        continue;
    }
    ClimbSettings rest = settings;
    if (!sampled) rest.max_steps -= scouting.steps();
    if (sampled && settings.accelerate && settings.variant.method == Method::kBatch) {
      const auto sample = make_scout(workers);
      if (sample->work().curvature(model.size()) < kBoostPasses * model.work().step) {
        rest.boost = boost_from(*sample, scouting.point.theta);
      }
    }
    start->finish = climb(model, scouting.point.theta, rest, *workers.monitor);
    if (start->finish->usable()) finished.push_back(scouting.point.objective);
  }
  return starts;
}

}  // namespace emlaplace
