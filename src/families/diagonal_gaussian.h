// Independent Gaussian columns, and so also a single one. A missing value just drops out.
// Raw parameters: d means, then d log standard deviations.
// Statistics: for each column, the sums of r, r e and r e^2, with e about the current mean.
#pragma once

#include "families/collapse.h"
#include "families/ellipse.h"
#include "families/least_squares.h"
#include "families/scatter_spec.h"

namespace emlaplace {

class DiagonalGaussian final : public FamilyOf<DiagonalGaussian> {
 public:
  using Spec = ScatterSpec;

  DiagonalGaussian(const Spec& spec, const Setting& setting)
      : FamilyOf(setting, 2 * spec.y.size(), 3 * spec.y.size()),
        spec_(spec),
        d_(spec.y.size()),
        terms_(3 * d_ * k()) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    const double* y = spec_.y.load(rows, scratch.data);
    const bool gaps = has_gaps(y, rows);
    for (Index c = 0; c < k(); ++c) {
      kernels().add_squares(y, d_, gaps, &terms_[3 * d_ * c], rows.padded(), out + c * kStride);
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    const double* y = spec_.y.load(rows, scratch.data);
    const bool gaps = has_gaps(y, rows);
    for (Index c = 0; c < k(); ++c) {
      kernels().add_column_moments(y, d_, gaps, raw(c), r + c * kStride, rows.padded(),
                                   statistics + 3 * d_ * c);
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& /*scratch*/) const override {
    spec_.y.load(rows, out);
    for (Index j = 0; j < d_; ++j) {
      const double mean = raw(c)[j];
      const double precision = 2 * terms_[3 * (d_ * c + j) + 1];
      for (Index t = 0, n = rows.padded(); t < n; ++t) {
        const double e = out[j * kStride + t] - mean;
        out[j * kStride + t] = std::isnan(e) ? 0 : precision * e;
        out[(d_ + j) * kStride + t] = std::isnan(e) ? 0 : precision * e * e - 1;
      }
    }
  }

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const {
    for (Index j = 0; j < d_; ++j) {
      const double* s = statistics + 3 * j;
      const T shift = at[j] - raw(c)[j];
      const T precision = exp(-2.0 * at[d_ + j]);
      out[j] += precision * (s[1] - s[0] * shift);
      out[d_ + j] += precision * squares(s, shift) - s[0];
    }
  }

  void maximise(const double* statistics, double* next) const override {
    const auto pool = [&](Index c, Index j) {
      return (spec_.shared ? 0 : c) * d_ + (spec_.spherical ? 0 : j);
    };
    PooledSpreads spreads(k() * d_);
    for (Index c = 0; c < k(); ++c, statistics += statistics_width()) {
      const Reals shift = mean_shift(c, statistics);
      for (Index j = 0; j < d_; ++j) {
        const double* s = statistics + 3 * j;
        next[c * width() + j] += shift[j];
        spreads.add(pool(c, j), squares(s, shift[j]), s[0], prior(c)[d_ + j]);
      }
    }
    for (Index c = 0; c < k(); ++c) {
      for (Index j = 0; j < d_; ++j) {
        next[c * width() + d_ + j] = spreads.log_sd(pool(c, j));
      }
    }
  }

  void shift(const double* from, const double* to, double* statistics) const override {
    for (Index j = 0; j < d_; ++j, statistics += 3) {
      statistics[2] = squares(statistics, to[j] - from[j]);
      statistics[1] -= statistics[0] * (to[j] - from[j]);
    }
  }

  bool collapsed(const double* at) const override {
    for (Index c = 0; c < k(); ++c, at += width()) {
      for (Index j = 0; j < d_; ++j) {
        if (vanished(exp(at[d_ + j]), at[j], spec_.spread[j])) return true;
      }
    }
    return false;
  }

  bool spurious(const double* statistics) const override {
    for (Index c = 0; spec_.guarded && c < k(); ++c) {
      if (is_spurious(footprint(c, statistics))) return true;
    }
    return false;
  }

  // For decomposed.h, which gives the variances another form.
  static EllipseLayout layout_of(const Spec& spec) { return {spec.y.size(), false, false}; }

  template <class T>
  Moments<T> moments(Index c, const T* at, const double* statistics) const {
    Moments<T> out{std::vector<T>(d_), Square<T>(d_), Reals(d_)};
    for (Index j = 0; j < d_; ++j, statistics += 3) {
      const T shift = at[j] - raw(c)[j];
      out.first[j] = statistics[1] - statistics[0] * shift;
      out.scatter(j, j) = squares(statistics, shift);
      out.counts[j] = statistics[0];
    }
    return out;
  }

  Reals mean_shift(Index c, const double* statistics) const {
    Reals shift(d_, 0.0);
    for (Index j = 0; j < d_; ++j, statistics += 3) {
      const PriorTerm& centre = prior(c)[j];
      const double pull = centre.b == 0 ? 0 : centre.b * exp(2 * raw(c)[d_ + j]);
      if (!(statistics[0] + pull > 0)) continue;
      shift[j] = (statistics[1] + pull * (centre.a - raw(c)[j])) / (statistics[0] + pull);
    }
    return shift;
  }

 private:
  bool has_gaps(const double* y, Rows rows) const {
    double total = 0;
    for (Index j = 0; j < d_; ++j) total += kernels().sum(y + j * kStride, rows.padded());
    return std::isnan(total);
  }

  // The sum of squares about a shifted mean.
  template <class T>
  static T squares(const double* s, const T& shift) {
    return s[2] - shift * (2 * s[1] - s[0] * shift);
  }

  void prepare() override {
    double* term = terms_.data();
    for (Index c = 0; c < k(); ++c) {
      for (Index j = 0; j < d_; ++j) {
        *term++ = raw(c)[j];
        *term++ = 0.5 * exp(-2 * raw(c)[d_ + j]);
        *term++ = -raw(c)[d_ + j] - 0.5 * kLogTwoPi;
      }
    }
  }

  Footprint footprint(Index c, const double* statistics) const {
    Footprint out{0, 1, kInfinity, 0, kInfinity};
    Reals distances(k(), 0.0);
    for (Index j = 0; j < d_; ++j) {
      double variance = 0;
      double count = 0;
      for (Index other = 0; other < k(); ++other) {
        if (other == c) continue;
        const double own = exp(2 * raw(other)[d_ + j]);
        variance += statistics[3 * (d_ * other + j)] * own;
        count += statistics[3 * (d_ * other + j)];
        distances[other] += std::pow(raw(c)[j] - raw(other)[j], 2) / own;
      }
      const double ratio = exp(2 * raw(c)[d_ + j]) * count / variance;
      out.count = std::max(out.count, statistics[3 * (d_ * c + j)]);
      out.thinnest = std::min(out.thinnest, ratio);
      out.widest = std::max(out.widest, ratio);
    }
    distances[c] = kInfinity;
    out.distance = sqrt(*std::min_element(distances.begin(), distances.end()));
    return out;
  }

  Spec spec_;
  Index d_;
  Reals terms_;
};

}  // namespace emlaplace
