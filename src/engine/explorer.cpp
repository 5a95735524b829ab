#include "engine/explorer.h"

#include <algorithm>
#include <numeric>

namespace emlaplace {
namespace {

constexpr double kShortRunTolerance = 1e-2;
constexpr Index kSettlingSteps = 600;
constexpr Index kBatch = 6;
constexpr Index kMostScreened = 8;
// A move that cannot come within this of the optimum that it left is abandoned.
constexpr double kMoveMargin = 3;
constexpr double kHastyProspect = 4;
// Small components make many narrow optima, of little mass. These are not kept as rivals.
constexpr double kRivalMultiple = 2.5;
// The usual effort, in multiply-adds, and in passes over the data at least and at most.
constexpr double kUsualWork = 3e10;
constexpr double kLeastPasses = 3000;
constexpr double kMostPasses = 30000;

// The passes of the usual effort, between some limits. Costly M-steps allow fewer.
double usual_passes(const Work& work, double least, double most) {
  const double passes = std::clamp(kUsualWork / work.step, least, most);
  return work.fixed > 0 ? std::min(passes, std::max(kUsualWork / work.fixed, least / 10)) : passes;
}

bool is_higher(const Run& a, const Run& b) {
  return a.usable() && (!b.usable() || a.point.objective > b.point.objective);
}

}  // namespace

Explorer::Explorer(const ModelMaker& make, RunSettings settings, const Workers& workers,
                   double effort, std::uint64_t seed)
    : make_(make),
      settings_(std::move(settings)),
      most_steps_(settings_.max_steps),
      workers_(workers),
      models_(workers.threads),
      random_(seed),
      usual_passes_(usual_passes(model().work(), kLeastPasses, kMostPasses)),
      most_passes_(effort * usual_passes_) {
  settings_.observe = nullptr;
  if (settings_.tolerance > 0) {
    settings_.max_steps = std::min(settings_.max_steps, kShortRunSteps);
    settings_.tolerance = std::max(settings_.tolerance, kShortRunTolerance);
    settings_.certify = false;
    if (settings_.variant.method == Method::kOnline) settings_.variant.method = Method::kBatch;
  }
}

void Explorer::extend(double effort) {
  usual_passes_ = usual_passes(model().work(), kLeastPasses / 3, kMostPasses / 1.5);
  most_passes_ = passes_ + effort * usual_passes_;
  toil_per_pass_ = model().work().step + kStepOverhead;
}

bool Explorer::is_chancier(const Point& next, const Point& than) {
  const Index count = model().accidents(next, 1);
  return count > 0 && count > model().accidents(than, 1);
}

Model& Explorer::model(Index worker) {
  if (!models_[worker]) models_[worker] = make_({1, workers_.monitor});
  return *models_[worker];
}

std::vector<Run> Explorer::run(const std::vector<Move>& points, double rival, double prospect) {
  RunSettings settings = settings_;
  settings.rival = rival;
  settings.prospect = prospect;
  std::vector<Run> runs(points.size());
  // A lone run has the threads to itself.
  const auto lone = length(points) == 1 && workers_.threads > 1 ? make_(workers_) : nullptr;
  run_tasks(length(points), workers_, [&](Index i, Index worker) {
    Model& own = lone ? *lone : model(worker);
    runs[i] = optimise(own, points[i](own), settings, *workers_.monitor);
  });
  return runs;
}

void Explorer::settle(Run& run) {
  if (run.outcome != Outcome::kStepLimit) return;
  RunSettings settings = settings_;
  settings.max_steps = std::min(kSettlingSteps, (most_steps_ - run.steps()) / 2);
  if (settings.max_steps < 1) return;
  Run rest = optimise(model(), run.point.theta, settings, *workers_.monitor);
  charge(rest);
  rest.trace.insert(rest.trace.begin(), run.trace.begin(), run.trace.end() - 1);
  rest.passes += run.passes;
  run = std::move(rest);
}

// Of many moves, those that are highest after two EM steps.
std::vector<Move> Explorer::screen(const std::vector<Move>& moves) {
  if (length(moves) <= kMostScreened) return moves;
  std::vector<Point> points(moves.size());
  run_tasks(length(moves), workers_, [&](Index i, Index worker) {
    Point& at = points[i] = model(worker).evaluate(moves[i](model(worker)));
    for (Index step = 0; step < 2 && at.valid() && !at.collapsed; ++step) {
      workers_.monitor->check();
      at = model(worker).evaluate(at.update);
    }
    if (!at.valid()) at.objective = -kInfinity;
  });
  passes_ += 4 * static_cast<double>(moves.size());
  std::stable_sort(points.begin(), points.end(),
                   [](const Point& a, const Point& b) { return a.objective > b.objective; });
  std::vector<Move> best;
  for (Index i = 0; i < length(points) && length(best) < kMostScreened; ++i) {
    // Equal heights are one point under a symmetry that is left.
    if (i > 0 && !(points[i - 1].objective - points[i].objective > 1e-7)) continue;
    best.emplace_back([theta = points[i].theta](Model&) { return theta; });
  }
  return best;
}

// Moves seek out the few rows that happen to lie close, so they may not add such a component.
bool Explorer::accept(Run& run, Run next) {
  settle(next);
  if (!next.usable() || is_chancier(next.point, run.point)) return false;
  seen_.push_back(run);
  run.point = std::move(next.point);
  run.outcome = next.outcome;
  run.passes += next.passes;
  run.trace.push_back(run.point.objective);
  return true;
}

bool Explorer::attempt(Run& run, const Moves& moves, Index* returns) {
  std::vector<Move> all = screen(moves.screened);
  all.insert(all.end(), moves.tried.begin(), moves.tried.end());
  const double height = run.point.objective;
  for (Index first = 0; first < length(all) && !exhausted(); first += kBatch) {
    const Index end = std::min(first + kBatch, length(all));
    std::vector<Run> runs = this->run({&all[first], all.data() + end}, height - kMoveMargin,
                                      moves.thorough ? kProspect : kHastyProspect);
    moves_tried_ += length(runs);
    std::stable_sort(runs.begin(), runs.end(), is_higher);
    bool gained = false;
    for (Run& next : runs) {
      charge(next);
      if (!next.usable()) continue;
      const double gain = next.point.objective - height;
      if (gain > kSameObjective) {
        gained = gained || accept(run, std::move(next));
      } else if (gain > -kSameObjective) {
        if (returns != nullptr) ++*returns;
      } else if (model().accidents(next.point, kRivalMultiple) == 0) {
        seen_.push_back(std::move(next));
      }
    }
    if (gained) return true;
  }
  return false;
}

Index Explorer::climb(Run& run, bool thorough) {
  Index gains = 0;
  while (!exhausted() && attempt(run, model().moves(run.point, thorough || gains > 0, seed()))) {
    ++gains;
  }
  return gains;
}

}  // namespace emlaplace
