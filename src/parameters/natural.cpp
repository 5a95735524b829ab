#include "parameters/natural.h"

#include <algorithm>

#include "math/stationary.h"
#include "parameters/correlation.h"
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

// The stationary law and then the mean dwell times, derived from a transition matrix.
class LongRun final : public Transform {
 public:
  LongRun(Reader& spec, Sizes sizes)
      : k_(spec.count("size", 1, sizes.raw)),
        first_(spec.indices("first", 1, sizes.raw - k_ * k_ + 1)[0]),
        to_(spec.indices("to", 1, sizes.natural - 2 * k_ + 1)[0]) {}

  void to_natural(const Duals& raw, Duals& natural) const override {
    const Dual* logs = &raw[first_];
    const StationaryLaw<Dual> law(logs, k_);
    for (Index i = 0; i < k_; ++i) {
      Dual leaving = 1e-300;
      for (Index j = 0; j < k_; ++j) leaving += j == i ? Dual() : exp(logs[i * k_ + j]);
      natural[to_ + i] = law[i];
      natural[to_ + k_ + i] = 1.0 / leaving;
    }
  }

  void to_raw(const Reals& /*natural*/, Reals& /*raw*/) const override {}

 private:
  Index k_;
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
