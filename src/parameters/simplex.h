#pragma once

#include <algorithm>

#include "parameters/prior.h"

namespace emlaplace {

// The M-step of a simplex under a Dirichlet prior. With nothing counted, it stays as it is.
inline void maximise_simplex(const double* counts, const PriorTerm* prior, Index size,
                             double* raw) {
  double total = 0;
  for (Index j = 0; j < size; ++j) total += std::max(counts[j] + prior[j].a, 0.0);
  if (!(total > 0)) return;
  for (Index j = 0; j < size; ++j) raw[j] = log(std::max(counts[j] + prior[j].a, 0.0) / total);
}

}  // namespace emlaplace
