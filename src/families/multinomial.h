// A multinomial logit, of one column of codes or of a column of counts for each level. Raw
// parameters: p coefficients for each level after the first.
#pragma once

#include "families/category_counts.h"
#include "families/levels.h"

namespace emlaplace {

class Multinomial final : public QuadraticFamily {
 public:
  using Spec = LevelSpec;

  Multinomial(const Spec& spec, const Setting& setting)
      : QuadraticFamily(setting, (spec.levels - 1) * spec.design.size()),
        spec_(spec),
        p_(spec.design.size()),
        bases_(has_counts() ? log_arrangements(spec.y, setting.rows) : Reals()) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    for (Index c = 0; c < k(); ++c, out += kStride) {
      const Block block = evaluate(rows, c, scratch);
      for (Index i = 0; i < spec_.levels; ++i) {
        for (Index t = 0, at = i * kStride; t < rows.count; ++t, ++at) {
          if (block.counts[at] > 0)
            out[t] += block.counts[at] * (block.predictors[at] - block.log_total[t]);
        }
      }
      for (Index t = 0; has_counts() && t < rows.count; ++t) out[t] += bases_[rows.first + t];
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    const Index n = rows.padded();
    double* weights = scratch.extra.columns(p_ + 2);
    double* expected = weights + kStride;
    double* scaled = expected + kStride;
    for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
      const Block block = evaluate(rows, c, scratch);
      for (Index i = 1; i < spec_.levels; ++i) {
        write_residuals(rows, block, i, weights);
        kernels().scale_rows(weights, 1, r, n, weights);
        kernels().add_cross(weights, 1, block.x, p_, n, false, statistics + (i - 1) * p_, p_);
        kernels().scale_rows(block.probabilities + i * kStride, 1, r, n, expected);
        kernels().scale_rows(expected, 1, block.totals, n, expected);
        for (Index j = 1; j <= i; ++j) {
          std::fill_n(weights, n, 0.0);
          kernels().add_product(1, expected, block.probabilities + j * kStride, i == j ? -1 : 0,
                                expected, n, weights);
          kernels().scale_rows(block.x, p_, weights, n, scaled);
          double* corner = statistics + width() * (1 + (i - 1) * p_) + (j - 1) * p_;
          kernels().add_cross(scaled, p_, block.x, p_, n, i == j, corner, width());
        }
      }
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    const Block block = evaluate(rows, c, scratch);
    double* residuals = scratch.extra.columns(1);
    for (Index i = 1; i < spec_.levels; ++i, out += p_ * kStride) {
      write_residuals(rows, block, i, residuals);
      kernels().scale_rows(block.x, p_, residuals, rows.padded(), out);
    }
  }

 private:
  struct Block {
    const double* x;
    const double* predictors;
    const double* probabilities;  // zero where the response is missing
    const double* log_total;
    const double* counts;
    const double* totals;
  };

  bool has_counts() const { return spec_.y.size() > 1; }

  Block evaluate(Rows rows, Index c, Scratch& scratch) const {
    const Index levels = spec_.levels;
    const double* x = spec_.design.load(rows, scratch.data.columns(p_));
    double* predictors = scratch.work.zero_columns(3 * levels + 3);
    double* probabilities = predictors + levels * kStride;
    double* log_total = probabilities + levels * kStride;
    double* seen = log_total + kStride;
    double* totals = seen + kStride;
    double* counts = totals + kStride;
    for (Index i = 1; i < levels; ++i) {
      spec_.design.predict(rows, x, raw(c) + (i - 1) * p_, predictors + i * kStride);
    }
    for (Index t = 0, row = rows.first; t < rows.count; ++t, ++row) {
      totals[t] = has_counts() ? row_total(spec_.y, row) : spec_.level(row) >= 0 ? 1 : 0;
      if (!(totals[t] > 0)) continue;
      seen[t] = 1;
      if (!has_counts()) counts[spec_.level(row) * kStride + t] = 1;
      for (Index i = 0; has_counts() && i < levels; ++i) {
        if (std::isnan(spec_.y[i][row])) {
          predictors[i * kStride + t] = -kInfinity;
        } else {
          counts[i * kStride + t] = spec_.y[i][row];
        }
      }
    }
    std::copy_n(predictors, levels * kStride, probabilities);
    kernels().softmax(probabilities, levels, seen, rows.padded(), log_total);
    return {x, predictors, probabilities, log_total, counts, totals};
  }

  static void write_residuals(Rows rows, const Block& block, Index level, double* out) {
    for (Index t = 0, at = level * kStride; t < rows.padded(); ++t, ++at) {
      out[t] = block.counts[at] - block.totals[t] * block.probabilities[at];
    }
  }

  Spec spec_;
  Index p_;
  Reals bases_;
};

}  // namespace emlaplace
