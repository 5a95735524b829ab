// Prior terms -b x whose b are in proportion to one scale, where each x is a precision. The scale
// is the greater of a gamma variable and a floor, and is integrated out. So it is one more hidden
// variable of EM: the terms take its expectation, and its variance is missing information.
#pragma once

#include "math/incomplete.h"
#include "spec/reader.h"

namespace emlaplace {

class Pool {
 public:
  struct Posterior {
    double log_density;  // of the precisions, apart from their powers and constants
    double mean;
    double sd;
  };

  Pool(Reader& spec, Index size)
      : at(spec.indices("at", Reader::kAnySize, size)),
        power_(spec.number("power")),
        shape_(spec.number("shape")),
        scale_(spec.number("scale")),
        floor_(spec.number("floor")) {
    for (const double x : {power_, shape_, scale_, floor_}) {
      spec.require(x > 0 && x < kInfinity, "scale", "is not positive");
    }
    log_floor_mass_ = log_gamma_tail(shape_, log(floor_ / scale_), false);
  }

  // `total` is the sum of b x for a scale of one.
  Posterior given(double total) const {
    const double whole = log_moment(power_, total);
    const double first = log_moment(power_ + 1, total) - whole;
    const double second = log_moment(power_ + 2, total) - whole;
    return {whole, exp(first), exp(first) * sqrt(std::max(std::expm1(second - 2 * first), 0.0))};
  }

  std::vector<Index> at;

 private:
  // The logarithm of the prior mean of scale^power exp(-scale total).
  double log_moment(double power, double total) const {
    const double shape = shape_ + power;
    const double log_rate = log(total + 1 / scale_);
    const double above = log_gamma(shape) - log_gamma(shape_) - shape_ * log(scale_) -
                         shape * log_rate + log_gamma_tail(shape, log(floor_) + log_rate, true);
    const double on = log_floor_mass_ + power * log(floor_) - floor_ * total;
    return std::max(above, on) + log1p(exp(-std::abs(above - on)));
  }

  double power_;  // of the scale, in the terms' constants
  double shape_;
  double scale_;
  double floor_;
  double log_floor_mass_;
};

}  // namespace emlaplace
