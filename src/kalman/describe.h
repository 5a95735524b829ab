// What the filter and the smoother say of each row.
#pragma once

#include "kalman/system.h"
#include "math/dense.h"
#include "pass/block.h"
#include "pass/tasks.h"

namespace emlaplace {

// What to say of the states.
struct StateViews {
  std::vector<const double*> shown;  // combinations of them
  std::vector<bool> signal;          // whether each is part of the signal, and not of the noise
};

// With a row for each row of the data. What the data leave diffuse has an infinite variance.
struct StateResults {
  struct Normal {
    Normal(Index rows, Index columns) : mean(rows, columns), variance(rows, columns) {}

    Matrix mean;
    Matrix variance;
  };

  StateResults(const Series& series, Index rows, Index shown)
      : log_density(Vector::Zero(rows)),
        filtered(rows, shown),
        smoothed(rows, shown),
        predicted(rows, length(series.y)),
        signal(rows, length(series.y)),
        deleted(Matrix::Constant(rows, length(series.y), kNotANumber)) {}

  Vector log_density;
  Normal filtered;
  Normal smoothed;
  Normal predicted;  // the responses, given the earlier rows
  Normal signal;     // the responses without their noise, given all rows
  Matrix deleted;    // each response's standardised error, given all the other data
  // For each sequence, its last state's mean and then that state's covariance.
  std::vector<Reals> ends;
};

void describe_states(const Series& series, const System<double>& system, const StateViews& views,
                     Rows rows, Monitor& monitor, StateResults& out);

}  // namespace emlaplace
