// An ordered response under a cumulative link: P(y <= j) = F(threshold[j] - predictor).
//
// Raw parameters: p coefficients, the first threshold, and the logarithms of the gaps to the
// others.
#pragma once

#include "families/levels.h"
#include "families/link.h"
#include "math/jet.h"

namespace emlaplace {

class Ordinal final : public QuadraticFamily {
 public:
  struct Spec : LevelSpec {
    Spec(Reader& spec, Shape shape)
        : LevelSpec(spec, shape), link(read_link(spec, Scale::kProbability)) {}

    Link link;
  };

  Ordinal(const Spec& spec, const Setting& setting)
      : QuadraticFamily(setting, spec.design.size() + spec.levels - 1),
        spec_(spec),
        p_(spec.design.size()),
        cuts_(spec.levels - 1) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    for (Index c = 0; c < k(); ++c, out += kStride) {
      each_row(rows, c, scratch, [&](Index t, Index, const Pair& own) { out[t] += own.at[0]; });
    }
  }

  // Each end of a level's interval is a function of the parameters, with a gradient in columns.
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    const Index n = rows.padded();
    const Index size = width();
    for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
      double* ends = scratch.extra.zero_columns(4 * size);
      double* bent = ends + 2 * size * kStride;
      double* hessian = statistics + size;
      each_row(rows, c, scratch, [&](Index t, Index level, const Pair& own) {
        for (Index j = 0; r[t] != 0 && j < size; ++j) {
          const double lower = ends[j * kStride + t] = rate(c, level - 1, j, t, scratch);
          const double upper = ends[(size + j) * kStride + t] = rate(c, level, j, t, scratch);
          const double slope = r[t] * (own.at[1] * lower + own.at[2] * upper);
          statistics[j] += slope;
          if (j > p_) hessian[j * size + j] += slope;
          bent[j * kStride + t] = r[t] * (own.at[3] * lower + own.at[4] * upper);
          bent[(size + j) * kStride + t] = r[t] * (own.at[4] * lower + own.at[5] * upper);
        }
      });
      for (const Index first : {Index{0}, size * kStride}) {
        kernels().add_cross(bent + first, size, ends + first, size, n, true, hessian, size);
      }
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    std::fill_n(out, width() * kStride, 0.0);
    each_row(rows, c, scratch, [&](Index t, Index level, const Pair& own) {
      for (Index j = 0; j < width(); ++j) {
        out[j * kStride + t] = own.at[1] * rate(c, level - 1, j, t, scratch) +
                               own.at[2] * rate(c, level, j, t, scratch);
      }
    });
  }

 private:
  // As a function of the lower and upper ends.
  using Pair = Jet<2>;

  // The derivative, for parameter j, of a threshold less the predictor in a row that is loaded.
  double rate(Index c, Index cut, Index j, Index t, Scratch& scratch) const {
    if (j < p_) return -scratch.data.columns(p_)[j * kStride + t];
    return j == p_ ? 1 : j - p_ <= cut ? gaps_[c * cuts_ + j - p_] : 0;
  }

  Pair log_odds(double end, Index which) const {
    const Pair own(end, which);
    return spec_.link != nullptr ? own.through(spec_.link(variable(end))) : own;
  }

  template <class Visit>
  void each_row(Rows rows, Index c, Scratch& scratch, Visit visit) const {
    double* predictor = scratch.work.columns(1);
    spec_.design.predict(rows, spec_.design.load(rows, scratch.data.columns(p_)), raw(c),
                         predictor);
    const double* thresholds = &thresholds_[c * cuts_];
    for (Index t = 0; t < rows.count; ++t) {
      const Index level = spec_.level(rows.first + t);
      if (level < 0) continue;
      const Pair lower = level > 0 ? log_odds(thresholds[level - 1] - predictor[t], 0) : Pair();
      const Pair upper = level < cuts_ ? log_odds(thresholds[level] - predictor[t], 1) : Pair();
      Pair own;
      if (level > 0) own -= softplus(lower);
      if (level < cuts_) own -= softplus(-upper);
      if (level > 0 && level < cuts_) own += log_complement(lower - upper);
      visit(t, level, own);
    }
  }

  void prepare() override {
    gaps_.clear();
    thresholds_.clear();
    for (Index c = 0; c < k(); ++c) {
      for (Index j = 0; j < cuts_; ++j) {
        gaps_.push_back(exp(raw(c)[p_ + j]));
        thresholds_.push_back(j == 0 ? raw(c)[p_] : thresholds_.back() + gaps_.back());
      }
    }
  }

  Spec spec_;
  Index p_;
  Index cuts_;
  Reals gaps_;
  Reals thresholds_;
};

}  // namespace emlaplace
