#include "engine/search.h"

#include <algorithm>

#include "laplace/curvature.h"

namespace emlaplace {
namespace {

constexpr Index kShortRunSteps = 150;
constexpr double kShortRunTolerance = 3e-3;
constexpr Index kMostFinishes = 3;
constexpr double kBoostPasses = 20;  // the most that a sample's Hessian may cost
constexpr double kSameObjective = 1e-2;
// A start that trails by less than this may yet win, given more steps or all the data.
constexpr double kWithinReach = 5;

std::vector<Start> short_runs(Index size, const ModelMaker& make_sample,
                              const std::vector<std::uint64_t>& seeds, RunSettings settings,
                              const Workers& workers) {
  settings.observe = nullptr;
  if (settings.tolerance > 0) {
    settings.max_steps = std::min(settings.max_steps, kShortRunSteps);
    settings.tolerance = std::max(settings.tolerance, kShortRunTolerance);
    settings.certify = false;
    if (settings.variant.method == Method::kOnline) settings.variant.method = Method::kBatch;
  }
  std::vector<Start> starts(seeds.size());
  std::vector<std::unique_ptr<Model>> models(workers.threads);
  const Workers within{length(seeds) == 1 ? workers.threads : 1, workers.monitor};
  run_tasks(length(seeds), workers, [&](Index s, Index worker) {
    if (!models[worker]) models[worker] = make_sample(within);
    Model& model = *models[worker];
    if (model.size() != size) throw std::invalid_argument("the sample is of another model");
    starts[s].short_run = optimise(model, model.start(s, seeds[s]), settings, *workers.monitor);
    workers.monitor->count_start();
  });
  return starts;
}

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

std::vector<Start> search(Model& model, const ModelMaker& make_sample, bool sampled,
                          const std::vector<std::uint64_t>& seeds, const RunSettings& settings,
                          const Workers& workers) {
  std::vector<Start> starts = short_runs(model.size(), make_sample, seeds, settings, workers);
  std::vector<Start*> ranked;
  for (Start& start : starts) {
    if (start.short_run.usable()) ranked.push_back(&start);
  }
  std::stable_sort(ranked.begin(), ranked.end(), [](const Start* a, const Start* b) {
    return a->short_run.point.objective > b->short_run.point.objective;
  });

  Reals finished;  // the short_run objectives of the starts that finished well
  for (Start* start : ranked) {
    const Run& short_run = start->short_run;
    if (!finished.empty()) {
      const double objective = short_run.point.objective;
      if (length(finished) == kMostFinishes || finished.front() - objective > kWithinReach) break;
      if (finished.back() - objective < kSameObjective) continue;
      if (!sampled && short_run.outcome != Outcome::kStepLimit &&
          short_run.outcome != Outcome::kStalled)
        continue;
    }
    RunSettings rest = settings;
    if (!sampled) rest.max_steps -= short_run.steps();
    if (sampled && settings.accelerate && settings.variant.method == Method::kBatch) {
      const auto sample = make_sample(workers);
      if (sample->work().curvature(model.size()) < kBoostPasses * model.work().step) {
        rest.boost = boost_from(*sample, short_run.point.theta);
      }
    }
    start->finish = optimise(model, short_run.point.theta, rest, *workers.monitor);
    if (start->finish->usable()) finished.push_back(short_run.point.objective);
  }
  return starts;
}

}  // namespace emlaplace
