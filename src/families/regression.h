// A density each of whose parameters can follow a linear predictor. Raw parameters: the
// coefficients of each in turn, beginning with the location's.
#pragma once

#include "families/density.h"
#include "families/link.h"
#include "families/predictor.h"
#include "families/quadratic.h"

namespace emlaplace {

class Regression final : public QuadraticFamily {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape);

    DensitySpec density;
    std::vector<Predictor> predictors;
    std::vector<Index> firsts;  // of their coefficients, and then the number of those
    Link link;
    Guard guard;
  };

  Regression(const Spec& spec, const Setting& setting);

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override;
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override;
  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override;
  bool collapsed(const double* at) const override;
  bool spurious(const double* statistics) const override;

 private:
  Index first(Index parameter) const { return spec_.firsts[parameter]; }
  Index size(Index parameter) const { return spec_.predictors[parameter].size(); }
  // A column for each raw parameter, with room for as many again.
  double* load(Rows rows, Scratch& scratch) const;
  // The density's columns, with the linear predictors as its variables.
  double* evaluate(Rows rows, Index c, const double* x, bool derivatives, Scratch& scratch) const;
  // The greatest in any row, for one component's raw parameters.
  double log_precision(const double* at) const;
  void prepare() override;

  Spec spec_;
  std::unique_ptr<Density> density_;
  const double* y_;
  Index rows_;
  bool incomplete_;
};

}  // namespace emlaplace
