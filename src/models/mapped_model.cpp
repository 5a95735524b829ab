#include "models/mapped_model.h"

namespace emlaplace {

Vector MappedModel::magnitudes(const Vector& theta) const {
  const Reals stretch = parameters_.natural.stretch(map().expand(theta.data()));
  Vector out(size());
  for (Index j = 0; j < map().raw_size(); ++j) {
    const Index i = map().free_index(j);
    if (i >= 0) out[i] = parameters_.magnitudes[i] * stretch[j];
  }
  return out;
}

Matrix MappedModel::natural_metric(const Vector& theta) const {
  const Vector magnitude = magnitudes(theta);
  const Reals nearness = boundaries().nearness(map().expand(theta.data()));
  Reals weights(nearness.size(), 0.0);
  std::vector<bool> seen(size(), false);
  for (Index j = 0; j < length(weights); ++j) {
    const Index i = map().free_index(j);
    if (i < 0 && nearness[j] > 0) weights[j] = nearness[j];
    if (i < 0 || seen[i]) continue;
    seen[i] = true;
    weights[j] = (nearness[j] > 0 ? nearness[j] : 1) / magnitude[i];
  }
  Matrix out(size(), size());
  for (Index i = 0; i < size(); ++i) {
    const Vector direction = Vector::Unit(size(), i);
    const std::vector<Dual> moved = map().expand_along(theta.data(), direction.data());
    Reals raw;
    Reals change;
    for (Index j = 0; j < length(moved); ++j) {
      raw.push_back(moved[j].value);
      change.push_back(weights[j] * weights[j] * moved[j].derivative);
    }
    out.col(i) = to_vector(map().pull_back(raw, change));
  }
  return out;
}

Vector MappedModel::clamp(const Vector& theta) const {
  Reals raw = map().expand(theta.data());
  return boundaries().clamp(raw) ? to_vector(map().contract(raw)) : theta;
}

std::vector<Index> MappedModel::interior(const Vector& theta) const {
  const Reals raw = map().expand(theta.data());
  std::vector<bool> held(size(), false);
  for (const Index j : boundaries().reached(raw)) {
    const Index anchor = map().anchor(j, raw);
    if (anchor >= 0) held[anchor] = true;
  }
  std::vector<Index> out;
  for (Index i = 0; i < size(); ++i) {
    if (!held[i]) out.push_back(i);
  }
  return out;
}

std::optional<Vector> MappedModel::pin(const Point& at, const Vector& step,
                                       double information) const {
  const Vector next = at.theta + step;
  const auto raw = boundaries().pin(map().expand(at.theta.data()), at.raw_gradient,
                                    map().expand(next.data()), information);
  if (!raw) return std::nullopt;
  return contract(*raw);
}

std::optional<Vector> MappedModel::release(const Point& at, Index depth) const {
  const auto raw = boundaries().release(map().expand(at.theta.data()), at.raw_gradient, depth);
  if (!raw) return std::nullopt;
  return contract(*raw);
}

Vector MappedModel::start_among(const std::vector<const double*>& points, Index index,
                                std::uint64_t seed) {
  if (size() == 0) return {};
  if (points.empty()) return Model::start(index, seed);
  const Vector theta = Eigen::Map<const Vector>(points[index % length(points)], size());
  Random random(seed);
  return index < length(points) ? theta : jolt(theta, random)(*this);
}

}  // namespace emlaplace
