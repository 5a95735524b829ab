// A law on blocks of rows, at raw parameters for each row. Regression knows laws only through this,
// so that it is compiled once, and so that one density can be built on another.
#pragma once

#include <memory>

#include "families/law.h"
#include "math/jet.h"

namespace emlaplace {

class Density {
 public:
  virtual ~Density() = default;

  // Of its raw parameters, with the location.
  virtual Index width() const = 0;
  // For each component, the parameters that all rows will have, with NaN for the others.
  virtual void set(const std::vector<Reals>& constants) = 0;
  virtual double log_precision(const double* raw) const = 0;

  // From a column for each parameter, writes the log-density, and with `derivatives` all the other
  // columns of a Jet. They are zero where the response is missing. Of the scratch memory, it uses
  // only `extra` and `density`.
  virtual void write(Rows rows, Index c, const double* at, bool derivatives, double* out,
                     Scratch& scratch) const = 0;

  Index columns() const { return curvature(width(), 0); }
  Index curvature(Index i, Index j) const { return 1 + width() + i * (i + 1) / 2 + j; }
};

struct DensitySpec {
  RowColumns data;
  Scale location;
  std::function<std::unique_ptr<Density>(const RowColumns&, Index rows)> make;
};

// Reads the law that the spec's "law" names.
DensitySpec read_density(Reader& spec, Shape shape);

template <class L>
class DensityOf final : public Density {
 public:
  DensityOf(const RowColumns& data, Index rows) : features_(data, rows) {
    for (Index t = 0; L::kDispersionByCount && t < rows; ++t) {
      if (data[0][t] >= static_cast<double>(tabled_) && data[0][t] < kMostTabled) {
        tabled_ = static_cast<Index>(data[0][t]) + 1;
      }
    }
    tabled_ = std::min(tabled_, 1 + rows / 4);
  }

  Index width() const override { return kWidth; }

  void set(const std::vector<Reals>& constants) override {
    dispersions_.clear();
    for (const Reals& own : constants) {
      for (Index y = 0; kWidth > 1 && !std::isnan(own[kWidth - 1]) && y < tabled_; ++y) {
        dispersions_.push_back(L::dispersion(variable(own[kWidth - 1]), static_cast<double>(y)));
      }
    }
    if (length(dispersions_) < length(constants) * tabled_) dispersions_.clear();
  }

  double log_precision(const double* raw) const override { return L::log_precision(raw + kWidth); }

  void write(Rows rows, Index c, const double* at, bool derivatives, double* out,
             Scratch& scratch) const override {
    const double* features = features_.load(rows, scratch.extra);
    std::fill_n(out, (derivatives ? Full::kSize : 1) * kStride, 0.0);
    if constexpr (L::kBlockwise) {
      L::write_block(features, at, rows.padded(), derivatives, out);
    } else if (derivatives) {
      each_row<Full>(rows, features, at, out);
    } else {
      each_row<double>(rows, features, at, out);
    }
    const double one = 1;
    kernels().add_combinations(&one, 1, 1, features + L::kFeatures * kStride, 1, rows.padded(),
                               out);
    for (Index t = 0; kWidth > 1 && t < rows.count; ++t) {
      if (features[t] == 0) continue;
      const SecondOrder own = dispersion(c, at[(kWidth - 1) * kStride + t],
                                         L::kDispersionByCount ? features[kStride + t] : 0);
      out[t] += value_of(own);
      if (!derivatives) continue;
      out[kWidth * kStride + t] += own.derivative.value;
      out[(Full::kSize - 1) * kStride + t] += own.derivative.derivative;
    }
  }

 private:
  static constexpr Index kWidth = L::kWidth;
  static constexpr double kMostTabled = 1000;
  using Full = Jet<kWidth>;

  template <class T>
  static void each_row(Rows rows, const double* features, const double* at, double* out) {
    constexpr bool kPlain = std::is_same_v<T, double>;
    std::array<T, kWidth> raw{};
    for (Index t = 0; t < rows.count; ++t) {
      if (features[t] == 0) continue;
      if constexpr (kPlain) {
        for (Index i = 0; i < kWidth; ++i) raw[i] = at[i * kStride + t];
        out[t] = L::log_density({features + t}, raw.data());
      } else {
        for (Index i = 0; i < kWidth; ++i) raw[i] = Full(at[i * kStride + t], i);
        const Full own = L::log_density({features + t}, raw.data());
        for (Index j = 0; j < Full::kSize; ++j) out[j * kStride + t] = own.at[j];
      }
    }
  }

  SecondOrder dispersion(Index c, double last, double count) const {
    if (!dispersions_.empty() && count >= 0 && count < static_cast<double>(tabled_)) {
      return dispersions_[c * tabled_ + static_cast<Index>(count)];
    }
    return L::dispersion(variable(last), count);
  }

  Features<L> features_;
  Index tabled_ = 1;  // the counts whose dispersion terms are worked out once for each component
  std::vector<SecondOrder> dispersions_;  // none, if the last parameter has covariates
};

template <class L>
DensitySpec read_law(Reader& spec, Shape shape) {
  return {read_row_columns<L>(spec, shape), L::kLocation, [](const RowColumns& data, Index rows) {
            return std::make_unique<DensityOf<L>>(data, rows);
          }};
}

}  // namespace emlaplace
