// A density whose location follows a linear predictor. Raw parameters: the coefficients, and then
// the density's others.
#pragma once

#include "families/density.h"
#include "families/design.h"
#include "families/link.h"
#include "families/quadratic.h"

namespace emlaplace {

class Regression final : public QuadraticFamily {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape);

    DensitySpec density;
    Design design;
    Link link;
    Guard guard;
  };

  Regression(const Spec& spec, const Setting& setting)
      : Regression(spec, setting, spec.density.make(spec.density.data, setting.rows)) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override;
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override;
  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override;
  bool collapsed(const double* at) const override;
  bool spurious(const double* statistics) const override;

 private:
  Regression(const Spec& spec, const Setting& setting, std::unique_ptr<Density> density);

  // The density's columns, with the linear predictor as its first variable.
  double* evaluate(Rows rows, Index c, const double* x, bool derivatives, Scratch& scratch) const;
  void prepare() override { density_->set(raw(0) + design_.size(), k(), width()); }

  std::unique_ptr<Density> density_;
  const double* y_;
  bool incomplete_;
  Design design_;
  Link link_;
  Guard guard_;
};

}  // namespace emlaplace
