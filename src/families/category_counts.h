// Rows that count several categories. A row with gaps is taken given the total of its other counts.
#pragma once

#include "math/special.h"
#include "pass/block.h"

namespace emlaplace {

// Over the columns that are not missing.
inline double row_total(const Columns& y, Index row) {
  double total = 0;
  for (Index j = 0; j < y.size(); ++j) total += std::isnan(y[j][row]) ? 0 : y[j][row];
  return total;
}

// For each row, the logarithm of its multinomial coefficient.
inline Reals log_arrangements(const Columns& y, Index rows) {
  Reals out(rows);
  for (Index t = 0; t < rows; ++t) {
    out[t] = log_factorial(row_total(y, t));
    for (Index j = 0; j < y.size(); ++j) out[t] -= y[j][t] > 1 ? log_factorial(y[j][t]) : 0;
  }
  return out;
}

}  // namespace emlaplace
