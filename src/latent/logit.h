// k probabilities that follow covariates, by a multinomial logit: class membership, an initial law,
// or the transitions out of one state.
//
// Raw parameters: p coefficients for each component, with those of the baseline fixed at zero.
// Statistics, for each component: the auxiliary's gradient at the current parameters, and p rows of
// its Hessian, as far as the diagonal block.
#pragma once

#include "families/design.h"
#include "families/family.h"

namespace emlaplace {

class Logit final : public Family {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : design(spec, shape.rows),
          blocked(spec.flags("blocked", shape.k)),
          baseline(spec.indices("baseline", 1, shape.k)[0]) {}

    Design design;
    std::vector<bool> blocked;  // components that cannot occur
    Index baseline;
  };

  Logit(const Spec& spec, const Setting& setting);

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override;
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override;
  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override;
  void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const override;
  void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const override;
  void add_gradient(const double* raw, const double* statistics, double* out) const override;
  void add_gradient(const Dual* raw, const double* statistics, Dual* out) const override;
  void shift_all(const double* from, const double* to, double* statistics) const override;
  double log_joint_prior() const override;

  // For a chain, which needs the probabilities themselves, and whose laws can share one block `x`
  // of covariates. The least of the probabilities is returned.
  const Design& design() const { return spec_.design; }
  double write_probabilities(Rows rows, const double* x, double* out) const;
  void accumulate_at(Rows rows, const double* x, const double* probabilities, const double* r,
                     double* statistics, Scratch& scratch) const;

 private:
  struct Block {
    const double* x;
    const double* probabilities;
  };
  // Writes k columns of log odds.
  void predict(Rows rows, const double* x, double* out) const;

  Block evaluate(Rows rows, Scratch& scratch) const;

  template <class T>
  void gradient(const T* at, const double* statistics, T* out) const;
  // Adds the quadratic auxiliary's gradient at `to`, from statistics about `from`.
  template <class T>
  void add_quadratic_gradient(const double* from, const T* to, const double* statistics,
                              T* out) const;
  template <class T>
  T prior_centre(const T* at, Index j) const;

  Spec spec_;
};

}  // namespace emlaplace
