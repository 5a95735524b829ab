// Families whose formulas the caller supplies. The spec's "expand" takes one component's raw
// parameters and gives a vector function of them, in columns: its values, its slope for each
// parameter, and the lower triangle of its curvatures, row by row.
//
// Such a model must run on the caller's thread.
#pragma once

#include "families/quadratic.h"

namespace emlaplace {

class Expansion {
 public:
  Expansion(const Callback& expand, const double* raw, Index width, Index size)
      : size_(size),
        width_(width),
        values_(expand({raw, raw + width}, size * (1 + width + width * (width + 1) / 2))) {}

  const double* values() const { return values_.data(); }
  const double* derivatives(Index i) const { return &values_[(1 + i) * size_]; }
  const double* curvatures(Index i, Index j) const {
    const Index row = std::max(i, j);
    return derivatives(width_ + row * (row + 1) / 2 + std::min(i, j));
  }

 private:
  Index size_;
  Index width_;
  Reals values_;
};

struct UserSpec {
  UserSpec(Reader& spec, Shape /*shape*/)
      : width(spec.count("width", 1, 1000)), expand(spec.function("expand")) {}

  Index width;
  Callback expand;
};

// The function is each row's log-density.
class UserDensity final : public QuadraticFamily {
 public:
  using Spec = UserSpec;

  UserDensity(const Spec& spec, const Setting& setting)
      : QuadraticFamily(setting, spec.width), expand_(spec.expand), rows_(setting.rows) {}

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c) {
      for (Index t = 0; t < rows.count; ++t)
        out[c * kStride + t] += tables_[c].values()[rows.first + t];
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    double* column = scratch.data.columns(1);
    const auto add = [&](const double* values, double* sum) {
      load_column(values, rows, column);
      kernels().add_cross(r, 1, column, 1, rows.padded(), false, sum, 1);
    };
    for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
      for (Index i = 0; i < width(); ++i) {
        add(tables_[c].derivatives(i), statistics + i);
        for (Index j = 0; j <= i; ++j)
          add(tables_[c].curvatures(i, j), statistics + (i + 1) * width() + j);
      }
    }
  }

  void scores(Rows rows, Index c, double* out, Scratch& /*scratch*/) const override {
    for (Index i = 0; i < width(); ++i)
      load_column(tables_[c].derivatives(i), rows, out + i * kStride);
  }

 private:
  void prepare() override {
    tables_.clear();
    for (Index c = 0; c < k(); ++c) tables_.emplace_back(expand_, raw(c), width(), rows_);
  }

  Callback expand_;
  Index rows_;
  std::vector<Expansion> tables_;
};

// The function is the coefficients of the "features", which are one and the sufficient statistics.
// The log base measure follows them.
class UserNatural final : public FamilyOf<UserNatural> {
 public:
  struct Spec : UserSpec {
    Spec(Reader& spec, Shape shape)
        : UserSpec(spec, shape), features(spec.columns("features", shape.rows)) {
      spec.require(features.size() == width + 2, "features", "has the wrong number of columns");
    }

    Columns features;
  };

  UserNatural(const Spec& spec, const Setting& setting)
      : FamilyOf(setting, spec.width, spec.width + 1),
        expand_(spec.expand),
        features_(spec.features) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    const double* features = features_.load(rows, scratch.data);
    for (Index c = 0; c < k(); ++c) {
      Reals coefficients(tables_[c].values(), tables_[c].values() + size());
      coefficients.push_back(1);
      kernels().add_combinations(coefficients.data(), 0, 1, features, size() + 1, rows.padded(),
                                 out + c * kStride);
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    kernels().add_cross(r, k(), features_.load(rows, scratch.data), size(), rows.padded(), false,
                        statistics, size());
  }

  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override {
    std::fill_n(out, width() * kStride, 0.0);
    kernels().add_combinations(tables_[c].derivatives(0), size(), width(),
                               features_.load(rows, scratch.data), size(), rows.padded(), out);
  }

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const {
    Reals point(width());
    for (Index i = 0; i < width(); ++i) point[i] = value_of(at[i]);
    if (point != points_[c]) {
      latest_[c] = Expansion(expand_, point.data(), width(), size());
      points_[c] = point;
    }
    for (Index i = 0; i < width(); ++i) {
      for (Index f = 0; f < size(); ++f) {
        T slope = latest_[c].derivatives(i)[f];
        for (Index j = 0; j < width(); ++j)
          slope += latest_[c].curvatures(i, j)[f] * (at[j] - point[j]);
        out[i] += slope * statistics[f];
      }
    }
  }

 private:
  Index size() const { return statistics_width(); }

  void prepare() override {
    tables_.clear();
    points_.clear();
    for (Index c = 0; c < k(); ++c) {
      tables_.emplace_back(expand_, raw(c), width(), size());
      points_.emplace_back(raw(c), raw(c) + width());
    }
    latest_ = tables_;
  }

  Callback expand_;
  Columns features_;
  std::vector<Expansion> tables_;
  // The M-step asks for each point several times.
  mutable std::vector<Reals> points_;
  mutable std::vector<Expansion> latest_;
};

}  // namespace emlaplace
