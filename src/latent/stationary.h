// The stationary law, as the initial law of a chain. It has no parameters of its own: it reads the
// k by k log transition probabilities, and adds to their gradient. Its statistics are counts.
//
// The matrix may be of several separate chains, each with a law of its own.
#pragma once

#include "families/family.h"
#include "math/stationary.h"

namespace emlaplace {

class Stationary final : public Family {
 public:
  Stationary(const Setting& setting, std::vector<Span> chains)
      : Family(setting, setting.k, 1), chains_(std::move(chains)) {}

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c)
      kernels().add_constant(logs_[c], rows.padded(), out + c * kStride);
  }

  void accumulate(Rows rows, const double* r, double* statistics,
                  Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c) statistics[c] += kernels().sum(r + c * kStride, rows.padded());
  }

  void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& /*scratch*/) const override {
    each_lane(out.sets, [&](Index s, Index c, Index lane, const double* derivatives) {
      double tangent = 0;
      for (Index j = 0; j < k() * k(); ++j)
        tangent += derivatives[j] * directions.set(s)[j * kLanes + lane];
      for (Index t = 0; t < rows.count; ++t)
        out.set(s)[c * kLaneStride + t * kLanes + lane] += tangent;
    });
  }

  void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& /*scratch*/) const override {
    each_lane(out.sets, [&](Index s, Index c, Index lane, const double* derivatives) {
      double count = 0;
      for (Index t = 0; t < rows.count; ++t)
        count += weights.set(s)[c * kLaneStride + t * kLanes + lane];
      for (Index j = 0; j < k() * k(); ++j) out.set(s)[j * kLanes + lane] += count * derivatives[j];
    });
  }

  void add_gradient(const double* raw, const double* statistics, double* out) const override {
    gradient(raw, statistics, out);
  }
  void add_gradient(const Dual* raw, const double* statistics, Dual* out) const override {
    gradient(raw, statistics, out);
  }

 private:
  template <class T>
  void gradient(const T* raw, const double* statistics, T* out) const {
    for (const auto& [head, size] : chains_) {
      const Index corner = head * (k() + 1);
      StationaryLaw<T>(raw + corner, size, k()).add_gradient(statistics + head, out + corner);
    }
  }

  void prepare() override {
    logs_.clear();
    derivatives_.assign(k() * k() * k(), 0.0);
    for (const auto& [head, size] : chains_) {
      const Index corner = head * (k() + 1);
      const StationaryLaw<double> law(raw(0) + corner, size, k());
      for (Index c = 0; c < size; ++c) {
        Reals one(size, 0.0);
        one[c] = 1;
        logs_.push_back(log(law[c]));
        law.add_gradient(one.data(), &derivatives_[(head + c) * k() * k() + corner]);
      }
    }
  }

  template <class Visit>
  void each_lane(Index sets, Visit visit) const {
    for (Index lane = 0; lane < sets * kLanes; ++lane) {
      for (Index c = 0; c < k(); ++c)
        visit(lane / kLanes, c, lane % kLanes, &derivatives_[c * k() * k()]);
    }
  }

  std::vector<Span> chains_;
  Reals logs_;
  Reals derivatives_;  // of each state's log probability
};

}  // namespace emlaplace
