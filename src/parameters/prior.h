// The log prior, as one term for each raw parameter x. The terms arrive with any Jacobian folded
// into their coefficients, and shared out among parameters that are equal.
#pragma once

#include <numeric>

#include "math/special.h"
#include "parameters/map.h"
#include "parameters/pool.h"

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

// A power of the determinant of a correlation matrix, as in the law of Lewandowski, Kurowicka and
// Joe.
struct Determinant {
  CorrelationPlace place;
  double power;

  // One over the share of variable i's variance that the earlier ones leave.
  template <class T>
  T inflation(const std::vector<T>& raw, Index i) const {
    const T* z = &raw[place.first + pairs(i)];
    return std::inner_product(z, z + i, z, T(1.0));
  }

  double log_density(const Reals& raw) const {
    double sum = 0;
    for (Index i = 1; i < place.d; ++i) sum -= power * log(inflation(raw, i));
    return sum;
  }

  template <class T>
  void add_gradient(const std::vector<T>& raw, std::vector<T>& out) const {
    for (Index i = 1, at = place.first; i < place.d; ++i) {
      const T rate = 2 * power / inflation(raw, i);
      for (Index j = 0; j < i; ++j, ++at) out[at] -= rate * raw[at];
    }
  }
};

using SparseVector = std::vector<std::pair<Index, double>>;

class Prior {
 public:
  // A flat one.
  explicit Prior(Index size) : constant_(0), terms_(size, {PriorTerm::kNone, 0, 0}) {}

  Prior(Reader& spec, Index size);

  // Gives the terms of each pool the expectation of its scale. All else is for this point.
  void set(const Reals& raw);
  const std::vector<PriorTerm>& terms() const { return terms_; }
  double log_density(const Reals& raw) const;
  // The information that is lost with the pools' scales is the sum of u u' over these.
  std::vector<SparseVector> missing_roots(const Reals& raw) const;

  template <class T>
  void add_gradient(const std::vector<T>& raw, std::vector<T>& out) const {
    for (const Rotation& rotation : rotations_) rotation.add_gradient(raw, out);
    for (const Determinant& own : determinants_) own.add_gradient(raw, out);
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
  // A covariance matrix, whose raw values begin at `first`.
  struct Wishart {
    Index d;
    Index first;
  };
  struct Scale : Pool::Posterior {
    double total;
  };

  // What each term of a pool would take from the log prior at a scale of one.
  Reals exposures(const Reals& raw) const;
  static Scale scale_of(const Pool& pool, const Reals& exposures);

  double constant_;
  double pooled_ = 0;  // what the pools add to their terms
  std::vector<PriorTerm> terms_;
  std::vector<Pool> pools_;
  Reals shares_;  // each term's b at a scale of one
  std::vector<Wishart> wisharts_;
  std::vector<Rotation> rotations_;
  std::vector<Determinant> determinants_;
};

}  // namespace emlaplace
