// For families whose statistics are the auxiliary's gradient and the lower triangle of its Hessian
// at the current parameters, then any others, and last the count.
#pragma once

#include "families/family.h"

namespace emlaplace {

class QuadraticFamily : public FamilyOf<QuadraticFamily> {
 public:
  QuadraticFamily(const Setting& setting, Index width, Index others = 0)
      : FamilyOf(setting, width, width * (width + 1) + others + 1) {}

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const {
    for (Index i = 0; i < width(); ++i) out[i] += statistics[i];
    add_change(raw(c), at, statistics + width(), out);
  }

  void shift(const double* from, const double* to, double* statistics) const override {
    add_change(from, to, statistics + width(), statistics);
  }

 private:
  // Of the gradient between two points, which often differ in only one parameter.
  template <class T>
  void add_change(const double* from, const T* to, const double* hessian, T* out) const {
    for (Index j = 0; j < width(); ++j) {
      const T step = to[j] - from[j];
      if (is_zero(step)) continue;
      for (Index i = 0; i < width(); ++i)
        out[i] += hessian[std::max(i, j) * width() + std::min(i, j)] * step;
    }
  }
};

}  // namespace emlaplace
