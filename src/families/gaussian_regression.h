// Linear regression with Gaussian errors. least_squares.h gives its parameters and statistics.
#pragma once

#include "families/collapse.h"
#include "families/design.h"
#include "families/family.h"
#include "families/least_squares.h"

namespace emlaplace {

class GaussianRegression final : public FamilyOf<GaussianRegression> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : y(spec.columns("y", shape.rows)[0]),
          design(spec, shape.rows),
          centre(spec.number("centre")),
          spread(spec.number("spread")),
          shared(spec.flag("shared")),
          incomplete(spec.flag("incomplete")),
          guard(spec) {}

    const double* y;
    Design design;
    double centre;  // the mean and standard deviation of y in all the data
    double spread;
    bool shared;
    bool incomplete;
    Guard guard;
  };

  GaussianRegression(const Spec& spec, const Setting& setting)
      : FamilyOf(setting, spec.design.size() + 1, LeastSquares::size(spec.design.size())),
        spec_(spec),
        p_(spec.design.size()) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    const Block block = load(rows, scratch.data);
    for (Index c = 0; c < k(); ++c, out += kStride) {
      find_residuals(rows, c, block);
      kernels().add_product(-0.5 * exp(-2 * raw(c)[p_]), block.e, block.e,
                            -raw(c)[p_] - 0.5 * kLogTwoPi, block.seen, rows.padded(), out);
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    const Index n = rows.padded();
    const Block block = load(rows, scratch.data);
    double* scaled = scratch.work.columns(p_ + 2);
    double* weights = scaled + (p_ + 1) * kStride;
    for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
      find_residuals(rows, c, block);
      kernels().scale_rows(r, 1, block.seen, n, weights);
      kernels().scale_rows(block.x, p_ + 1, weights, n, scaled);
      kernels().add_cross(scaled, p_ + 1, block.x, p_ + 1, n, true, statistics, p_ + 1);
      statistics[statistics_width() - 1] += kernels().sum(weights, n);
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    const Block block = load(rows, scratch.data);
    find_residuals(rows, c, block);
    const double precision = exp(-2 * raw(c)[p_]);
    std::fill_n(out, width() * kStride, 0.0);
    for (Index j = 0; j <= p_; ++j) {
      kernels().add_product(precision, block.x + j * kStride, block.e, j == p_ ? -1 : 0, block.seen,
                            rows.padded(), out + j * kStride);
    }
  }

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const {
    LeastSquares(p_, raw(c), statistics).add_gradient(at, out);
  }

  void maximise(const double* statistics, double* next) const override {
    PooledSpreads spreads(k());
    for (Index c = 0; c < k(); ++c) {
      const LeastSquares own(p_, raw(c), statistics + c * statistics_width());
      own.maximise(prior(c), p_, next + c * width());
      spreads.add(spec_.shared ? 0 : c, own.products(next + c * width())[p_], own.count(),
                  prior(c)[p_]);
    }
    for (Index c = 0; c < k(); ++c) next[c * width() + p_] = spreads.log_sd(spec_.shared ? 0 : c);
  }

  void shift(const double* from, const double* to, double* statistics) const override {
    LeastSquares(p_, from, statistics).shift(to, statistics);
  }

  bool collapsed(const double* at) const override {
    for (Index c = 0; c < k(); ++c) {
      if (vanished(0.1 * exp(at[c * width() + p_]), spec_.centre, spec_.spread)) return true;
    }
    return false;
  }

  bool spurious(const double* statistics) const override {
    std::vector<Guard::Component> components;
    for (Index c = 0; c < k(); ++c) {
      components.push_back({statistics[(c + 1) * statistics_width() - 1], 0, exp(2 * raw(c)[p_])});
    }
    return spec_.guard.spurious(components, p_);
  }

 private:
  // The residuals follow the covariates. They and y are zero where y is missing.
  struct Block {
    double* x;
    double* e;
    double* y;
    double* seen;
    double* predictor;
  };

  Block load(Rows rows, Buffer& buffer) const {
    double* x = spec_.design.load(rows, buffer.columns(p_ + 4));
    double* e = x + p_ * kStride;
    const Block block{x, e, e + kStride, e + 2 * kStride, e + 3 * kStride};
    load_column(spec_.y, rows, block.y);
    std::fill_n(block.seen, rows.padded(), 1.0);
    for (Index t = 0; spec_.incomplete && t < rows.padded(); ++t) {
      if (std::isnan(block.y[t])) block.y[t] = block.seen[t] = 0;
    }
    return block;
  }

  void find_residuals(Rows rows, Index c, const Block& block) const {
    spec_.design.predict(rows, block.x, raw(c), block.predictor);
    std::fill_n(block.e, rows.padded(), 0.0);
    kernels().add_product(-1, block.predictor, block.seen, 1, block.y, rows.padded(), block.e);
  }

  Spec spec_;
  Index p_;
};

}  // namespace emlaplace
