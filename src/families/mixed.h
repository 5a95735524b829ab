// A linear mixed model, whose rows are groups: y = X beta + Z b + noise, with b Gaussian.
//
// Raw parameters: p coefficients; the noise's log standard deviation; the logarithms of the
// diagonal of a Cholesky factor L of b's covariance; and if b is correlated, the rest of L by rows.
//
// The effects are integrated out, and the auxiliary is a quadratic with the expected information as
// its curvature, so that an M-step is one of Fisher's scoring. The rest of the exact Hessian comes
// as the hidden curvature. Each group's cross-products are taken once, so a step never reads its
// rows.
#pragma once

#include "families/collapse.h"
#include "families/design.h"
#include "families/quadratic.h"
#include "math/small_matrix.h"

namespace emlaplace {

class Mixed final : public QuadraticFamily {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape);

    Index width() const;

    std::vector<Index> starts;
    const double* y;
    Design design;
    Columns z;
    const double* origin;  // coefficients about which to take residuals, to keep their digits
    bool correlated;
    Guard guard;
  };

  Mixed(const Spec& spec, const Setting& setting);

  double cost() const override { return 6; }
  void add_log_density(Rows groups, double* out, Scratch& scratch) const override;
  void accumulate(Rows groups, const double* r, double* statistics,
                  Scratch& scratch) const override;
  void scores(Rows groups, Index c, double* out, Scratch& scratch) const override;

  bool has_hidden() const override { return true; }
  void add_hidden_curvature(Rows groups, const double* r, const double* direction, double* out,
                            Scratch& scratch) const override;
  // The effects alone.
  Index hidden_width() const override { return q_; }
  void hidden_means(Rows groups, Index c, double* out, Scratch& scratch) const override;

  bool collapsed(const double* at) const override;
  bool spurious(const double* statistics) const override;

 private:
  template <class T>
  class Group;

  // Calls visit(group, t) for each pack of a block's groups, under one component.
  template <class Visit>
  void each_pack(Rows groups, Index c, Visit visit) const;
  // A column for each cross-product of (X, Z, e), and then one of the rows that have a response.
  const double* products(Index entry) const { return &products_[entry * padded_]; }

  Spec spec_;
  Index p_;
  Index q_;
  Index side_;
  Index padded_;
  Reals products_;
};

}  // namespace emlaplace
