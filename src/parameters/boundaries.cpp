#include "parameters/boundaries.h"

#include <algorithm>

namespace emlaplace {

Boundaries::Boundaries(Reader& spec, Index raw_size)
    : tie_(spec.indices("tie", raw_size, raw_size)) {
  const std::vector<Index> raw = spec.indices("at", Reader::kAnySize, raw_size);
  const double* limit = spec.reals("limit", length(raw));
  const double* near = spec.reals("near", length(raw));
  for (Index e = 0; e < length(raw); ++e) edges_.push_back({raw[e], limit[e], near[e]});
}

Reals Boundaries::pool(const Reals& gradient) const {
  Reals pooled(gradient.size(), 0.0);
  for (Index j = 0; j < length(gradient); ++j) pooled[tie_[j]] += gradient[j];
  return pooled;
}

bool Boundaries::clamp(Reals& raw) const {
  bool moved = false;
  for (const Edge& edge : edges_) {
    if ((raw[edge.raw] - edge.limit) * edge.outward() > 0) {
      raw[edge.raw] = edge.limit;
      moved = true;
    }
  }
  return moved;
}

std::vector<Index> Boundaries::reached(const Reals& raw, double side) const {
  std::vector<Index> found;
  for (const Edge& edge : edges_) {
    if (edge.reached(raw[edge.raw]) && edge.outward() != -side) found.push_back(edge.raw);
  }
  return found;
}

Reals Boundaries::nearness(const Reals& raw) const {
  constexpr double kLeast = 1e-3;  // below this, rounding could pass for curvature
  Reals out(raw.size(), 0.0);
  for (const Edge& edge : edges_) {
    const double own = std::clamp(exp((edge.near - raw[edge.raw]) * edge.outward()), kLeast, 1.0);
    out[edge.raw] = out[edge.raw] > 0 ? std::min(out[edge.raw], own) : own;
  }
  return out;
}

Reals Boundaries::soften(Reals raw, double depth) const {
  for (const Edge& edge : edges_) {
    if (edge.reached(raw[edge.raw])) raw[edge.raw] = edge.near + depth * edge.outward();
  }
  return raw;
}

std::optional<Reals> Boundaries::pin(Reals raw, const Reals& gradient, const Reals& next,
                                     double information) const {
  const Reals pooled = pool(gradient);
  bool moved = false;
  for (const Edge& edge : edges_) {
    double& at = raw[edge.raw];
    if (edge.reached(at) || (at - edge.near) * edge.outward() < 0) continue;
    const double step = (next[edge.raw] - at) * edge.outward();
    const double slope = pooled[tie_[edge.raw]] * edge.outward();
    // Far out, the curvature is under the least that a step assumes, so the step is short. Further
    // still, no step could show which way it is going.
    const double depth = (at - edge.near) * edge.outward();
    const bool leaves = step > 1e-3 || (depth > 10 && slope > 0);
    if (depth > 25 || (leaves && slope < information * step)) {
      at = edge.limit;
      moved = true;
    }
  }
  if (!moved) return std::nullopt;
  return raw;
}

std::optional<Reals> Boundaries::release(Reals raw, const Reals& gradient, Index depth) const {
  const Reals pooled = pool(gradient);
  bool moved = false;
  for (const Edge& edge : edges_) {
    double& at = raw[edge.raw];
    const double target = edge.near + 3 * static_cast<double>(depth) * edge.outward();
    const double distance = (at - target) * edge.outward();
    const double slope = -pooled[tie_[edge.raw]] * edge.outward();
    if (distance > 5 && slope * exp(std::min(distance, 50.0)) > 1e-7) {
      at = target;
      moved = true;
    }
  }
  if (!moved) return std::nullopt;
  return raw;
}

}  // namespace emlaplace
