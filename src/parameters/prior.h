// The log prior, as one term for each raw parameter x. The terms arrive with any Jacobian folded
// into their coefficients, and shared out among parameters that are equal.
#pragma once

#include "math/special.h"
#include "parameters/correlation.h"
#include "spec/reader.h"

namespace emlaplace {

struct PriorTerm {
  enum Kind {
    kNone,
    kNormal,        // -b (x - a)^2 / 2
    kDirichlet,     // a x, for x a log probability
    kGamma,         // a x - b exp(x)
    kInverseGamma,  // -2 a x - b exp(-2 x), for x a log standard deviation
    kBeta,          // a log p + b log(1 - p), for x the logit of p
    kJoint,         // couples several parameters, so their family handles it
  };
  Kind kind;
  double a;
  double b;

  template <class T>
  T operator()(const T& x) const {
    switch (kind) {
      case kNormal:
        return -0.5 * b * (x - a) * (x - a);
      case kDirichlet:
        return a == 0 ? T(0.0) : a * x;
      case kGamma:
        return a * x - b * exp(x);
      case kInverseGamma:
        return -2 * a * x - b * exp(-2.0 * x);
      case kBeta:
        return -a * softplus(-x) - b * softplus(x);
      default:
        return 0.0;
    }
  }
};

// Terms whose b are in proportion to one scale, which has a gamma prior of its own. The log prior
// is linear in that scale, apart from a power of it that `shape` includes.
struct Pool {
  std::vector<Index> at;
  double shape;
  double rate;
  double scale;
};

// The logarithm of the uniform measure on rotations, as a density of Cayley's numbers (see
// decomposition.h). It is for integrals. A mode must not depend on how the axes are ordered.
struct Rotation {
  Index d;
  Index first;

  // I - S, whose determinant to the power 1 - d is the density.
  template <class T>
  Square<T> matrix(const std::vector<T>& raw) const {
    Square<T> out(d);
    for (Index i = 0; i < d; ++i) {
      out(i, i) = 1.0;
      for (Index j = 0; j < i; ++j) out(i, j) = -(out(j, i) = raw[first + pairs(i) + j]);
    }
    return out;
  }

  double log_density(const Reals& raw) const {
    const Square<double> own = matrix(raw);
    Square<double> square = product(own, transposed(own));
    cholesky(square);
    double sum = 0;
    for (Index i = 0; i < d; ++i) sum -= static_cast<double>(d - 1) * log(square(i, i));
    return sum;
  }

  template <class T>
  void add_gradient(const std::vector<T>& raw, std::vector<T>& out) const {
    Square<T> inverse = matrix(raw);
    invert(inverse);
    for (Index i = 1; i < d; ++i) {
      for (Index j = 0; j < i; ++j) {
        out[first + pairs(i) + j] -= static_cast<double>(d - 1) * (inverse(i, j) - inverse(j, i));
      }
    }
  }
};

class Prior {
 public:
  // A flat one.
  explicit Prior(Index size) : constant_(0), terms_(size, {PriorTerm::kNone, 0, 0}) {}

  Prior(Reader& spec, Index size) : Prior(size) {
    constant_ = spec.number("constant");
    spec.lists("terms", [&](Reader& group) {
      const auto kind =
          group.choice<PriorTerm::Kind>("law", {{"normal", PriorTerm::kNormal},
                                                {"dirichlet", PriorTerm::kDirichlet},
                                                {"gamma", PriorTerm::kGamma},
                                                {"inverse_gamma", PriorTerm::kInverseGamma},
                                                {"beta", PriorTerm::kBeta},
                                                {"joint", PriorTerm::kJoint}});
      const std::vector<Index> at = group.indices("at", Reader::kAnySize, size);
      const double* a = group.reals("a", length(at));
      const double* b = group.reals("b", length(at));
      for (Index i = 0; i < length(at); ++i) terms_[at[i]] = {kind, a[i], b[i]};
      return kind;
    });
    if (spec.has("rotations")) {
      rotations_ = spec.lists("rotations", [&](Reader& own) {
        const Index d = own.count("size", 2, size);
        return Rotation{d, own.indices("first", 1, size - pairs(d) + 1)[0]};
      });
    }
    if (!spec.has("pools")) return;
    pools_ = spec.lists("pools", [&](Reader& own) {
      Pool pool{own.indices("at", Reader::kAnySize, size), own.number("shape"), own.number("rate"),
                own.number("scale")};
      const auto positive = [](double x) { return x > 0 && x < kInfinity; };
      own.require(positive(pool.shape) && positive(pool.rate) && positive(pool.scale), "shape",
                  "is not positive");
      return pool;
    });
  }

  const std::vector<Pool>& pools() const { return pools_; }

  // This leaves the constant as it was.
  void rescale(Index pool, double scale) {
    for (const Index j : pools_[pool].at) terms_[j].b *= scale / pools_[pool].scale;
    pools_[pool].scale = scale;
  }

  const std::vector<PriorTerm>& terms() const { return terms_; }

  double log_density(const Reals& raw) const {
    double sum = constant_;
    for (Index j = 0; j < length(raw); ++j) sum += terms_[j](raw[j]);
    for (const Rotation& rotation : rotations_) sum += rotation.log_density(raw);
    return sum;
  }

  template <class T>
  void add_gradient(const std::vector<T>& raw, std::vector<T>& out) const {
    for (const Rotation& rotation : rotations_) rotation.add_gradient(raw, out);
    for (Index j = 0; j < length(raw); ++j) {
      const PriorTerm& term = terms_[j];
      if (term.kind == PriorTerm::kDirichlet) {
        out[j] += term.a;  // spelt out, since x may be -Inf
      } else if (term.kind != PriorTerm::kNone) {
        out[j] += term(DualOf<T>(raw[j], T(1.0))).derivative;
      }
    }
  }

 private:
  double constant_;
  std::vector<PriorTerm> terms_;
  std::vector<Pool> pools_;
  std::vector<Rotation> rotations_;
};

}  // namespace emlaplace
