// Hamilton's switching mean: the deviations of y from its states' means follow an autoregression.
//
// Raw parameters: the mean, the log standard deviation of the innovation, and p coefficients.
// Statistics, for each sequence of p + 1 states: the moments of (1, y[t], ..., y[t - p]) about a
// fixed centre.
#pragma once

#include "families/collapse.h"
#include "families/family.h"

namespace emlaplace {

class Autoregression final : public Family {
 public:
  static constexpr Index kMostColumns = 4096;

  struct Spec {
    Spec(Reader& spec, Shape shape)
        : y(spec.columns("y", shape.rows)), centre(spec.number("centre")), guard(spec) {
      for (Index j = 0; j < length(y) && columns <= kMostColumns; ++j) columns *= shape.k;
      spec.require(length(y) > 1 && length(y) < 200 && columns <= kMostColumns, "y",
                   "has too few or too many lags");
    }

    std::vector<const double*> y;  // the response and its lags; a row that lacks any is passed over
    double centre;
    Guard guard;
    Index columns = 1;
  };

  Autoregression(const Spec& spec, const Setting& setting)
      : Family(setting, length(spec.y) + 1,
               spec.columns / setting.k * (length(spec.y) + 1) * (length(spec.y) + 1)),
        spec_(spec) {}

  Index memory() const override { return length(spec_.y) - 1; }

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    each_state(rows, [&](Index t, Index s, const Reals& z) {
      const double e = standardised(s, z);
      out[s * kStride + t] -= 0.5 * (e * e + kLogTwoPi) + raw(s % k())[1];
    });
  }

  void accumulate(Rows rows, const double* r, double* statistics,
                  Scratch& /*scratch*/) const override {
    each_state(rows, [&](Index t, Index s, const Reals& z) {
      double* own = statistics + s * width() * width();
      for (const double a : z) {
        for (const double b : z) *own++ += r[s * kStride + t] * a * b;
      }
    });
  }

  void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& /*scratch*/) const override {
    each_slope(rows, out.sets, [&](Index set, Index row, Index parameter, double slope) {
      out.set(set)[row] += slope * directions.set(set)[parameter];
    });
  }

  void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& /*scratch*/) const override {
    each_slope(rows, out.sets, [&](Index set, Index row, Index parameter, double slope) {
      out.set(set)[parameter] += slope * weights.set(set)[row];
    });
  }

  void add_gradient(const double* raw, const double* statistics, double* out) const override {
    gradient(raw, statistics, out);
  }
  void add_gradient(const Dual* raw, const double* statistics, Dual* out) const override {
    gradient(raw, statistics, out);
  }

  bool collapsed(const double* at) const override {
    for (Index c = 0; c < k(); ++c) {
      if (spec_.guard.collapsed(-2 * at[c * width() + 1])) return true;
    }
    return false;
  }

  bool spurious(const double* statistics) const override {
    std::vector<Guard::Component> components;
    for (Index c = 0; c < k(); ++c) components.push_back({0, raw(c)[0], exp(2 * raw(c)[1])});
    for (Index s = 0; s < spec_.columns; ++s) {
      components[s % k()].count += statistics[s * width() * width()];
    }
    return spec_.guard.spurious(components, 1);
  }

 private:
  // Writes the weights that make z into the standardised innovation under a sequence of states.
  template <class T>
  void weigh(const T* at, Index s, T* weights) const {
    const T* own = at + s % k() * width();
    const T scale = exp(-own[1]);
    weights[0] = 0.0;
    for (Index j = 0; j <= memory(); ++j, s /= k()) {
      weights[1 + j] = j == 0 ? scale : -scale * own[1 + j];
      weights[0] -= weights[1 + j] * (at[s % k() * width()] - spec_.centre);
    }
  }

  // Calls add(parameter, slope) for the sum of -e^2 / 2 - log sd, from the sums of e z and of 1.
  template <class T, class Add>
  void chain_rule(const T* at, Index s, const T* weights, const T* ez, double count,
                  Add add) const {
    const Index own = s % k() * width();
    T squares = weights[0] * ez[0];
    for (Index j = 0; j <= memory(); ++j, s /= k()) {
      const Index mean = s % k() * width();
      squares += weights[1 + j] * ez[1 + j];
      add(mean, weights[1 + j] * ez[0]);
      if (j > 0) add(own + 1 + j, weights[1] * (ez[1 + j] - (at[mean] - spec_.centre) * ez[0]));
    }
    add(own + 1, squares - count);
  }

  template <class T>
  void gradient(const T* at, const double* statistics, T* out) const {
    std::vector<T> weights(width()), ez;
    for (Index s = 0; s < spec_.columns; ++s, statistics += width() * width()) {
      weigh(at, s, weights.data());
      ez.assign(width(), T(0.0));
      for (Index i = 0; i < width() * width(); ++i)
        ez[i / width()] += statistics[i] * weights[i % width()];
      chain_rule(at, s, weights.data(), ez.data(), statistics[0],
                 [&](Index parameter, const T& slope) { out[parameter] += slope; });
    }
  }

  void prepare() override {
    weights_.resize(spec_.columns * width());
    for (Index s = 0; s < spec_.columns; ++s) weigh(raw(0), s, &weights_[s * width()]);
  }

  double standardised(Index s, const Reals& z) const {
    double e = 0;
    for (Index j = 0; j < width(); ++j) e += weights_[s * width() + j] * z[j];
    return e;
  }

  template <class Visit>
  void each_state(Rows rows, Visit visit) const {
    Reals z(width(), 1.0);
    for (Index t = 0; t < rows.count; ++t) {
      double sum = 0;
      for (Index j = 0; j <= memory(); ++j)
        sum += z[1 + j] = spec_.y[j][rows.first + t] - spec_.centre;
      for (Index s = 0; s < spec_.columns && !std::isnan(sum); ++s) visit(t, s, z);
    }
  }

  // Calls visit(set, place among the rows' lanes, place among the parameters' lanes, slope).
  template <class Visit>
  void each_slope(Rows rows, Index sets, Visit visit) const {
    Reals ez(width());
    each_state(rows, [&](Index t, Index s, const Reals& z) {
      const double e = standardised(s, z);
      for (Index j = 0; j < width(); ++j) ez[j] = e * z[j];
      chain_rule(raw(0), s, &weights_[s * width()], ez.data(), 1,
                 [&](Index parameter, double slope) {
                   for (Index v = 0; v < sets * kLanes; ++v) {
                     visit(v / kLanes, s * kLaneStride + t * kLanes + v % kLanes,
                           parameter * kLanes + v % kLanes, slope);
                   }
                 });
    });
  }

  Spec spec_;
  Reals weights_;
};

}  // namespace emlaplace
