// A law on blocks of rows, at a raw location for each row. Regression knows laws only through this,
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
  // The parameters after the location, for each of k components. They lie `step` apart.
  virtual void set(const double* others, Index k, Index step) = 0;
  virtual double log_precision(const double* others) const = 0;

  // Writes the log-density, and with `derivatives` all the other columns of a Jet. They are zero
  // where the response is missing. Of the scratch memory, it uses only `extra` and `density`.
  virtual void write(Rows rows, Index c, const double* location, bool derivatives, double* out,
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

  void set(const double* others, Index k, Index step) override {
    others_ = others;
    step_ = step;
    dispersions_.clear();
    for (Index i = 0; kWidth > 1 && i < k * tabled_; ++i) {
      const double last = others[i / tabled_ * step + kWidth - 2];
      dispersions_.push_back(L::dispersion(variable(last), static_cast<double>(i % tabled_)));
    }
  }

  double log_precision(const double* others) const override {
    return L::log_precision(others + kWidth - 1);
  }

  void write(Rows rows, Index c, const double* location, bool derivatives, double* out,
             Scratch& scratch) const override {
    const double* features = features_.load(rows, scratch.extra);
    const double* others = others_ + c * step_;
    std::fill_n(out, (derivatives ? Full::kSize : 1) * kStride, 0.0);
    if constexpr (L::kBlockwise) {
      L::write_block(features, location, others, rows.padded(), derivatives, out);
    } else if (derivatives) {
      each_row<Full>(rows, features, location, others, out);
    } else {
      each_row<double>(rows, features, location, others, out);
    }
    const double one = 1;
    kernels().add_combinations(&one, 1, 1, features + L::kFeatures * kStride, 1, rows.padded(),
                               out);
    for (Index t = 0; kWidth > 1 && t < rows.count; ++t) {
      if (features[t] == 0) continue;
      const SecondOrder own = dispersion(c, L::kDispersionByCount ? features[kStride + t] : 0);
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
  static void each_row(Rows rows, const double* features, const double* location,
                       const double* others, double* out) {
    constexpr bool kPlain = std::is_same_v<T, double>;
    std::array<T, kWidth> at{};
    for (Index i = 0; i < kWidth; ++i) {
      if constexpr (!kPlain) at[i] = T(i > 0 ? others[i - 1] : 0, i);
      if constexpr (kPlain) at[i] = i > 0 ? others[i - 1] : 0;
    }
    for (Index t = 0; t < rows.count; ++t) {
      if (features[t] == 0) continue;
      if constexpr (kPlain) {
        at[0] = location[t];
        out[t] = L::log_density({features + t}, at.data());
      } else {
        at[0].at[0] = location[t];
        const Full own = L::log_density({features + t}, at.data());
        for (Index j = 0; j < Full::kSize; ++j) out[j * kStride + t] = own.at[j];
      }
    }
  }

  SecondOrder dispersion(Index c, double count) const {
    if (count >= 0 && count < static_cast<double>(tabled_)) {
      return dispersions_[c * tabled_ + static_cast<Index>(count)];
    }
    return L::dispersion(variable(others_[c * step_ + kWidth - 2]), count);
  }

  Features<L> features_;
  const double* others_ = nullptr;
  Index step_ = 0;
  Index tabled_ = 1;  // the counts whose dispersion terms are worked out once for each component
  std::vector<SecondOrder> dispersions_;
};

template <class L>
DensitySpec read_law(Reader& spec, Shape shape) {
  return {read_row_columns<L>(spec, shape), L::kLocation, [](const RowColumns& data, Index rows) {
            return std::make_unique<DensityOf<L>>(data, rows);
          }};
}

}  // namespace emlaplace
