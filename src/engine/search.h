// Many starts: a short run from each, and then the best are carried to the mode.
#pragma once

#include "engine/optimise.h"

namespace emlaplace {

struct Start {
  Run short_run;
  std::optional<Run> finish;
};

// `make_sample` gives the models on which the short runs go, side by side on threads. With
// `sampled`, they hold only a sample of the data of `model`.
std::vector<Start> search(Model& model, const ModelMaker& make_sample, bool sampled,
                          const std::vector<std::uint64_t>& seeds, const RunSettings& settings,
                          const Workers& workers);

}  // namespace emlaplace
