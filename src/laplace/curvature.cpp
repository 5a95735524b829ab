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

}  // namespace

Curvature::Curvature(const Model& model, const Point& at, const Information& information)
    : Curvature(model, at, information,
                metric(model, at, information, model.working_metric(at.theta))) {}

Curvature::Curvature(const Model& model, const Point& at, const Information& information,
                     Matrix measure)
    : interior_(model.interior(at.theta)),
      observed_(submatrix(information.observed, interior_)),
      measure_(std::move(measure)),
      gradient_(at.gradient) {
  if (inverse_root(observed_ - kFlat * measure_)) root_ = inverse_root(observed_);
}

Matrix Curvature::scattered(const Matrix& rows) const {
  Matrix out = Matrix::Zero(gradient_.size(), rows.cols());
  for (Index i = 0; i < length(interior_); ++i) out.row(interior_[i]) = rows.row(i);
  return out;
}

const Eigensystem& Curvature::axes() const {
  if (!axes_) {
    const Matrix root = metric_root(measure_);
    const Eigensystem own =
        symmetric_eigensystem(multiply(root.transpose(), multiply(observed_, root)));
    axes_ = {own.values, scattered(multiply(root, own.vectors))};
  }
  return *axes_;
}

Vector Curvature::step(double damping) const {
  if (root_ && damping == 0) {
    const Vector slopes = root_->transpose() * gather(gradient_, interior_);
    return scattered(*root_ * slopes);
  }
  const Vector sizes = values().cwiseAbs().cwiseMax(kLeastCurvature).array() + damping;
  const Vector slopes = directions().transpose() * gradient_;
  return directions() * slopes.cwiseQuotient(sizes);
}

double Curvature::distance() const { return std::sqrt(std::abs(gradient_.dot(step(0)))); }

Gaussian Curvature::gaussian() const {
  Gaussian out;
  if (root_) {
    out.root = scattered(*root_);
    out.flat = Matrix(gradient_.size(), 0);
    out.log_determinant = -2 * root_->diagonal().array().log().sum();
  } else {
    const Index flat = (values().array() < kFlat).count();
    const Vector sound = values().tail(length(interior_) - flat);
    out.root = directions().rightCols(sound.size()) * sound.cwiseSqrt().cwiseInverse().asDiagonal();
    out.flat = directions().leftCols(flat);
    out.log_determinant =
        sound.array().log().sum() - 2 * metric_root(measure_).diagonal().array().log().sum();
    out.saddle = falls_below(kSaddle);
  }
  out.distance = multiply(out.root.transpose(), gradient_).norm();
  return out;
}

Gaussian approximate(const Model& model, const Point& at, const Information& information) {
  return Curvature(model, at, information,
                   metric(model, at, information, model.natural_metric(at.theta)))
      .gaussian();
}

}  // namespace emlaplace
