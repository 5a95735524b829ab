// The search for the best optimum: short runs from many starts, moves from the best of them until
// none gains, and then runs to the mode.
#pragma once

#include "engine/explorer.h"

namespace emlaplace {

// Another model's probabilities for each row, and how many of the moves from them to start from.
struct Neighbour {
  Reals shares;
  Index moves;
};

struct SearchSettings {
  std::vector<std::uint64_t> seeds;  // one for each of the model's own starts that may be made
  Index first;                       // how many of those an easy search makes
  double effort;  // the work to spend on moves, as a multiple of the usual; 0 for none
  bool sampled;   // whether the short runs have only a sample of the data
  Index skipped;  // of the model's own series of starts
  // Starts that come before the model's own.
  std::vector<Vector> points;
  std::vector<Neighbour> neighbours;
  // A brief search gives up any start that falls behind, and carries only the best to its mode.
  bool brief;
  // The further work to spend while the best is in doubt, as for `effort`; and whether that may go
  // to starts beyond the seeds'.
  double persistence;
  bool more_starts;
  double care;         // the agreement that ends the search, as a multiple of the usual
  bool prefers_sound;  // to a higher optimum with a component that may be an accident
  // For the fits of related models, each row's probabilities. It is called at most once.
  std::function<std::vector<Reals>()> relatives;
};

struct Start {
  Run short_run;  // with each move that gained as one more step
  std::optional<Run> finish;
  Index moves = 0;
};

struct Search {
  std::vector<Start> starts;
  std::vector<Run> rivals;    // the other optima, as far as they were followed
  std::vector<Run> finished;  // those of them that were carried to their modes on all the data
  Index support = 0;          // the independent routes that led to the best
  Index wanted = 0;           // as many as it takes to be sure, for the optima that were seen
  Index moves = 0;            // how many were tried
  bool exhausted = false;     // whether the effort ran out while moves still gained
  bool late = false;          // whether the best came only by persistence

  // The highest of the finished runs, or null.
  const Run* best() const;
};

// `make_sample` gives the models on which the short runs go, side by side on threads.
Search search(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
              const RunSettings& settings, const Workers& workers);

}  // namespace emlaplace
