// The search for the best optimum: short runs from many starts, moves from the best of them until
// none gains, and then runs to the mode.
#pragma once

#include "engine/explorer.h"

namespace emlaplace {

struct SearchSettings {
  std::vector<std::uint64_t> seeds;  // one for each start that may be made
  Index first;                       // the starts after which an easy search may stop
  double effort;  // the work to spend on moves, as a multiple of the usual; 0 for none
  bool sampled;   // whether the short runs have only a sample of the data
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
  Index moves = 0;            // how many were tried
  bool exhausted = false;     // whether the effort ran out while moves still gained
};

// `make_sample` gives the models on which the short runs go, side by side on threads.
Search search(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
              const RunSettings& settings, const Workers& workers);

}  // namespace emlaplace
