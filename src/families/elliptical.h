// The correlated Gaussian and Student's t, with missing values integrated out. ellipse.h gives the
// layout of the parameters and statistics; elliptical_rows.cpp has the passes over rows.
#pragma once

#include <optional>

#include "families/collapse.h"
#include "families/design.h"
#include "families/ellipse_row.h"
#include "families/scatter_spec.h"

namespace emlaplace {

class Elliptical final : public FamilyOf<Elliptical> {
 public:
  struct Spec : ScatterSpec {
    Spec(Reader& spec, Shape shape)
        : ScatterSpec(spec, shape),
          layout{y.size(), spec.flag("correlated"), spec.flag("heavy")},
          incomplete(spec.flag("incomplete")) {
      if (spec.has("x")) layout.p = design.emplace(spec, shape.rows).size();
    }

    std::optional<Design> design;
    EllipseLayout layout;
    bool incomplete;  // whether any value is missing
  };

  Elliptical(const Spec& spec, const Setting& setting)
      : FamilyOf(setting, spec.layout.width(), spec.layout.statistics_width()),
        spec_(spec),
        layout_(spec.layout),
        tables_gaps_(spec.incomplete && layout_.d <= 40 &&
                     setting.rows > 20 * layout_.d * layout_.d) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override;
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override;
  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override;
  bool has_hidden() const override { return layout_.heavy || spec_.incomplete; }
  void add_hidden_curvature(Rows rows, const double* r, const double* direction, double* out,
                            Scratch& scratch) const override;
  Index hidden_width() const override { return layout_.d; }
  void hidden_means(Rows rows, Index c, double* out, Scratch& scratch) const override;

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const;
  void maximise(const double* statistics, double* next) const override;
  void shift(const double* from, const double* to, double* statistics) const override;
  bool collapsed(const double* at) const override;
  bool spurious(const double* statistics) const override;
  double log_joint_prior() const override;

  // For decomposed.h, which gives the scatter matrices another form.
  static EllipseLayout layout_of(const Spec& spec) { return spec.layout; }
  template <class T>
  Moments<T> moments(Index c, const T* at, const double* statistics) const {
    std::vector<T> shift(layout_.centres());
    for (Index i = 0; i < length(shift); ++i) shift[i] = at[i] - raw(c)[i];
    Moments<T> out{{}, {}, Reals(layout_.d, statistics[layout_.count()])};
    recentre(layout_, statistics, shift, out.first, out.scatter);
    return out;
  }
  Reals mean_shift(Index c, const double* statistics) const;

 private:
  // For each row of a block, under one component.
  struct Completed {
    double* y;         // with missing values at their expectations
    double* distance;  // squared
    double* observed;  // how many values
  };

  void prepare() override;
  // The responses; or where there are covariates, the residuals and then the covariates.
  double* load(Rows rows, Index c, Scratch& scratch) const;
  // Adds a multiple of the linear predictors to a block that has been loaded.
  void add_predictors(Rows rows, Index c, double sign, double* y, Scratch& scratch) const;
  const double* centre(Index c) const { return ellipses_[c].centre.data(); }
  // Fills in a block for the components that `ellipse` holds, from `first` to before `end`. It
  // calls visit(first, end, t, row) for each incomplete row, and then use(c, block) for each
  // component.
  template <class T, class Visit, class Use>
  void complete(Rows rows, const Ellipse<T>& ellipse, Index first, Index end, Scratch& scratch,
                Visit visit, Use use) const;
  template <class Visit, class Use>
  void complete_all(Rows rows, Scratch& scratch, Visit visit, Use use) const;
  template <class Visit>
  Completed complete_one(Rows rows, Index c, Scratch& scratch, Visit visit) const;

  const StudentTail<SecondOrder>& tail(Index c, Index observed) const {
    return tails_[c * (layout_.d + 1) + observed];
  }
  template <class T>
  void add_prior(Index c, Square<T>& scatter, T& count) const;
  void write_scatter(Square<double> scatter, double count, double* next) const;
  Footprint footprint(Index c, const double* statistics) const;

  Spec spec_;
  EllipseLayout layout_;
  bool tables_gaps_;
  std::vector<Ellipse<double>> ellipses_;
  // The same, side by side, where the components have the same rows to fill in.
  std::vector<Ellipse<Pack>> packs_;
  // For each component and number of observed values, as functions of the log degrees of freedom.
  std::vector<StudentTail<SecondOrder>> tails_;
};

}  // namespace emlaplace
