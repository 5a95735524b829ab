// Families that are independent given the component, so that their log-densities add.
// The methods are those of Family, on the whole model's parameters and statistics.
#pragma once

#include "structures/part.h"

namespace emlaplace {

class Product {
 public:
  Product() = default;
  explicit Product(std::vector<const Part*> parts) : parts_(std::move(parts)) {}

  const std::vector<const Part*>& parts() const { return parts_; }

  void add_log_density(Rows rows, double* out, Scratch& scratch) const {
    for (const Part* part : parts_) {
      part->family->add_log_density(rows, out + part->first_component * kStride, scratch);
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const {
    for (const Part* part : parts_) {
      part->family->accumulate(rows, r + part->first_component * kStride,
                               statistics + part->first_statistic, scratch);
    }
  }

  void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const {
    for (const Part* part : parts_) {
      part->family->add_tangents(rows, directions.shifted(part->first * kLanes),
                                 out.shifted(part->first_component * kLaneStride), scratch);
    }
  }

  void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const {
    for (const Part* part : parts_) {
      part->family->add_pull_back(rows, weights.shifted(part->first_component * kLaneStride),
                                  out.shifted(part->first * kLanes), scratch);
    }
  }

  void add_hidden_curvature(Rows rows, const double* r, Lanes directions, Lanes out,
                            Scratch& scratch) const {
    for (const Part* part : parts_) {
      const Family& family = *part->family;
      if (!family.has_hidden()) continue;
      Reals direction(family.k() * family.width());
      for (Index lane = 0; lane < out.sets * kLanes; ++lane) {
        const Index first = part->first * kLanes + lane % kLanes;
        const double* from = directions.set(lane / kLanes) + first;
        double* to = out.set(lane / kLanes) + first;
        for (Index j = 0; j < length(direction); ++j) direction[j] = from[j * kLanes];
        Reals change(direction.size(), 0.0);
        family.add_hidden_curvature(rows, r + part->first_component * kStride, direction.data(),
                                    change.data(), scratch);
        for (Index j = 0; j < length(change); ++j) to[j * kLanes] += change[j];
      }
    }
  }

 private:
  std::vector<const Part*> parts_;
};

}  // namespace emlaplace
