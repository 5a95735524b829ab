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
    for (Index i = 0; i < width(); ++i) out[i] += slope(i, raw(c), at, statistics);
  }

  void shift(const double* from, const double* to, double* statistics) const override {
    for (Index i = 0; i < width(); ++i) statistics[i] = slope(i, from, to, statistics);
  }

 private:
  template <class T>
  T slope(Index i, const double* from, const T* to, const double* statistics) const {
    const double* hessian = statistics + width();
    T sum = statistics[i];
    for (Index j = 0; j < width(); ++j) {
      sum += hessian[std::max(i, j) * width() + std::min(i, j)] * (to[j] - from[j]);
    }
    return sum;
  }
};

}  // namespace emlaplace
