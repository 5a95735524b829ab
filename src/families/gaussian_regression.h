// Linear regression with Gaussian errors, whose M-step is weighted least squares.
//
// Raw parameters: p coefficients and the log standard deviation. Statistics: the lower triangle of
// the moments of (x, e), with e the current residual, in a row-major square; then the count.
#pragma once

#include "families/collapse.h"
#include "families/design.h"
#include "families/family.h"
#include "math/small_matrix.h"

namespace emlaplace {

class GaussianRegression final : public FamilyOf<GaussianRegression> {
 public:
  GaussianRegression(const Spec& spec, const Setting& setting)
      : GaussianRegression(spec, setting, Design::size(spec, setting.rows)) {}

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
    const T precision = exp(-2.0 * at[p_]);
    const std::vector<T> products = residual_products(c, at, statistics);
    for (Index j = 0; j <= p_; ++j) out[j] += precision * products[j];
    out[p_] -= count(statistics);
  }

  void maximise(const double* statistics, double* next) const override {
    Reals squares(k(), 0.0);
    Reals counts(k(), 0.0);
    for (Index c = 0; c < k(); ++c, statistics += statistics_width()) {
      double* own = next + c * width();
      move_coefficients(c, statistics, own);
      squares[shared_ ? 0 : c] += residual_products(c, own, statistics)[p_] + 2 * prior(c)[p_].b;
      counts[shared_ ? 0 : c] += count(statistics) + 2 * prior(c)[p_].a;
    }
    for (Index c = 0; c < k(); ++c) {
      next[c * width() + p_] = 0.5 * log(squares[shared_ ? 0 : c] / counts[shared_ ? 0 : c]);
    }
  }

  bool collapsed(const double* at) const override {
    for (Index c = 0; c < k(); ++c) {
      if (vanished(0.1 * exp(at[c * width() + p_]), centre_, spread_)) return true;
    }
    return false;
  }

  bool spurious(const double* statistics) const override {
    std::vector<Guard::Component> components;
    for (Index c = 0; c < k(); ++c) {
      components.push_back({count(statistics + c * statistics_width()), 0, exp(2 * raw(c)[p_])});
    }
    return guard_.spurious(components, p_);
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

  GaussianRegression(const Spec& spec, const Setting& setting, Index p)
      : FamilyOf(setting, p + 1, (p + 1) * (p + 1) + 1),
        p_(p),
        y_(spec["y"].items.at(0).reals(setting.rows)),
        design_(spec, setting.rows),
        centre_(spec["centre"].number()),
        spread_(spec["spread"].number()),
        shared_(spec["shared"].flag()),
        incomplete_(spec["incomplete"].flag()),
        guard_(spec) {}

  Block load(Rows rows, Buffer& buffer) const {
    double* x = design_.load(rows, buffer.columns(p_ + 4));
    double* e = x + p_ * kStride;
    const Block block{x, e, e + kStride, e + 2 * kStride, e + 3 * kStride};
    load_column(y_, rows, block.y);
    std::fill_n(block.seen, rows.padded(), 1.0);
    for (Index t = 0; incomplete_ && t < rows.padded(); ++t) {
      if (std::isnan(block.y[t])) block.y[t] = block.seen[t] = 0;
    }
    return block;
  }

  void find_residuals(Rows rows, Index c, const Block& block) const {
    design_.predict(rows, block.x, raw(c), block.predictor);
    std::fill_n(block.e, rows.padded(), 0.0);
    kernels().add_product(-1, block.predictor, block.seen, 1, block.y, rows.padded(), block.e);
  }

  double moment(const double* statistics, Index i, Index j) const {
    return statistics[std::max(i, j) * width() + std::min(i, j)];
  }
  double count(const double* statistics) const { return statistics[statistics_width() - 1]; }

  // The sums of x e and then of e^2, for the residuals at other coefficients.
  template <class T>
  std::vector<T> residual_products(Index c, const T* at, const double* statistics) const {
    std::vector<T> out(width());
    out[p_] = moment(statistics, p_, p_);
    for (Index i = 0; i < p_; ++i) {
      out[i] = moment(statistics, p_, i);
      for (Index j = 0; j < p_; ++j) out[i] -= moment(statistics, i, j) * (at[j] - raw(c)[j]);
      out[p_] -= (at[i] - raw(c)[i]) * (out[i] + moment(statistics, p_, i));
    }
    return out;
  }

  void move_coefficients(Index c, const double* statistics, double* next) const {
    Square<double> system(p_);
    Reals shift(p_);
    for (Index i = 0; i < p_; ++i) {
      const double pull = prior(c)[i].b * exp(2 * raw(c)[p_]);
      for (Index j = 0; j <= i; ++j) system(i, j) = moment(statistics, i, j);
      // The ridge holds still the coefficients of which a component's rows say nothing.
      system(i, i) += pull + 1e-13 * system(i, i) + 1e-200;
      shift[i] = moment(statistics, p_, i) + pull * (prior(c)[i].a - raw(c)[i]);
    }
    cholesky(system);
    cholesky_solve(system, shift.data());
    for (Index i = 0; i < p_; ++i) next[i] += shift[i];
  }

  Index p_;
  const double* y_;
  Design design_;
  double centre_;
  double spread_;
  bool shared_;
  bool incomplete_;
  Guard guard_;
};

}  // namespace emlaplace
