// From raw parameters to the values that users read, with their derivatives.
#pragma once

#include "math/dual.h"
#include "spec/reader.h"

namespace emlaplace {

class NaturalScale {
 public:
  // The spec must outlive this object.
  explicit NaturalScale(const Spec& spec)
      : transforms_(spec["transform"].indices()), blocks_(spec["blocks"]) {}

  // One value for each raw parameter, and then any that blocks derive from them.
  std::vector<Dual> operator()(const std::vector<Dual>& raw) const;

  // The typical size of a change in each raw parameter, as a multiple of its stated unit.
  Reals stretch(const Reals& raw) const;

 private:
  std::vector<Index> transforms_;
  const Spec& blocks_;
};

}  // namespace emlaplace
