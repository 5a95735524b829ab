// A Gaussian or Student family whose components share some of the volume, shape and axes of their
// scatter matrices. An ordinary family does all the work on rows, at the standard deviations and
// correlations that the decomposition implies.
//
// Raw parameters: those of that family, with the ones of decomposition.h for its scatter matrix.
#pragma once

#include <mutex>

#include "families/ellipse.h"
#include "families/scatter_spec.h"
#include "parameters/decomposition.h"

namespace emlaplace {

template <class Inner>
class Decomposed final : public FamilyOf<Decomposed<Inner>> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : inner(spec, shape),
          layout(Inner::layout_of(inner)),
          form(spec, layout.d),
          scales(spec.reals("scales", layout.d)) {
      spec.require(form.correlated() == layout.correlated, "axes", "does not suit the family");
    }

    typename Inner::Spec inner;
    EllipseLayout layout;
    Decomposition form;
    const double* scales;  // of the prior on the shape
  };

  Decomposed(const Spec& spec, const Setting& setting)
      : Decomposed(spec, setting, std::make_unique<Inner>(spec.inner, setting)) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    inner_->add_log_density(rows, out, scratch);
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    inner_->accumulate(rows, r, statistics, scratch);
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    inner_->scores(rows, c, out, scratch);
    const Index size = form_.width();
    double* own = out + first_ * kStride;
    double* copy = scratch.work.columns(size);
    std::copy_n(own, size * kStride, copy);
    std::fill_n(own, size * kStride, 0.0);
    kernels().add_combinations(jacobian(c).data(), size, size, copy, size, rows.padded(), own);
  }

  // Some twenty products and inverses for each component, and the rotations of its axes, far below
  // the kernels' speed.
  double fixed_work() const override {
    return form_.correlated() ? 200 * std::pow(layout_.d, 3) * static_cast<double>(this->k()) : 0;
  }

  bool has_hidden() const override { return inner_->has_hidden(); }

  void add_hidden_curvature(Rows rows, const double* r, const double* direction, double* out,
                            Scratch& scratch) const override {
    Reals change(ordinary_.size(), 0.0);
    inner_->add_hidden_curvature(rows, r, chained(direction, true).data(), change.data(), scratch);
    change = chained(change.data(), false);
    for (Index j = 0; j < length(change); ++j) out[j] += change[j];
  }

  Index hidden_width() const override { return inner_->hidden_width(); }

  void hidden_means(Rows rows, Index c, double* out, Scratch& scratch) const override {
    inner_->hidden_means(rows, c, out, scratch);
  }

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const {
    const Index d = layout_.d;
    Moments<T> own = inner_->moments(c, at, statistics);
    const Square<T> u = form_.axes_of(at + first_);
    std::vector<T> precisions = form_.lengths(at + first_);
    for (T& value : precisions) value = exp(-2.0 * value);

    // The prior on the shape has the gradient of a multiple of its scales in the scatter.
    const double power = prior_power(c);
    if (power != 0) {
      const T weight = 2 * power / prior_trace(u, precisions);
      for (Index i = 0; i < d; ++i) own.scatter(i, i) += weight * scales_[i];
      out[first_] -= 2 * power;
    }

    Square<T> slope = form_.correlated() ? product(u, own.scatter) : own.scatter;
    std::vector<T> along(d);
    for (Index i = 0; i < d; ++i) {
      along[i] = -own.counts[i];
      for (Index j = 0; j < d; ++j) {
        slope(i, j) *= -precisions[i];
        along[i] -= slope(i, j) * u(i, j);
      }
      for (Index a = 0, each = layout_.each(); a < each; ++a) {
        T pull = 0.0;
        for (Index j = 0; j < d; ++j) pull += u(i, j) * own.first[j * each + a];
        pull *= precisions[i];
        for (Index j = 0; j < d; ++j) out[j * each + a] += u(i, j) * pull;
      }
    }
    form_.add_contrasts(along, out + first_);
    if (form_.correlated()) form_.add_axes_gradient(u, slope, out + first_);
    if (layout_.heavy) layout_.add_df_gradient(this->raw(c), at, statistics, out);
  }

  void maximise(const double* statistics, double* next) const override {
    constexpr Index kMostRounds = 8;
    std::vector<ScatterEvidence> evidence;
    for (Index c = 0; c < this->k(); ++c, statistics += this->statistics_width()) {
      double* at = next + c * this->width();
      const Reals shift = inner_->mean_shift(c, statistics);
      for (Index i = 0; i < first_; ++i) at[i] += shift[i];
      Moments<double> own = inner_->moments(c, at, statistics);
      // A response that has gaps takes its present variance for them.
      const double count = *std::max_element(own.counts.begin(), own.counts.end());
      for (Index i = 0; i < layout_.d; ++i) {
        const double gaps = count - own.counts[i];
        if (gaps != 0) own.scatter(i, i) += gaps * exp(2 * inner_->raw(c)[first_ + i]);
      }
      const PriorTerm& volume = this->prior(c)[first_];
      evidence.push_back({std::move(own.scatter), count, volume.a, volume.b, prior_power(c)});
    }
    fit_decomposition(form_, evidence, scales_, kMostRounds, 0.02, this->width(), next + first_);
  }

  // The scatter matrices play no part in this.
  void shift(const double* from, const double* to, double* statistics) const override {
    inner_->shift(from, to, statistics);
  }

  bool collapsed(const double* at) const override {
    return inner_->collapsed(all_ordinary(at).data());
  }

  bool spurious(const double* statistics) const override { return inner_->spurious(statistics); }

  double log_joint_prior() const override {
    double sum = 0;
    for (Index c = 0; c < this->k() && prior_power(c) != 0; ++c) {
      const double* at = this->raw(c) + first_;
      Reals precisions = form_.lengths(at);
      for (double& value : precisions) value = exp(-2 * (value - at[0]));
      sum -= prior_power(c) * log(prior_trace(form_.axes_of(at), precisions));
    }
    return sum;
  }

 private:
  Decomposed(const Spec& spec, const Setting& setting, std::unique_ptr<Inner> inner)
      : FamilyOf<Decomposed>(setting, inner->width(), inner->statistics_width()),
        layout_(spec.layout),
        form_(spec.form),
        scales_(spec.scales),
        first_(spec.layout.centres()),
        inner_(std::move(inner)) {}

  double prior_power(Index c) const { return this->prior(c)[first_ + 1].a; }

  template <class T>
  T prior_trace(const Square<T>& u, const std::vector<T>& precisions) const {
    T sum = 0.0;
    for (Index i = 0; i < layout_.d; ++i) {
      for (Index j = 0; j < layout_.d; ++j) sum += precisions[i] * u(i, j) * u(i, j) * scales_[j];
    }
    return sum;
  }

  // The inner family's raw values for one scatter matrix.
  template <class T>
  void to_ordinary(const T* at, T* out) const {
    const Square<T> covariance = form_.covariance(at);
    for (Index i = 0; i < layout_.d; ++i) out[i] = 0.5 * log(covariance(i, i));
    if (form_.correlated()) correlation_numbers(covariance, out + layout_.d);
  }

  Reals all_ordinary(const double* at) const {
    Reals out(at, at + this->k() * this->width());
    for (Index i = first_; i < length(out); i += this->width()) to_ordinary(at + i, &out[i]);
    return out;
  }

  // A row for each of the decomposition's values, with the derivatives of the ordinary ones. Only
  // Hessians need these, so they wait until then.
  const Square<double>& jacobian(Index c) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    Square<double>& out = jacobians_[c];
    const Index size = form_.width();
    if (out.size() > 0) return out;
    out.reset(size);
    std::vector<Dual> moved(size);
    for (Index i = 0; i < size; ++i) {
      std::vector<Dual> at(this->raw(c) + first_, this->raw(c) + first_ + size);
      at[i].derivative = 1;
      to_ordinary(at.data(), moved.data());
      for (Index j = 0; j < size; ++j) out(i, j) = moved[j].derivative;
    }
    return out;
  }

  // Carries a direction `inwards` to the ordinary parameters, or else a gradient back from them.
  Reals chained(const double* values, bool inwards) const {
    Reals out(values, values + ordinary_.size());
    for (Index c = 0; c < this->k(); ++c) {
      const Square<double>& map = jacobian(c);
      const Index at = c * this->width() + first_;
      for (Index i = 0; i < map.size(); ++i) {
        out[at + i] = 0;
        for (Index j = 0; j < map.size(); ++j) {
          out[at + i] += (inwards ? map(j, i) : map(i, j)) * values[at + j];
        }
      }
    }
    return out;
  }

  void prepare() override {
    ordinary_ = all_ordinary(this->raw(0));
    inner_->set(ordinary_.data());
    jacobians_.assign(this->k(), {});
  }

  EllipseLayout layout_;
  Decomposition form_;
  const double* scales_;
  Index first_;  // of a component's values for its scatter matrix
  std::unique_ptr<Inner> inner_;
  Reals ordinary_;
  mutable std::mutex mutex_;
  mutable std::vector<Square<double>> jacobians_;
};

}  // namespace emlaplace
