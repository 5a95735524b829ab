// Short runs side by side, and climbing from one optimum to a better by a model's moves.
//
// Runs go in batches whose size and rival are settled beforehand, so that the number of threads
// changes nothing.
#pragma once

#include "engine/optimise.h"
#include "math/random.h"

namespace emlaplace {

// Objectives closer than this are taken for one optimum.
constexpr double kSameObjective = 1e-2;
constexpr Index kShortRunSteps = 150;

class Explorer {
 public:
  Explorer(const ModelMaker& make, RunSettings settings, const Workers& workers, double effort,
           std::uint64_t seed);

  // A run from each point. See RunSettings for when one is abandoned.
  std::vector<Run> run(const std::vector<Move>& points, double rival, double prospect = kProspect);
  // Carries on a run that stopped at the limit of a short one.
  void settle(Run& run);

  // Tries moves from the end of a run until none gains, and returns how many did.
  Index climb(Run& run, bool thorough);
  // Whether one of some moves gained. `returns` counts those that came back to the run's own end.
  bool attempt(Run& run, const Moves& moves, Index* returns = nullptr);

  Model& model() { return model(0); }
  std::uint64_t seed() { return random_.below(1 << 30); }
  // The share of the effort that has gone.
  double spent() const { return passes_ / most_passes_; }
  // The same, as a multiple of the usual effort.
  double effort() const { return passes_ / usual_passes_; }
  bool exhausted() const { return !(spent() < 1); }
  // For a search that goes on: allows some more effort.
  void extend(double effort);
  // Whether a point has more components that may be accidents than another.
  bool is_chancier(const Point& next, const Point& than);
  void charge(const Run& run) {
    passes_ += static_cast<double>(run.passes + 3) + run.toil / toil_per_pass_;
  }
  Index moves_tried() const { return moves_tried_; }
  // The ends of the moves, and the points that were left for better ones.
  std::vector<Run>& seen() { return seen_; }

 private:
  Model& model(Index worker);
  std::vector<Move> screen(const std::vector<Move>& moves);
  bool accept(Run& run, Run next);

  const ModelMaker& make_;
  RunSettings settings_;
  Index most_steps_;
  Workers workers_;
  std::vector<std::unique_ptr<Model>> models_;
  Random random_;
  double toil_per_pass_ = kInfinity;  // only a search that goes on pays for its M-steps
  double usual_passes_;
  double most_passes_;
  double passes_ = 0;
  Index moves_tried_ = 0;
  std::vector<Run> seen_;
};

}  // namespace emlaplace
