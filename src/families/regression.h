// A law whose location follows a linear predictor. Raw parameters: the coefficients, and then the
// law's others.
#pragma once

#include "families/design.h"
#include "families/law.h"
#include "families/link.h"
#include "families/quadratic.h"

namespace emlaplace {

template <class L>
class Regression final : public QuadraticFamily {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : law(spec, shape), design(spec, shape.rows), link(read_link(spec, L::kLocation)) {}

    LawSpec<L> law;
    Design design;
    Link link;
  };

  Regression(const Spec& spec, const Setting& setting)
      : QuadraticFamily(setting, spec.design.size() + kLast),
        features_(spec.law, setting.rows),
        design_(spec.design),
        link_(spec.link),
        guard_(spec.law.guard) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    for (Index c = 0; c < k(); ++c, out += kStride) {
      each_row(rows, c, scratch, [&](Index t, const Row& row) {
        out[t] += L::log_density(row.features, point<double>(c, row).data()) +
                  value_of(dispersion(c, row)) + row.features[L::kFeatures];
      });
    }
  }

  // The derivatives that involve the linear predictor go into columns, to be multiplied by the
  // covariates. The others are summed directly.
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    const Index p = design_.size();
    const Index n = rows.padded();
    const Index size = width();
    for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
      double* hessian = statistics + size;
      double* score = scratch.scores.zero_columns(1 + L::kWidth + p);
      double* curvatures = score + kStride;
      const double* x = each_row(rows, c, scratch, [&](Index t, const Row& row) {
        if (r[t] == 0) return;
        hessian[size * size] += r[t];
        each_parameter([&](auto i) {
          const Dual own = differentiate(c, row, i, i);
          (i == 0 ? score[t] : statistics[p - 1 + i]) += r[t] * own.value;
          each_parameter([&](auto j) {
            if (j > i) return;
            (j == 0 ? curvatures[i * kStride + t] : hessian[(p - 1 + i) * size + p - 1 + j]) +=
                r[t] * (j == i ? own : differentiate(c, row, i, j)).derivative;
          });
        });
      });
      double* scaled = curvatures + L::kWidth * kStride;
      kernels().scale_rows(x, p, curvatures, n, scaled);
      kernels().add_cross(scaled, p, x, p, n, true, hessian, size);
      kernels().add_cross(score, 1, x, p, n, false, statistics, size);
      if constexpr (kLast > 0) {
        kernels().add_cross(curvatures + kStride, kLast, x, p, n, false, hessian + p * size, size);
      }
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    const Index p = design_.size();
    std::fill_n(out, width() * kStride, 0.0);
    const double* x = each_row(rows, c, scratch, [&](Index t, const Row& row) {
      each_parameter(
          [&](auto i) { out[(p - 1 + i) * kStride + t] = differentiate(c, row, i, i).value; });
    });
    kernels().scale_rows(x, p, out + (p - 1) * kStride, rows.padded(), out);
  }

  bool collapsed(const double* at) const override {
    for (Index c = 1; c <= k(); ++c) {
      if (guard_.collapsed(L::log_precision(at + c * width()))) return true;
    }
    return false;
  }

  bool spurious(const double* statistics) const override {
    std::vector<Guard::Component> components;
    for (Index c = 1; c <= k(); ++c) {
      const double count = statistics[c * statistics_width() - 1];
      components.push_back({count, 0, exp(-L::log_precision(raw(c)))});
    }
    return guard_.spurious(components, design_.size());
  }

 private:
  static constexpr Index kLast = L::kWidth - 1;
  // The dispersion terms of counts below this are worked out once for each component.
  static constexpr Index kTabled = L::kDispersionByCount ? 32 : 1;

  struct Row {
    FeatureRow features;
    SecondOrder location;  // as a function of the linear predictor
  };

  // Each index is a constant, so that the compiler can leave out the derivatives that are zero.
  template <Index i = 0, class Visit>
  static void each_parameter(Visit visit) {
    visit(std::integral_constant<Index, i>());
    if constexpr (i < kLast) each_parameter<i + 1>(visit);
  }

  // The law's parameters in a row, as constants.
  template <class T>
  std::array<T, L::kWidth> point(Index c, const Row& row) const {
    std::array<T, L::kWidth> at{value_of(row.location)};
    for (Index i = 1; i <= kLast; ++i) at[i] = raw(c)[design_.size() - 1 + i];
    return at;
  }

  // The log-density's derivative for the law's parameter i, and that one's own for j <= i.
  // Parameter 0 is the linear predictor.
  template <class I, class J>
  Dual differentiate(Index c, const Row& row, I i, J j) const {
    std::array<SecondOrder, L::kWidth> at = point<SecondOrder>(c, row);
    if (i == 0) {
      at[0] = row.location;
    } else {
      at[i].derivative.value = 1;
      at[j].value.derivative = j == 0 ? row.location.value.derivative : 1;
    }
    const Dual own = L::log_density(row.features, at.data()).derivative;
    return j > 0 && j == kLast ? own + dispersion(c, row).derivative : own;
  }

  SecondOrder dispersion(Index c, const Row& row) const {
    const double count = L::kDispersionByCount ? row.features[1] : 0;
    return count >= 0 && count < kTabled ? dispersions_[c * kTabled + static_cast<Index>(count)]
                                         : L::dispersion(variable(raw(c + 1)[-1]), count);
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
      visit(t, Row{{features + t}, link_ != nullptr ? link_(at) : at});
    }
    return x;
  }

  void prepare() override {
    dispersions_.clear();
    for (Index i = 0; i < k() * kTabled; ++i) {
      const SecondOrder at = variable(raw(i / kTabled + 1)[-1]);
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
