// When a component with a free variance is no longer to be believed. Its likelihood has no upper
// bound, so EM can close in on tied rows (a collapse) or stop at a few rows that happen to lie
// almost on a point or a plane (a spurious maximum).
#pragma once

#include <algorithm>
#include <cmath>

#include "spec/reader.h"

namespace emlaplace {

// Whether a standard deviation is lost in the rounding of its mean or of the data's spread.
inline bool vanished(double sd, double mean, double spread) {
  return !(sd > 1e-12 * spread && sd > 4e-15 * std::abs(mean) && sd < kInfinity);
}

struct Footprint {
  double count;     // rows in the component
  double needed;    // rows that any plane of its kind passes through exactly
  double thinnest;  // its smallest and largest variance, as ratios to the other components'
  double widest;
  double distance;  // to the nearest other component, in that one's standard deviations
};

// Where the spreads are `tied`, only the correlations can close in, and it takes more to count.
inline bool is_spurious(const Footprint& component, bool tied = false) {
  // A tight cluster far from all others is real, however small, unless it is flat.
  if (component.distance > 5 && component.thinnest > 1e-3 * component.widest) return false;
  const double spare = component.count - component.needed;
  if (spare < 1.5) return component.thinnest < 1e-2;
  if (spare < component.needed + 3.5 && !tied) return component.thinnest < 1e-3;
  return false;
}

// Both tests for a family of one response.
class Guard {
 public:
  struct Component {
    double count;
    double centre;
    double variance;
  };

  explicit Guard(Reader& spec)
      : ceiling_(spec.number_or("ceiling", kInfinity)),
        guarded_(spec.has("guarded") && spec.flag("guarded")) {}

  bool has_ceiling() const { return ceiling_ < kInfinity; }
  bool collapsed(double log_precision) const { return log_precision > ceiling_; }

  bool spurious(const std::vector<Component>& components, Index needed) const {
    return guarded_ && std::any_of(components.begin(), components.end(), [&](const Component& own) {
             double count = 0;
             double variance = 0;
             double distance = kInfinity;
             for (const Component& other : components) {
               if (&other == &own) continue;
               count += other.count;
               variance += other.count * other.variance;
               distance = std::min(distance,
                                   std::abs(own.centre - other.centre) / std::sqrt(other.variance));
             }
             const double ratio = own.variance * count / variance;
             return is_spurious({own.count, static_cast<double>(needed), ratio, ratio, distance});
           });
  }

 private:
  double ceiling_;
  bool guarded_;
};

}  // namespace emlaplace
