// The multinomial law, without covariates.
//
// Raw parameters: the log probability of each category. Statistics: their counts, in which a gap
// has the count that the rest of its row implies.
#pragma once

#include "families/category_counts.h"
#include "families/family.h"
#include "parameters/simplex.h"

namespace emlaplace {

class Counts final : public FamilyOf<Counts> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape) : y(spec.columns("y", shape.rows)) {}

    Columns y;
  };

  Counts(const Spec& spec, const Setting& setting)
      : FamilyOf(setting, spec.y.size(), spec.y.size()),
        y_(spec.y),
        bases_(log_arrangements(y_, setting.rows)),
        totals_(setting.rows, 0.0) {
    for (Index t = 0; t < setting.rows; ++t) {
      for (Index j = 0; j < width() && totals_[t] == 0; ++j) {
        if (missing(j, t)) totals_[t] = row_total(y_, t);
      }
      incomplete_ = incomplete_ || totals_[t] > 0;
    }
  }

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c, out += kStride) {
      for (Index j = 0; j < width(); ++j) {
        const double* y = y_[j] + rows.first;
        for (Index t = 0; t < rows.count; ++t) out[t] += y[t] > 0 ? y[t] * raw(c)[j] : 0;
      }
      for (Index t = 0, row = rows.first; t < rows.count; ++t, ++row) {
        out[t] += bases_[row] - (totals_[row] > 0 ? totals_[row] * log(mass(c, row)) : 0);
      }
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    double* counts = scratch.data.columns(width());
    for (Index c = 0; c < k(); ++c) {
      if (c == 0 || incomplete_) scores(rows, c, counts, scratch);
      kernels().add_cross(r + c * kStride, 1, counts, width(), rows.padded(), false,
                          statistics + c * width(), width());
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& /*scratch*/) const override {
    y_.load(rows, out);
    for (Index t = 0; t < rows.padded(); ++t) {
      const double rate = t < rows.count ? implied(c, rows.first + t) : 0;
      for (Index j = 0; j < width(); ++j) {
        double& count = out[j * kStride + t];
        if (std::isnan(count)) count = rate * prob(c, j);
      }
    }
  }

  bool has_hidden() const override { return incomplete_; }

  void add_hidden_curvature(Rows rows, const double* r, const double* direction, double* out,
                            Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c, r += kStride, direction += width(), out += width()) {
      for (Index t = 0, row = rows.first; t < rows.count; ++t, ++row) {
        const double rate = r[t] * implied(c, row);
        if (rate == 0) continue;
        // The seen categories lose what the others gain. Written so, the matrix is symmetric in
        // the raw parameters, which a mixture relies on.
        double change = 0;
        for (Index j = 0; j < width(); ++j)
          change -= missing(j, row) ? prob(c, j) * direction[j] : 0;
        change /= mass(c, row);
        for (Index j = 0; j < width(); ++j) {
          if (missing(j, row)) out[j] += rate * prob(c, j) * (direction[j] - change);
        }
      }
    }
  }

  template <class T>
  void gradient(Index /*c*/, const T* /*at*/, const double* statistics, T* out) const {
    for (Index j = 0; j < width(); ++j) out[j] += statistics[j];
  }

  void maximise(const double* statistics, double* next) const override {
    for (Index c = 0; c < k(); ++c) {
      maximise_simplex(statistics + c * width(), prior(c), width(), next + c * width());
    }
  }

 private:
  bool missing(Index j, Index row) const { return std::isnan(y_[j][row]); }
  double prob(Index c, Index j) const { return prob_[c * width() + j]; }

  // The probability of the categories that a row shows.
  double mass(Index c, Index row) const {
    double sum = 1e-300;
    for (Index j = 0; j < width(); ++j) sum += missing(j, row) ? 0 : prob(c, j);
    return sum;
  }
  // The whole total that a row with gaps implies; zero for other rows.
  double implied(Index c, Index row) const {
    return totals_[row] > 0 ? totals_[row] / mass(c, row) : 0;
  }

  void prepare() override {
    prob_.assign(raw(0), raw(0) + k() * width());
    for (double& own : prob_) own = exp(own);
  }

  Columns y_;
  Reals bases_;
  Reals totals_;  // of the rows that have gaps
  bool incomplete_ = false;
  Reals prob_;
};

}  // namespace emlaplace
