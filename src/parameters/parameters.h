// All that describes a model's parameters, apart from any data.
#pragma once

#include "parameters/boundaries.h"
#include "parameters/natural.h"

namespace emlaplace {

struct Parameters {
  explicit Parameters(Reader& spec)
      : map(spec.list("map", [](Reader& own) { return ParameterMap(own); })),
        boundaries(
            spec.list("boundaries", [&](Reader& own) { return Boundaries(own, map.raw_size()); })),
        natural(
            spec.list("natural", [&](Reader& own) { return NaturalScale(own, map.raw_size()); })),
        magnitudes(spec.reals("magnitudes", map.size())) {}

  // The theta nearest to raw parameters that may be past their limits.
  Reals contract(Reals raw) const {
    boundaries.clamp(raw);
    return map.contract(raw);
  }

  Reals soften(const double* theta, double depth) const {
    return contract(boundaries.soften(map.expand(theta), depth));
  }

  ParameterMap map;
  Boundaries boundaries;
  NaturalScale natural;
  const double* magnitudes;  // the size of a large change in each element of theta
};

inline Parameters read_parameters(Reader& spec) {
  return spec.list("parameters", [](Reader& own) { return Parameters(own); });
}

}  // namespace emlaplace
