// A structural model of one complete series, as the moving average that its differences are.
//
// Their covariance is a banded Toeplitz matrix, and is linear in the variances, each of which has
// its logarithmic standard deviation as a raw parameter. Schur's algorithm factors that in a time
// which grows with the number of states, and not with its square as the Kalman filter's does. The
// likelihood is the diffuse one but for a constant. It loses more digits, so it serves the search.
#pragma once

#include "models/mapped_model.h"
#include "parameters/prior.h"

namespace emlaplace {

class DifferencedModel final : public MappedModel {
 public:
  struct Spec {
    explicit Spec(Reader& spec);

    Parameters parameters;
    Prior prior;
    Index rows;
    std::vector<Index> starts;
    const double* weights;
    const double* y;
    Index lags;                              // with the lag of zero
    std::vector<const double*> covariances;  // at those lags, for a variance of one in each source
    std::vector<const double*> points;       // to start from
    double metric_cap;
  };

  // The spec must outlive the model.
  DifferencedModel(const Spec& spec, const Workers& workers)
      : MappedModel(spec.parameters), spec_(spec), monitor_(*workers.monitor) {}

  Work work() const override;
  Vector start(Index index, std::uint64_t seed) override {
    return start_among(spec_.points, index, seed);
  }
  Point evaluate(const Vector& theta) override;
  Information information(const Point& at) override;
  double metric_cap() const override { return spec_.metric_cap; }

 private:
  // The log-likelihood, and the objective's gradient for the raw parameters.
  template <class T>
  T score(const std::vector<T>& raw, std::vector<T>& gradient) const;
  // The diagonal of the complete information, which has nothing else.
  Vector complete_information(const Reals& raw) const;

  const Spec& spec_;
  Monitor& monitor_;
};

}  // namespace emlaplace
