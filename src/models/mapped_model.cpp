#include "models/mapped_model.h"

namespace emlaplace {

MappedModel::MappedModel(const Spec& spec)
    : map_(spec), boundaries_(spec), natural_(spec), magnitudes_(spec["unit"].reals(map_.size())) {}

Vector MappedModel::magnitudes(const Vector& theta) const {
  const Reals stretch = natural_.stretch(map_.expand(theta.data()));
  Vector out(size());
  for (Index j = 0; j < map_.raw_size(); ++j) {
    const Index i = map_.free_index(j);
    if (i >= 0) out[i] = magnitudes_[i] * stretch[j];
  }
  return out;
}

Vector MappedModel::contract(Reals raw) const {
  boundaries_.clamp(raw);
  return to_vector(map_.contract(raw));
}

Vector MappedModel::clamp(const Vector& theta) const {
  Reals raw = map_.expand(theta.data());
  return boundaries_.clamp(raw) ? to_vector(map_.contract(raw)) : theta;
}

std::vector<Index> MappedModel::interior(const Vector& theta) const {
  const Reals raw = map_.expand(theta.data());
  std::vector<bool> held(size(), false);
  for (const Index j : boundaries_.reached(raw)) {
    const Index anchor = map_.anchor(j, raw);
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
  const auto raw = boundaries_.pin(map_.expand(at.theta.data()), at.raw_gradient,
                                   map_.expand(next.data()), information);
  if (!raw) return std::nullopt;
  return contract(*raw);
}

std::optional<Vector> MappedModel::release(const Point& at, Index depth) const {
  const auto raw = boundaries_.release(map_.expand(at.theta.data()), at.raw_gradient, depth);
  if (!raw) return std::nullopt;
  return contract(*raw);
}

}  // namespace emlaplace
