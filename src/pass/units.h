#pragma once

#include <algorithm>

#include "pass/block.h"
#include "spec/reader.h"

namespace emlaplace {

// The first row of each of some runs of rows, and then the number of rows. There are `count` runs,
// or any number.
inline std::vector<Index> read_starts(Reader& spec, Index rows, Index count = Reader::kAnySize) {
  std::vector<Index> starts = spec.indices("starts", count, rows);
  starts.push_back(rows);
  const bool rising =
      std::adjacent_find(starts.begin(), starts.end(), std::greater_equal<>()) == starts.end();
  spec.require(starts[0] == 0 && rising, "starts", "does not rise from the first row");
  return starts;
}

// Some rows as whole runs, in groups of at least `size` rows.
inline std::vector<Rows> whole_units(const std::vector<Index>& starts, Rows rows, Index size) {
  std::vector<Rows> out;
  for (Index first = rows.first; first < rows.end(); first = out.back().end()) {
    const Index end =
        *std::lower_bound(starts.begin(), starts.end(), std::min(first + size, rows.end()));
    out.push_back({first, end - first});
  }
  return out;
}

}  // namespace emlaplace
