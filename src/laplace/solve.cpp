#include "laplace/solve.h"

#include "laplace/curvature.h"

namespace emlaplace {

namespace {

constexpr Index kMostIterations = 2000;
constexpr double kResidual = 1e-14;  // squared, and relative to the first

}  // namespace

// The columns share each pass over the data, but are otherwise separate problems.
Vector solve_variances(Model& model, const Point& at, const Matrix& columns) {
  Vector mask = Vector::Zero(model.size());
  for (const Index i : model.interior(at.theta)) mask[i] = 1;
  const Model::Preconditioner precondition = model.preconditioner(at);
  const auto smooth = [&](const Vector& x) -> Vector { return mask.cwiseProduct(precondition(x)); };
  const Index count = columns.cols();
  Matrix residuals = mask.asDiagonal() * columns;
  Matrix directions(columns.rows(), count);
  Vector sizes(count);
  for (Index v = 0; v < count; ++v) {
    directions.col(v) = smooth(residuals.col(v));
    sizes[v] = residuals.col(v).dot(directions.col(v));
  }
  const Vector first = sizes;
  Vector variances = Vector::Zero(count);
  const auto open = [&](Index v) { return sizes[v] > kResidual * first[v] && variances[v] >= 0; };
  for (Index iteration = 0; iteration < kMostIterations; ++iteration) {
    bool any = false;
    for (Index v = 0; v < count; ++v) any = any || open(v);
    if (!any) return variances;
    const Matrix products = mask.asDiagonal() * model.information_times(at, directions);
    for (Index v = 0; v < count; ++v) {
      if (!open(v)) continue;
      const double step = sizes[v] / directions.col(v).dot(products.col(v));
      variances[v] += step * sizes[v];
      if (!(step > 0 && variances[v] * kFlat < first[v])) variances[v] = kNotANumber;
      residuals.col(v) -= step * products.col(v);
      const Vector smoothed = smooth(residuals.col(v));
      const double size = residuals.col(v).dot(smoothed);
      directions.col(v) = smoothed + size / sizes[v] * directions.col(v);
      sizes[v] = size;
    }
  }
  for (Index v = 0; v < count; ++v) {
    if (open(v)) variances[v] = kNotANumber;
  }
  return variances;
}

}  // namespace emlaplace
