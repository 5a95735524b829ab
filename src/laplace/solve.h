// Solving with the observed information by conjugate gradients, for models too wide to form it.
// Memory is linear in the number of parameters, for each right-hand side.
#pragma once

#include "interface/model.h"

namespace emlaplace {

// For each column b, the variance b' A^-1 b, with boundary parameters held still. NaN where b
// reaches into a direction that is flat or curves the wrong way.
Vector solve_variances(Model& model, const Point& at, const Matrix& columns);

}  // namespace emlaplace
