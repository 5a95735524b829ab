// Markov chains on any model's posterior: Hamiltonian trajectories, and jumps between modes.
#pragma once

#include "sampler/jumps.h"

namespace emlaplace {

struct SampleSettings {
  Index warm_up;
  Index draws;
  double acceptance;                 // that the step size is tuned to
  bool confined;                     // see Nuts
  std::vector<Mode> modes;           // the first gives the first metric
  std::vector<std::uint64_t> seeds;  // one for each chain
};

struct Draws {
  Matrix thetas;  // one in each column
  Index divergences = 0;
  Index steps = 0;
  Index jumps = 0;
  double step_size = 0;
};

// The chains run side by side on threads.
std::vector<Draws> sample(const ModelMaker& make, const SampleSettings& settings,
                          const Workers& workers);

}  // namespace emlaplace
