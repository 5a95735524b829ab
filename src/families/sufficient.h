// A law without covariates. Its statistics are the weighted sums of its features.
#pragma once

#include "families/law.h"

namespace emlaplace {

template <class L>
class Sufficient final : public FamilyOf<Sufficient<L>> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape) : data(read_row_columns<L>(spec, shape)), guard(spec) {}

    RowColumns data;
    Guard guard;
  };

  Sufficient(const Spec& spec, const Setting& setting)
      : FamilyOf<Sufficient>(setting, kWidth, kFeatures),
        features_(spec.data, setting.rows),
        guard_(spec.guard),
        coefficients_(setting.k * (kFeatures + 1), 1.0),
        derivatives_(setting.k * kWidth * kFeatures) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    kernels().add_combinations(coefficients_.data(), kFeatures + 1, this->k(),
                               features_.load(rows, scratch.data), kFeatures + 1, rows.padded(),
                               out);
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    kernels().add_cross(r, this->k(), features_.load(rows, scratch.data), kFeatures, rows.padded(),
                        false, statistics, kFeatures);
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    std::fill_n(out, kWidth * kStride, 0.0);
    kernels().add_combinations(&derivatives_[c * kWidth * kFeatures], kFeatures, kWidth,
                               features_.load(rows, scratch.data), kFeatures, rows.padded(), out);
  }

  template <class T>
  void gradient(Index /*c*/, const T* at, const double* statistics, T* out) const {
    for (Index i = 0; i < kWidth; ++i) {
      DualOf<T> moved[kFeatures];
      along(at, i, moved);
      for (Index j = 0; j < kFeatures; ++j) out[i] += moved[j].derivative * statistics[j];
    }
  }

  void maximise(const double* statistics, double* next) const override {
    for (Index c = 0; c < this->k(); ++c) {
      const double* sums = statistics + c * kFeatures;
      if (sums[0] > 0) L::maximise(sums, this->prior(c), next + c * kWidth);
    }
  }

  bool collapsed(const double* at) const override {
    for (Index c = 1; c <= this->k(); ++c) {
      if (guard_.collapsed(L::log_precision(at + c * kWidth))) return true;
    }
    return false;
  }

  bool spurious(const double* statistics) const override {
    std::vector<Guard::Component> components;
    for (Index c = 0; c < this->k(); ++c) {
      const double* at = this->raw(c);
      components.push_back({statistics[c * kFeatures], at[0], exp(-L::log_precision(at + kWidth))});
    }
    return guard_.spurious(components, 1);
  }

 private:
  static constexpr Index kWidth = L::kWidth;
  static constexpr Index kFeatures = L::kFeatures;
  static_assert(!L::kDispersionByCount);

  // The coefficients, with their derivatives for parameter i.
  template <class T>
  static void along(const T* at, Index i, DualOf<T>* out) {
    DualOf<T> seeded[kWidth];
    for (Index m = 0; m < kWidth; ++m) seeded[m] = DualOf<T>(at[m], T(m == i ? 1.0 : 0.0));
    L::coefficients(seeded, out);
    out[0] += L::dispersion(seeded[kWidth - 1], 0);
  }

  void prepare() override {
    for (Index c = 0; c < this->k(); ++c) {
      for (Index i = 0; i < kWidth; ++i) {
        Dual moved[kFeatures];
        along(this->raw(c), i, moved);
        for (Index j = 0; j < kFeatures; ++j) {
          coefficients_[c * (kFeatures + 1) + j] = moved[j].value;
          derivatives_[(c * kWidth + i) * kFeatures + j] = moved[j].derivative;
        }
      }
    }
  }

  Features<L> features_;
  Guard guard_;
  Reals coefficients_;  // with a last one of 1, for the base
  Reals derivatives_;
};

}  // namespace emlaplace
