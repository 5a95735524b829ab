// A model whose steps the caller supplies, as functions of theta. "evaluate" gives the objective,
// the gradient and the M-step's result; "information" the complete and the observed matrix.
#pragma once

#include "models/mapped_model.h"

namespace emlaplace {

class UserModel final : public MappedModel {
 public:
  struct Spec {
    explicit Spec(Reader& spec)
        : parameters(read_parameters(spec)),
          evaluate(spec.function("evaluate")),
          information(spec.function("information")) {
      spec.require(parameters.map.size() == parameters.map.raw_size(), "parameters",
                   "is not all free");
    }

    Parameters parameters;
    Callback evaluate;
    Callback information;
  };

  // The spec must outlive the model.
  UserModel(const Spec& spec, const Workers& /*workers*/)
      : MappedModel(spec.parameters), spec_(spec) {}

  // The caller's functions are slow. Up to some size, the Hessian is still worth having.
  Work work() const override {
    constexpr double kStep = 1e9;
    return {kStep, kStep * (size() <= 60 ? 9 : 4 * static_cast<double>(size()))};
  }

  Point evaluate(const Vector& theta) override {
    const Reals values = call(spec_.evaluate, theta, 1 + 2 * size());
    Point point;
    point.theta = theta;
    point.objective = point.log_likelihood = values[0];
    point.raw_gradient.assign(values.begin() + 1, values.begin() + 1 + size());
    point.gradient = to_vector(point.raw_gradient);
    point.update = clamp(to_vector(values).tail(size()));
    point.collapsed = !point.update.allFinite();
    return point;
  }

  Information information(const Point& at) override {
    const Reals values = call(spec_.information, at.theta, 2 * size() * size());
    const Eigen::Map<const Matrix> both(values.data(), size(), 2 * size());
    return {both.leftCols(size()), both.rightCols(size())};
  }

 private:
  Reals call(const Callback& function, const Vector& theta, Index expected) const {
    return function({theta.data(), theta.data() + size()}, expected);
  }

  const Spec& spec_;
};

}  // namespace emlaplace
