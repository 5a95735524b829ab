// What the families with a centre and a scatter matrix are told of their responses.
#pragma once

#include "families/family.h"
#include "math/small_matrix.h"

namespace emlaplace {

struct ScatterSpec {
  ScatterSpec(Reader& spec, Shape shape)
      : y(spec.columns("y", shape.rows)),
        spread(spec.reals("spread", y.size())),
        shared(spec.flag("shared")),
        spherical(spec.flag("spherical")),
        guarded(spec.flag("guarded")),
        tied(spec.has("tied") && spec.flag("tied")) {}

  Columns y;
  const double* spread;  // each column's standard deviation in all the data
  bool shared;           // whether the components have one scatter matrix
  bool spherical;
  bool guarded;  // whether to look for spurious maxima
  bool tied;     // see is_spurious()
};

// One component's statistics, about some centre.
template <class T>
struct Moments {
  std::vector<T> first;  // the sums of the residuals, times each regressor
  Square<T> scatter;
  Reals counts;  // for each response
};

}  // namespace emlaplace
