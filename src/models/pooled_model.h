// One mean, measured by sources whose noise variances are hidden and inverse gamma. With S the sum
// of squares of a source's N points about the mean, the source contributes
// -(shape + N / 2) log(scale + S / 2) to the objective.
#pragma once

#include "models/mapped_model.h"
#include "parameters/prior.h"

namespace emlaplace {

class PooledModel final : public MappedModel {
 public:
  struct Spec {
    explicit Spec(Reader& spec)
        : parameters(read_parameters(spec)),
          prior(spec.list("prior", [](Reader& own) { return Prior(own, 1); })),
          sources(spec.size("count")),
          count(spec.reals("count", sources)),
          mean(spec.reals("mean", sources)),
          power(spec.reals("power", sources)),
          least(spec.reals("least", sources)),
          constant(spec.number("constant")) {
      spec.require(parameters.map.size() == 1 && parameters.map.raw_size() == 1, "parameters",
                   "is not one free mean");
    }

    Parameters parameters;
    Prior prior;
    Index sources;
    const double* count;
    const double* mean;
    const double* power;  // shape + N / 2
    const double* least;  // scale + S / 2, about the source's own mean
    double constant;
  };

  // The spec must outlive the model.
  PooledModel(const Spec& spec, const Workers& /*workers*/)
      : MappedModel(spec.parameters), spec_(spec) {}

  Work work() const override { return {1, 1}; }

  Point evaluate(const Vector& theta) override {
    const Sums sums = add_up(theta[0]);
    Point point;
    point.theta = theta;
    point.log_likelihood = spec_.constant + sums.log_likelihood;
    point.objective = point.log_likelihood + spec_.prior.log_density({theta[0]});
    point.statistics = sums.scales;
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
    Reals scales;  // of each variance's posterior
  };

  Sums add_up(double at) const {
    const PriorTerm& prior = spec_.prior.terms()[0];
    Sums sums{0, prior.b * (prior.a - at), prior.b, 0, {}};
    for (Index j = 0; j < spec_.sources; ++j) {
      const double gap = spec_.mean[j] - at;
      const double scale = spec_.least[j] + 0.5 * spec_.count[j] * gap * gap;
      const double weight =
          spec_.count[j] * spec_.power[j] / scale;  // N times the expected precision
      sums.log_likelihood -= spec_.power[j] * log(scale);
      sums.scales.push_back(scale);
      sums.gradient += weight * gap;
      sums.complete += weight;
      sums.missing += weight * gap * weight * gap / spec_.power[j];
    }
    return sums;
  }

  const Spec& spec_;
};

}  // namespace emlaplace
