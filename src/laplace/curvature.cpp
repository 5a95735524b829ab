#include "laplace/curvature.h"

namespace emlaplace {
namespace {

// With kFlat, this makes a standard error of over 100 magnitudes flat.
constexpr double kRidge = 100;
constexpr double kLeastCurvature = 1e-10;

Matrix metric(const Model& model, const Point& at, const Information& information,
              const Matrix& ridge) {
  Matrix out = information.complete;
  const Vector squares = model.magnitudes(at.theta).cwiseAbs2();
  const Vector excess = out.diagonal().cwiseProduct(squares) / model.metric_cap();
  const Vector shrink = excess.cwiseMax(1).cwiseSqrt().cwiseInverse();
  out = shrink.asDiagonal() * out * shrink.asDiagonal();
  return submatrix(out + kRidge * ridge, model.interior(at.theta));
}

// Far from a mode the complete information need not be definite, and its diagonal then serves.
Matrix metric_root(const Matrix& metric) {
  if (auto root = inverse_root(metric)) return *root;
  return metric.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse().asDiagonal();
}

Matrix scatter_rows(const Matrix& rows, const std::vector<Index>& interior, Index size) {
  Matrix out = Matrix::Zero(size, rows.cols());
  for (Index i = 0; i < length(interior); ++i) out.row(interior[i]) = rows.row(i);
  return out;
}

}  // namespace

Curvature::Curvature(const Model& model, const Point& at, const Information& information)
    : Curvature(model, at, information,
                metric(model, at, information, model.working_metric(at.theta))) {}

Curvature::Curvature(const Model& model, const Point& at, const Information& information,
                     const Matrix& measure) {
  const std::vector<Index> interior = model.interior(at.theta);
  const Matrix root = metric_root(measure);
  const Eigensystem system = symmetric_eigensystem(
      multiply(root.transpose(), multiply(submatrix(information.observed, interior), root)));
  values_ = system.values;
  directions_ = scatter_rows(multiply(root, system.vectors), interior, model.size());
  derivatives_ = multiply(directions_.transpose(), at.gradient);
}

Vector Curvature::step(double damping) const {
  const Vector sizes = values_.cwiseAbs().cwiseMax(kLeastCurvature).array() + damping;
  return multiply(directions_, derivatives_.cwiseQuotient(sizes));
}

double Curvature::distance() const {
  return std::sqrt(
      derivatives_.cwiseAbs2().cwiseQuotient(values_.cwiseAbs().cwiseMax(kLeastCurvature)).sum());
}

Gaussian approximate(const Model& model, const Point& at, const Information& information) {
  const std::vector<Index> interior = model.interior(at.theta);
  const Matrix observed = submatrix(information.observed, interior);
  const Matrix measure = metric(model, at, information, model.natural_metric(at.theta));
  Gaussian out;
  // Two Cholesky factors settle the usual case, in a tenth of the time that eigenvectors take.
  const auto root =
      inverse_root(observed - kFlat * measure) ? inverse_root(observed) : std::nullopt;
  if (root) {
    out.root = scatter_rows(*root, interior, model.size());
    out.flat = Matrix(model.size(), 0);
    out.log_determinant = -2 * root->diagonal().array().log().sum();
  } else {
    const Curvature curvature(model, at, information, measure);
    const Index flat = (curvature.values().array() < kFlat).count();
    const Vector sound = curvature.values().tail(length(interior) - flat);
    out.root = curvature.directions().rightCols(sound.size()) *
               sound.cwiseSqrt().cwiseInverse().asDiagonal();
    out.flat = curvature.directions().leftCols(flat);
    out.log_determinant =
        sound.array().log().sum() - 2 * metric_root(measure).diagonal().array().log().sum();
    out.saddle = curvature.lowest() < kSaddle;
  }
  out.distance = multiply(out.root.transpose(), at.gradient).norm();
  return out;
}

}  // namespace emlaplace
