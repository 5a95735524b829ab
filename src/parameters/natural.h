// Between raw parameters and the values that users read.
#pragma once

#include <memory>

#include "math/dual.h"
#include "spec/reader.h"

namespace emlaplace {

// What one block of parameters does to its own places in the two vectors.
class Transform {
 public:
  virtual ~Transform() = default;

  virtual void to_natural(const std::vector<Dual>& raw, std::vector<Dual>& natural) const = 0;
  virtual void to_raw(const Reals& natural, Reals& raw) const = 0;
  virtual void stretch(const Reals& /*raw*/, Reals& /*out*/) const {}
};

// A parameter that no transform covers is its own natural value.
class NaturalScale {
 public:
  NaturalScale(Reader& spec, Index raw_size);

  // One value for each raw parameter, and then those that are derived from them.
  std::vector<Dual> operator()(const std::vector<Dual>& raw) const;
  // The raw parameters come first in the result. NaN where those are not valid.
  Reals invert(const Reals& natural) const;

  // The typical size of a change in each raw parameter, as a multiple of its stated magnitude.
  Reals stretch(const Reals& raw) const;

 private:
  Index size_;
  std::vector<std::shared_ptr<const Transform>> transforms_;
};

}  // namespace emlaplace
