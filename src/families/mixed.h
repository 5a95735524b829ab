// A linear mixed model, whose rows are groups: y = X beta + Z b + noise, with b Gaussian.
//
// Raw parameters: p coefficients; the noise's log standard deviation, or its coefficients; the
// logarithms of the diagonal of a Cholesky factor L of b's covariance; and if b is correlated, the
// rest of L by rows.
//
// The effects are integrated out, and the auxiliary is a quadratic with the expected information as
// its curvature, so that an M-step is one of Fisher's scoring. The rest of the exact Hessian comes
// as the hidden curvature. Each group's cross-products are taken once, so a step never reads its
// rows, unless the noise differs between them.
#pragma once

#include "families/collapse.h"
#include "families/predictor.h"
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
    Predictor noise;
    double floor;          // of its logarithm, if it has covariates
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
  // The effects' expectations, and then their covariance.
  Index hidden_width() const override { return q_ * (1 + q_); }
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

  // A row's (X, Z, e) and the noise's covariates; and then that noise's offset, and a one. All are
  // zero where it has no response.
  Index row_width() const { return side_ + m_ + 2; }
  void keep_row(Index group, Index row, const double* columns);
  void find_repeats();
  double log_precision(const double* at) const;

  Spec spec_;
  Index p_;
  Index m_;
  Index q_;
  Index side_;
  Index padded_;
  Reals products_;
  std::vector<char> repeats_;  // whether a group has the covariates of the one a pack before
  Reals rows_;                 // by rows, if the noise differs between them
};

}  // namespace emlaplace
