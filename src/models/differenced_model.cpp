#include "models/differenced_model.h"

#include "kalman/toeplitz.h"
#include "pass/units.h"

namespace emlaplace {

DifferencedModel::Spec::Spec(Reader& spec)
    : parameters(read_parameters(spec)),
      prior(spec.list("prior", [&](Reader& own) { return Prior(own, parameters.map.raw_size()); })),
      rows(spec.count("rows", 1)),
      starts(read_starts(spec, rows)),
      weights(spec.weights("weights", rows)),
      y(spec.reals("y", rows)),
      lags(spec.count("lags", 1, 1001)),
      covariances(spec.columns("covariances", lags)),
      metric_cap(spec.number("metric_cap")) {
  spec.require(length(covariances) == parameters.map.raw_size(), "covariances",
               "needs a column for each parameter");
  if (spec.has("points")) points = spec.columns("points", parameters.map.size());
}

Work DifferencedModel::work() const {
  const auto step = static_cast<double>(spec_.rows * (300 + 60 * spec_.lags));
  return {step, 3 * step * static_cast<double>(size())};
}

template <class T>
T DifferencedModel::score(const std::vector<T>& raw, std::vector<T>& gradient) const {
  std::vector<T> covariances(spec_.lags, T(0.0));
  std::vector<T> slopes = covariances;
  for (Index j = 0; j < length(raw); ++j) {
    const T variance = exp(2.0 * raw[j]);
    for (Index k = 0; k < spec_.lags; ++k) covariances[k] += variance * spec_.covariances[j][k];
  }
  T sum = 0.0;
  for (Index s = 0; s + 1 < length(spec_.starts); ++s) {
    monitor_.check();
    const Index first = spec_.starts[s];
    const double weight = spec_.weights != nullptr ? spec_.weights[first] : 1;
    BandedToeplitz<T> factor(covariances, spec_.y + first, spec_.starts[s + 1] - first);
    sum += weight * factor.log_likelihood();
    add_scaled(T(weight), factor.gradient().data(), spec_.lags, slopes.data());
  }
  gradient.assign(raw.size(), T(0.0));
  for (Index j = 0; j < length(raw); ++j) {
    for (Index k = 0; k < spec_.lags; ++k) gradient[j] += slopes[k] * spec_.covariances[j][k];
    gradient[j] *= 2.0 * exp(2.0 * raw[j]);
  }
  spec_.prior.add_gradient(raw, gradient);
  return sum;
}

Vector DifferencedModel::complete_information(const Reals& raw) const {
  double shocks = 0;
  for (Index s = 0; s + 1 < length(spec_.starts); ++s) {
    const auto count = static_cast<double>(spec_.starts[s + 1] - spec_.starts[s] + spec_.lags - 1);
    shocks += count * (spec_.weights != nullptr ? spec_.weights[spec_.starts[s]] : 1);
  }
  Vector out = Vector::Zero(size());
  for (Index j = 0; j < length(raw); ++j) {
    if (map().free_index(j) < 0) continue;
    out[map().free_index(j)] +=
        2 * shocks - spec_.prior.terms()[j](variable(raw[j])).derivative.derivative;
  }
  return out;
}

Point DifferencedModel::evaluate(const Vector& theta) {
  const Reals raw = map().expand(theta.data());
  Point point;
  point.update = point.theta = theta;
  point.log_likelihood = score(raw, point.raw_gradient);
  point.objective = point.log_likelihood + spec_.prior.log_density(raw);
  point.gradient = to_vector(map().pull_back(raw, point.raw_gradient));
  if (!point.valid()) return point;
  const Vector step = point.gradient.cwiseQuotient(complete_information(raw));
  for (const Index i : interior(theta))
    point.update[i] += 0.5 * log(std::max(1 + 2 * step[i], 1e-3));
  point.update = clamp(point.update);
  return point;
}

Information DifferencedModel::information(const Point& at) {
  Matrix observed(size(), size());
  for (Index v = 0; v < size(); ++v) {
    const Vector direction = Vector::Unit(size(), v);
    const std::vector<Dual> raw = map().expand_along(at.theta.data(), direction.data());
    std::vector<Dual> slopes;
    score(raw, slopes);
    const std::vector<Dual> gradient = map().pull_back(raw, slopes);
    for (Index i = 0; i < size(); ++i) observed(i, v) = -gradient[i].derivative;
  }
  return {complete_information(map().expand(at.theta.data())).asDiagonal(),
          0.5 * (observed + observed.transpose())};
}

}  // namespace emlaplace
