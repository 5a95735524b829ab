// Boundaries lie at infinity on the working scale. Each is stood in for by a limit so far out that
// the objective cannot tell the difference, such as a probability of 1e-16.
#pragma once

#include <optional>

#include "parameters/map.h"

namespace emlaplace {

// All arguments are raw parameters, and `gradient` is the objective's gradient along each of them.
class Boundaries {
 public:
  Boundaries(Reader& spec, Index raw_size);

  // Brings parameters that are past their limits back to them. True if there were any.
  bool clamp(Reals& raw) const;

  // The parameters that are at a limit: any, or only a lower (-1) or an upper (1) one.
  std::vector<Index> reached(const Reals& raw, double side = 0) const;

  // Moves to their limits the parameters that a step to `next` takes that way, where the curvature
  // that the step implies is below `information`. Nothing if there are none.
  std::optional<Reals> pin(Reals raw, const Reals& gradient, const Reals& next,
                           double information) const;

  // Brings in the parameters that are far out although the objective rises inwards. Greater depths
  // bring them less far.
  std::optional<Reals> release(Reals raw, const Reals& gradient, Index depth) const;

  // Brings all parameters that are at a limit well inside it. Greater depths bring them less far.
  Reals soften(Reals raw, double depth) const;
  // Each natural value's distance from its boundary, as a share of the distance at which it counts
  // as near, and at most one. Zero for those that have no boundary.
  Reals nearness(const Reals& raw) const;

 private:
  struct Edge {
    Index raw;
    double limit;
    double near;  // beyond this, the objective is taken to be exponential in the parameter
    double outward() const { return limit > near ? 1 : -1; }
    bool reached(double at) const { return (limit - at) * outward() < 2; }
  };

  Reals pool(const Reals& gradient) const;

  std::vector<Edge> edges_;
  std::vector<Index> tie_;  // the first of the parameters that each one equals
};

}  // namespace emlaplace
