// Diverse first guesses at the rows' components.
#pragma once

#include <cstdint>

#include "structures/structure.h"

namespace emlaplace {

// The spec holds "views" (numeric descriptions of the rows, as matrices; the first is the
// main one), "approaches" (the cases to take in turn), "smoothing", "subset" (rows enough to
// estimate a component), and perhaps "weights" and "known". Successive values of `index` take
// different approaches.
Labels partition(const Spec& spec, Index rows, Index k, Index index, std::uint64_t seed);

}  // namespace emlaplace
