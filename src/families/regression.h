// A law whose location follows a linear predictor. Raw parameters: the coefficients, and then any
// concentration.
#pragma once

#include "families/design.h"
#include "families/law.h"
#include "families/link.h"
#include "families/quadratic.h"

namespace emlaplace {

template <class L>
class Regression final : public QuadraticFamily {
 public:
  Regression(const Spec& spec, const Setting& setting)
      : Regression(spec, setting, Design::size(spec, setting.rows) + L::kWidth - 1) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    for (Index c = 0; c < k(); ++c, out += kStride) {
      each_row(rows, c, scratch, [&](Index t, const Row& row) {
        out[t] += linear(row, value_of(row.location), concentration(c)) +
                  value_of(dispersion(c, row)) + row.features[L::kFeatures * kStride];
      });
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    const Index p = design_.size();
    const Index n = rows.padded();
    const Index width = p + L::kWidth - 1;
    for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
      double* hessian = statistics + width;
      double* slope = scratch.scores.zero_columns(p + 3);
      double* curvature = slope + kStride;
      double* mixed = curvature + kStride;
      const double* x = each_row(rows, c, scratch, [&](Index t, const Row& row) {
        if (r[t] == 0) return;
        const Dual own = linear(row, row.location, SecondOrder(concentration(c))).derivative;
        slope[t] = r[t] * own.value;
        curvature[t] = r[t] * own.derivative;
        hessian[width * width] += r[t];
        if constexpr (kDispersed) {
          const SecondOrder moving = variable(concentration(c));
          const Dual other =
              (linear(row, SecondOrder(value_of(row.location)), moving) + dispersion(c, row))
                  .derivative;
          statistics[p] += r[t] * other.value;
          hessian[p * width + p] += r[t] * other.derivative;
          const SecondOrder across(Dual(concentration(c)), Dual(1.0));
          mixed[t] =
              r[t] *
              linear(row, SecondOrder(row.location.value, Dual()), across).derivative.derivative;
        }
      });
      double* scaled = mixed + kStride;
      kernels().scale_rows(x, p, curvature, n, scaled);
      kernels().add_cross(scaled, p, x, p, n, true, hessian, width);
      kernels().add_cross(slope, 1, x, p, n, false, statistics, width);
      if (kDispersed) kernels().add_cross(mixed, 1, x, p, n, false, hessian + p * width, width);
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    const Index p = design_.size();
    std::fill_n(out, width() * kStride, 0.0);
    const double* x = each_row(rows, c, scratch, [&](Index t, const Row& row) {
      out[(p - 1) * kStride + t] =
          linear(row, row.location.value, Dual(concentration(c))).derivative;
      if constexpr (kDispersed) {
        out[p * kStride + t] =
            linear(row, Dual(value_of(row.location)), Dual(concentration(c), 1.0)).derivative +
            dispersion(c, row).derivative.value;
      }
    });
    kernels().scale_rows(x, p, out + (p - 1) * kStride, rows.padded(), out);
  }

  bool collapsed(const double* at) const override { return guard_.collapsed(at, k(), width()); }

  bool spurious(const double* statistics) const override {
    std::vector<Guard::Component> components;
    for (Index c = 0; c < k(); ++c) {
      const double count = statistics[(c + 1) * statistics_width() - 1];
      components.push_back({count, 0, exp(-concentration(c))});
    }
    return guard_.spurious(components, design_.size());
  }

 private:
  static constexpr bool kDispersed = L::kWidth == 2;
  // The dispersion terms of counts below this are worked out once for each component.
  static constexpr Index kTabled = L::kDispersionByCount ? 32 : 1;

  struct Row {
    const double* features;  // kStride apart
    SecondOrder location;    // as a function of the linear predictor
  };

  Regression(const Spec& spec, const Setting& setting, Index width)
      : QuadraticFamily(setting, width),
        features_(spec, setting.rows),
        design_(spec, setting.rows),
        link_(find_link(spec["link"].text)),
        guard_(spec) {}

  double concentration(Index c) const { return raw(c)[width() - 1]; }

  template <class T>
  static T linear(const Row& row, const T& location, const T& concentration) {
    const T raw[] = {location, concentration};
    T coefficients[L::kFeatures];
    L::coefficients(raw, coefficients);
    for (Index j = 1; j < L::kFeatures; ++j) {
      coefficients[0] += coefficients[j] * row.features[j * kStride];
    }
    return coefficients[0];
  }

  SecondOrder dispersion(Index c, const Row& row) const {
    const double count = L::kDispersionByCount ? row.features[kStride] : 0;
    return count < kTabled ? dispersions_[c * kTabled + static_cast<Index>(count)]
                           : L::dispersion(variable(concentration(c)), count);
  }

  // Calls visit(t, row) for each row that has a response, and returns the block's covariates.
  template <class Visit>
  const double* each_row(Rows rows, Index c, Scratch& scratch, Visit visit) const {
    const double* features = features_.load(rows, scratch.extra);
    const double* x = design_.load(rows, scratch.data.columns(design_.size()));
    double* predictor = scratch.work.columns(1);
    design_.predict(rows, x, raw(c), predictor);
    for (Index t = 0; t < rows.count; ++t) {
      if (features[t] == 0) continue;
      const SecondOrder at = variable(predictor[t]);
      visit(t, Row{features + t, link_ != nullptr ? link_(at) : at});
    }
    return x;
  }

  void prepare() override {
    dispersions_.clear();
    for (Index i = 0; i < k() * kTabled; ++i) {
      const SecondOrder at = variable(concentration(i / kTabled));
      dispersions_.push_back(L::dispersion(at, static_cast<double>(i % kTabled)));
    }
  }

  Features<L> features_;
  Design design_;
  Link link_;
  Guard guard_;
  std::vector<SecondOrder> dispersions_;
};

}  // namespace emlaplace
