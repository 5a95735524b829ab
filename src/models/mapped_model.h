// A model whose parameters are described by a table: all of Model that needs no data.
#pragma once

#include "interface/model.h"
#include "parameters/boundaries.h"
#include "parameters/natural.h"

namespace emlaplace {

inline Vector to_vector(const Reals& values) {
  return Eigen::Map<const Vector>(values.data(), length(values));
}

class MappedModel : public Model {
 public:
  // The spec must outlive the model.
  explicit MappedModel(const Spec& spec);

  Index size() const override { return map_.size(); }
  Vector magnitudes(const Vector& theta) const override;
  Vector clamp(const Vector& theta) const override;
  std::vector<Index> interior(const Vector& theta) const override;
  std::optional<Vector> pin(const Point& at, const Vector& step, double information) const override;
  std::optional<Vector> release(const Point& at, Index depth) const override;

 protected:
  const ParameterMap& map() const { return map_; }
  // The theta nearest to raw parameters that may be past their limits.
  Vector contract(Reals raw) const;
  Vector soften(const Vector& theta) const {
    return contract(boundaries_.soften(map_.expand(theta.data())));
  }

 private:
  ParameterMap map_;
  Boundaries boundaries_;
  NaturalScale natural_;
  const double* magnitudes_;
};

}  // namespace emlaplace
