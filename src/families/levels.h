#pragma once

#include "families/design.h"
#include "families/quadratic.h"

namespace emlaplace {

// What the regressions of a categorical response are told of it.
struct LevelSpec {
  LevelSpec(Reader& spec, Shape shape)
      : y(spec.columns("y", shape.rows)),
        levels(spec.count("levels", 2, 1000)),
        design(spec, shape.rows) {
    spec.require(y.size() == 1 || y.size() == levels, "y", "does not suit the levels");
  }

  // From zero; -1 if it is missing.
  Index level(Index row) const {
    const double code = y[0][row];
    return code >= 1 && code <= static_cast<double>(levels) ? static_cast<Index>(code) - 1 : -1;
  }

  Columns y;  // codes from one, or counts
  Index levels;
  Design design;
};

}  // namespace emlaplace
