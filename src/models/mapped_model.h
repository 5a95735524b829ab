// A model whose parameters are described by a table: all of Model that needs no data.
#pragma once

#include "interface/model.h"
#include "parameters/parameters.h"

namespace emlaplace {

inline Vector to_vector(const Reals& values) {
  return Eigen::Map<const Vector>(values.data(), length(values));
}

class MappedModel : public Model {
 public:
  // The parameters must outlive the model.
  explicit MappedModel(const Parameters& parameters) : parameters_(parameters) {}

  Index size() const override { return map().size(); }
  Vector magnitudes(const Vector& theta) const override;
  Matrix natural_metric(const Vector& theta) const override;
  Moves shakes(const Point& at, Index count, std::uint64_t seed) override {
    Point inside;
    inside.theta = soften(at.theta);
    return Model::shakes(inside, count, seed);
  }
  Vector clamp(const Vector& theta) const override;
  std::vector<Index> interior(const Vector& theta) const override;
  std::optional<Vector> pin(const Point& at, const Vector& step, double information) const override;
  std::optional<Vector> release(const Point& at, Index depth) const override;

 protected:
  const ParameterMap& map() const { return parameters_.map; }
  const Boundaries& boundaries() const { return parameters_.boundaries; }
  // Each of some points in turn, and after those the same with noise.
  Vector start_among(const std::vector<const double*>& points, Index index, std::uint64_t seed);
  Vector contract(Reals raw) const { return to_vector(parameters_.contract(std::move(raw))); }
  Vector soften(const Vector& theta) const {
    return to_vector(parameters_.soften(theta.data(), 1));
  }

 private:
  const Parameters& parameters_;
};

}  // namespace emlaplace
