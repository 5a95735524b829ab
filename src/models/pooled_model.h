// One mean, measured by sources whose noise variances are hidden and inverse gamma. With S the sum
// of squares of a source's N points about the mean, the source contributes
// -(shape + N / 2) log(scale + S / 2) to the objective.
#pragma once

#include "models/mapped_model.h"
#include "parameters/prior.h"

namespace emlaplace {

class PooledModel final : public MappedModel {
 public:
  explicit PooledModel(const Spec& spec)
      : MappedModel(spec["parameters"]),
        prior_(spec["prior"], 1),
        sources_(spec["count"].size),
        count_(spec["count"].reals(sources_)),
        mean_(spec["mean"].reals(sources_)),
        power_(spec["power"].reals(sources_)),
        least_(spec["least"].reals(sources_)),
        constant_(spec["constant"].number()) {}

  Work work() const override { return {1, 1}; }

  Point evaluate(const Vector& theta) override {
    const Sums sums = add_up(theta[0]);
    Point point;
    point.theta = theta;
    point.log_likelihood = constant_ + sums.log_likelihood;
    point.objective = point.log_likelihood + prior_.log_density({theta[0]});
    point.raw_gradient = {sums.gradient};
    point.gradient = to_vector(point.raw_gradient);
    point.update = theta + point.gradient / sums.complete;
    return point;
  }

  Information information(const Point& at) override {
    const Sums sums = add_up(at.theta[0]);
    return {Matrix::Constant(1, 1, sums.complete),
            Matrix::Constant(1, 1, sums.complete - sums.missing)};
  }

 private:
  struct Sums {
    double log_likelihood;
    double gradient;
    double complete;
    double missing;
  };

  Sums add_up(double at) const {
    const PriorTerm& prior = prior_.terms()[0];
    Sums sums{0, prior.b * (prior.a - at), prior.b, 0};
    for (Index j = 0; j < sources_; ++j) {
      const double gap = mean_[j] - at;
      const double scale = least_[j] + 0.5 * count_[j] * gap * gap;
      const double weight = count_[j] * power_[j] / scale;  // N times the expected precision
      sums.log_likelihood -= power_[j] * log(scale);
      sums.gradient += weight * gap;
      sums.complete += weight;
      sums.missing += weight * gap * weight * gap / power_[j];
    }
    return sums;
  }

  Prior prior_;
  Index sources_;
  const double* count_;
  const double* mean_;
  const double* power_;  // shape + N / 2
  const double* least_;  // scale + S / 2, about the source's own mean
  double constant_;
};

}  // namespace emlaplace
