#include "parameters/natural.h"

#include <algorithm>

#include "math/stationary.h"
#include "parameters/cholesky.h"
#include "parameters/correlation.h"
#include "parameters/decomposition.h"
#include "parameters/scale.h"

namespace emlaplace {
namespace {

using Duals = std::vector<Dual>;

struct Sizes {
  Index raw;
  Index natural;
};

// Each natural value is origin + span times a value on a standard scale.
class Elementwise final : public Transform {
 public:
  Elementwise(Reader& spec, Sizes sizes)
      : at_(spec.indices("at", Reader::kAnySize, sizes.raw)),
        scales_(read_scales(spec, "scale", length(at_))),
        origin_(spec.reals_or_null("origin", length(at_))),
        span_(origin_ != nullptr ? spec.reals("span", length(at_)) : nullptr) {}

  void to_natural(const Duals& raw, Duals& natural) const override {
    for (Index i = 0; i < length(at_); ++i) {
      const Dual standard = emlaplace::to_natural(scales_[i], raw[at_[i]]);
      natural[at_[i]] = origin_ != nullptr ? origin_[i] + span_[i] * standard : standard;
    }
  }

  void to_raw(const Reals& natural, Reals& raw) const override {
    for (Index i = 0; i < length(at_); ++i) {
      const double value = natural[at_[i]];
      raw[at_[i]] = emlaplace::to_raw(scales_[i],
                                      origin_ != nullptr ? (value - origin_[i]) / span_[i] : value);
    }
  }

 private:
  std::vector<Index> at_;
  std::vector<Scale> scales_;
  const double* origin_;
  const double* span_;
};

// Sets of coefficients, each a square matrix times its raw values.
class Linear final : public Transform {
 public:
  Linear(Reader& spec, Sizes sizes)
      : size_(spec.count("size", 1, sizes.raw)),
        first_(spec.indices("first", Reader::kAnySize, sizes.raw - size_ + 1)),
        basis_(spec.reals("basis", size_ * size_)),
        inverse_(spec.reals("inverse", size_ * size_)) {}

  void to_natural(const Duals& raw, Duals& natural) const override { apply(basis_, raw, natural); }
  void to_raw(const Reals& natural, Reals& raw) const override { apply(inverse_, natural, raw); }

 private:
  template <class T>
  void apply(const double* matrix, const std::vector<T>& from, std::vector<T>& to) const {
    for (const Index first : first_) {
      for (Index i = 0; i < size_; ++i) {
        T sum = 0.0;
        for (Index j = 0; j < size_; ++j) sum += matrix[j * size_ + i] * from[first + j];
        to[first + i] = sum;
      }
    }
  }

  Index size_;
  std::vector<Index> first_;
  const double* basis_;
  const double* inverse_;
};

// Correlation matrices of one size, as their lower triangles.
class Correlation final : public Transform {
 public:
  Correlation(Reader& spec, Sizes sizes)
      : d_(spec.count("size", 2, sizes.raw)),
        first_(spec.indices("first", Reader::kAnySize, sizes.raw - pairs(d_) + 1)) {}

  void to_natural(const Duals& raw, Duals& natural) const override {
    Square<Dual> factor;
    for (Index at : first_) {
      correlation_factor(&raw[at], d_, factor);
      for (Index i = 1; i < d_; ++i) {
        for (Index j = 0; j < i; ++j, ++at) {
          natural[at] = 0.0;
          for (Index m = 0; m <= j; ++m) natural[at] += factor(i, m) * factor(j, m);
        }
      }
    }
  }

  void to_raw(const Reals& natural, Reals& raw) const override {
    for (const Index first : first_) {
      Square<double> matrix(d_);
      for (Index i = 0; i < d_; ++i) {
        for (Index j = 0; j <= i; ++j) matrix(i, j) = i == j ? 1 : natural[first + pairs(i) + j];
      }
      correlation_numbers(matrix, &raw[first]);
    }
  }

  void stretch(const Reals& raw, Reals& out) const override {
    Square<double> factor;
    for (const Index first : first_) {
      correlation_factor(&raw[first], d_, factor);
      for (Index i = 1; i < d_; ++i) std::fill_n(&out[first + pairs(i)], i, 1 / factor(i, i));
    }
  }

 private:
  Index d_;
  std::vector<Index> first_;
};

// Between the lower triangle of a covariance matrix, and its standard deviations and correlations.
void write_spreads(const Square<Dual>& covariance, bool correlated, Dual* sd) {
  const Index d = covariance.size();
  for (Index i = 0; i < d; ++i) {
    sd[i] = sqrt(covariance(i, i));
    for (Index j = 0; correlated && j < i; ++j) {
      sd[d + pairs(i) + j] = covariance(i, j) / (sd[i] * sd[j]);
    }
  }
}

Square<double> read_spreads(const double* sd, Index d, bool correlated) {
  Square<double> matrix(d);
  for (Index i = 0; i < d; ++i) {
    matrix(i, i) = sd[i] * sd[i];
    for (Index j = 0; correlated && j < i; ++j) {
      matrix(j, i) = matrix(i, j) = sd[i] * sd[j] * sd[d + pairs(i) + j];
    }
  }
  return matrix;
}

template <class T>
Square<T> from_columns(const double* values, Index size) {
  Square<T> out(size);
  for (Index i = 0; i < size * size; ++i) out(i % size, i / size) = values[i];
  return out;
}

// The standard deviations and correlations of a basis times variables that have a Cholesky factor.
// The way back is from these, as for Decomposed.
class Factored final : public Transform {
 public:
  Factored(Reader& spec, Sizes sizes)
      : d_(spec.count("size", 2, sizes.raw)),
        first_(spec.indices("first", Reader::kAnySize, sizes.raw - pairs(d_ + 1) + 1)),
        to_(spec.indices("to", length(first_), sizes.natural - pairs(d_ + 1) + 1)),
        basis_(from_columns<Dual>(spec.reals("basis", d_ * d_), d_)),
        inverse_(from_columns<double>(spec.reals("inverse", d_ * d_), d_)) {}

  void to_natural(const Duals& raw, Duals& natural) const override {
    for (Index c = 0; c < length(first_); ++c) {
      const Square<Dual> root = product(basis_, cholesky_factor(&raw[first_[c]], d_, true));
      write_spreads(product(root, transposed(root)), true, &natural[to_[c]]);
    }
  }

  void to_raw(const Reals& natural, Reals& raw) const override {
    for (Index c = 0; c < length(first_); ++c) {
      Square<double> root = product(product(inverse_, read_spreads(&natural[to_[c]], d_, true)),
                                    transposed(inverse_));
      // A singular matrix is on a boundary, and is brought just inside it.
      for (Index i = 0; i < d_; ++i) root(i, i) += 1e-14 * root(i, i) + 1e-200;
      cholesky(root);
      for (Index i = 0; i < d_; ++i) {
        raw[first_[c] + i] = log(root(i, i));
        std::copy_n(&root(i, 0), i, &raw[first_[c]] + d_ + pairs(i));
      }
    }
  }

 private:
  Index d_;
  std::vector<Index> first_;
  std::vector<Index> to_;
  Square<Dual> basis_;
  Square<double> inverse_;
};

// Rising thresholds, from the first and the logarithms of the gaps. The raw ones go with centred
// covariates, so they differ by a sum of the raw coefficients that come just before them.
class Thresholds final : public Transform {
 public:
  Thresholds(Reader& spec, Sizes sizes)
      : size_(spec.count("size", 1, sizes.raw)),
        first_(spec.indices("first", Reader::kAnySize, sizes.raw - size_ + 1)),
        p_(spec.size("centring")),
        centring_(spec.reals("centring", p_)) {
    for (const Index first : first_) spec.require(first >= p_, "first", "has no coefficients");
  }

  void to_natural(const Duals& raw, Duals& natural) const override {
    for (const Index first : first_) {
      natural[first] = raw[first] - centre(raw, first);
      for (Index j = first + 1; j < first + size_; ++j) natural[j] = natural[j - 1] + exp(raw[j]);
    }
  }

  void to_raw(const Reals& natural, Reals& raw) const override {
    for (const Index first : first_) {
      raw[first] = natural[first] + centre(raw, first);
      for (Index j = first + 1; j < first + size_; ++j) {
        raw[j] = std::max(log(natural[j] - natural[j - 1]), -30.0);
      }
    }
  }

 private:
  template <class T>
  T centre(const std::vector<T>& raw, Index first) const {
    T sum = 0.0;
    for (Index j = 0; j < p_; ++j) sum += centring_[j] * raw[first - p_ + j];
    return sum;
  }

  Index size_;
  std::vector<Index> first_;
  Index p_;
  const double* centring_;
};

// The standard deviations and then the correlations of decomposed matrices. Though derived, they
// are what users give and save, so the way back is from them: to the nearest matrices of the form.
class Decomposed final : public Transform {
 public:
  Decomposed(Reader& spec, Sizes sizes)
      : form_(spec, spec.count("size", 2, sizes.raw)),
        first_(spec.indices("first", Reader::kAnySize, sizes.raw - form_.width() + 1)),
        to_(spec.indices("to", length(first_), sizes.natural - form_.width() + 1)),
        magnitudes_(spec.reals("magnitudes", form_.width() - form_.d)) {
    spec.require(!first_.empty(), "first", "is empty");
  }

  void to_natural(const Duals& raw, Duals& natural) const override {
    for (Index c = 0; c < length(first_); ++c) {
      write_spreads(form_.covariance(&raw[first_[c]]), form_.correlated(), &natural[to_[c]]);
    }
  }

  void to_raw(const Reals& natural, Reals& raw) const override {
    const Index width = form_.width();
    std::vector<ScatterEvidence> evidence;
    for (const Index to : to_) {
      evidence.push_back({read_spreads(&natural[to], form_.d, form_.correlated()), 1});
    }
    Reals values(length(to_) * width, 0.0);
    fit_decomposition(form_, evidence, nullptr, 300, 1e-14, width, values.data());
    for (Index c = 0; c < length(to_); ++c) std::copy_n(&values[c * width], width, &raw[first_[c]]);
  }

  // A triangular axis's number is a regression within a component, whose spreads can be in quite
  // another ratio than the responses'.
  void stretch(const Reals& raw, Reals& out) const override {
    if (form_.axes != Decomposition::Axes::kTriangular) return;
    for (const Index first : first_) {
      const Reals lengths = form_.lengths(&raw[first]);
      for (Index i = 1; i < form_.d; ++i) {
        for (Index j = 0; j < i; ++j) {
          const Index at = pairs(i) + j;
          out[first + form_.d + at] = std::max(1.0, exp(lengths[i] - lengths[j]) / magnitudes_[at]);
        }
      }
    }
  }

 private:
  Decomposition form_;
  std::vector<Index> first_;
  std::vector<Index> to_;
  const double* magnitudes_;  // of the axes' numbers
};

// The stationary law and then the mean dwell times, derived from a transition matrix. That may be
// of several separate chains.
class LongRun final : public Transform {
 public:
  LongRun(Reader& spec, Sizes sizes)
      : k_(spec.count("size", 1, sizes.raw)),
        chains_(spans_of(spec.counts("sizes", Reader::kAnySize, 1, k_), k_)),
        first_(spec.indices("first", 1, sizes.raw - k_ * k_ + 1)[0]),
        to_(spec.indices("to", 1, sizes.natural - 2 * k_ + 1)[0]) {}

  void to_natural(const Duals& raw, Duals& natural) const override {
    const Dual* logs = &raw[first_];
    for (const auto& [head, size] : chains_) {
      const StationaryLaw<Dual> law(logs + head * (k_ + 1), size, k_);
      for (Index i = 0; i < size; ++i) natural[to_ + head + i] = law[i];
    }
    for (Index i = 0; i < k_; ++i) {
      Dual leaving = 1e-300;
      for (Index j = 0; j < k_; ++j) leaving += j == i ? Dual() : exp(logs[i * k_ + j]);

      natural[to_ + k_ + i] = 1.0 / leaving;
    }
  }

  void to_raw(const Reals& /*natural*/, Reals& /*raw*/) const override {}

 private:
  Index k_;
  std::vector<Span> chains_;
  Index first_;
  Index to_;
};

using Shared = std::shared_ptr<const Transform>;

template <class T>
Shared make(Reader& spec, Sizes sizes) {
  return std::make_shared<T>(spec, sizes);
}

}  // namespace

NaturalScale::NaturalScale(Reader& spec, Index raw_size)
    : size_(raw_size + spec.count("derived", 0, 4 * raw_size)),
      transforms_(spec.lists("transforms", [&](Reader& one) {
        const auto read =
            one.choice<Shared (*)(Reader&, Sizes)>("type", {{"elementwise", make<Elementwise>},
                                                            {"linear", make<Linear>},
                                                            {"correlation", make<Correlation>},
                                                            {"decomposed", make<Decomposed>},
                                                            {"factored", make<Factored>},
                                                            {"thresholds", make<Thresholds>},
                                                            {"long_run", make<LongRun>}});
        return read(one, {raw_size, size_});
      })) {}

Duals NaturalScale::operator()(const Duals& raw) const {
  Duals natural = raw;
  natural.resize(size_);
  for (const Shared& transform : transforms_) transform->to_natural(raw, natural);
  return natural;
}

Reals NaturalScale::invert(const Reals& natural) const {
  if (length(natural) != size_) throw std::invalid_argument("a vector has the wrong length");
  Reals raw = natural;
  for (const Shared& transform : transforms_) transform->to_raw(natural, raw);
  return raw;
}

Reals NaturalScale::stretch(const Reals& raw) const {
  Reals out(raw.size(), 1.0);
  for (const Shared& transform : transforms_) transform->stretch(raw, out);
  return out;
}

}  // namespace emlaplace
