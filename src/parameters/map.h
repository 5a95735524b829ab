// The three forms of a model's parameters.
//
//   theta    free and unconstrained: the working scale, on which the engine moves
//   raw      what families read: every component's own copy of each parameter, fixed ones included,
//            with probabilities as logarithms that are normalised within their simplex
//   natural  what users read (see natural.h)
#pragma once

#include "math/dual.h"
#include "parameters/correlation.h"
#include "spec/reader.h"

namespace emlaplace {

class ParameterMap {
 public:
  explicit ParameterMap(Reader& spec);

  Index size() const { return size_; }
  Index raw_size() const { return length(free_); }
  // The element of theta behind a raw parameter; -1 if it is fixed, linked or a baseline.
  Index free_index(Index raw) const { return free_[raw]; }
  // The element of theta to hold still while a raw parameter is on a boundary.
  Index anchor(Index raw, const Reals& at) const;

  template <class T>
  std::vector<T> expand(const T* theta) const;
  Reals contract(Reals raw) const;

  // The chain rule. Rewrites `gradient` to allow for the simplexes' normalisation, and returns the
  // gradient with respect to theta.
  template <class T>
  std::vector<T> pull_back(const std::vector<T>& raw, std::vector<T>& gradient) const;

  // The raw parameters with their derivatives in a direction.
  std::vector<Dual> expand_along(const double* theta, const double* direction) const;

 private:
  struct Simplex {
    std::vector<Index> members;  // those not fixed
    Index baseline;
    double log_mass;  // what the fixed members leave
  };

  // A raw parameter that is a constant plus a combination of others, which are not linked
  // themselves.
  struct Link {
    Index raw;
    double constant;
    std::vector<Index> from;
    const double* times;
  };

  Index size_;
  std::vector<Index> free_;
  std::vector<Index> simplex_of_;
  const double* fixed_;
  std::vector<Simplex> simplexes_;
  std::vector<Link> links_;
  // The matrices for which theta and the fixed values hold direct numbers: see correlation.h.
  std::vector<CorrelationPlace> direct_;
};

// From a spec with a `size` and its `first` place.
CorrelationPlace read_place(Reader& spec, Index raw_size);

}  // namespace emlaplace
