#pragma once

#include "families/design.h"
#include "families/quadratic.h"

namespace emlaplace {

// What the regressions of a categorical response are told of it.
struct LevelSpec {
  LevelSpec(Reader& spec, Shape shape)
      : y(spec.columns("y", shape.rows)[0]),
        levels(spec.count("levels", 2, 1000)),
        design(spec, shape.rows) {}

  // From zero; -1 if it is missing.
  Index level(Index row) const {
    return y[row] >= 1 && y[row] <= static_cast<double>(levels) ? static_cast<Index>(y[row]) - 1
                                                                : -1;
  }

  const double* y;  // codes from one
  Index levels;
  Design design;
};

}  // namespace emlaplace
