// A factor analyser, at a cost linear in the number of variables. factor_row.h gives the
// parameters.
//
// Given the factors, each variable is a regression on them. The statistics are those of
// LeastSquares for each variable, and then the moments of (1, z) over all rows. With Student
// errors, the log degrees of freedom are a last parameter. With those or with correlated factors,
// the statistics end with the count of the rows, and that parameter's score and curvature.
#pragma once

#include "families/collapse.h"
#include "families/ellipse_row.h"
#include "families/factor_row.h"
#include "families/family.h"
#include "families/least_squares.h"

namespace emlaplace {

class Factor final : public FamilyOf<Factor> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape);

    Columns y;
    Index factors;
    std::vector<Index> open;  // for each variable, the loadings before its structural zeros
    const double* spread;
    const double* floor;  // of the log standard deviations
    bool correlated;
    bool shared;
    bool isotropic;
    bool heavy;
    bool expanded;  // whether the M-step may use parameter expansion
  };

  Factor(const Spec& spec, const Setting& setting);

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override;
  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override;
  void scores(Rows rows, Index c, double* out, Scratch& scratch) const override;
  bool has_hidden() const override { return true; }
  void add_hidden_curvature(Rows rows, const double* r, const double* direction, double* out,
                            Scratch& scratch) const override;
  Index hidden_width() const override { return d_ + q_; }
  void hidden_means(Rows rows, Index c, double* out, Scratch& scratch) const override;
  void add_hidden_divergence(Rows rows, Index c, const double* other, double* out,
                             Scratch& scratch) const override;

  template <class T>
  void gradient(Index c, const T* at, const double* statistics, T* out) const {
    for (Index j = 0; j < d_; ++j) {
      regression(j, raw(c), statistics).add_gradient(at + j * each(), out + j * each());
    }
    if (spec_.correlated) {
      FactorLaw<T>(at + d_ * each(), q_)
          .add_gradient(factor_moments([&](Index i) { return T(statistics[i]); }),
                        T(statistics[count_at()]), out + d_ * each());
    }
    if (!spec_.heavy) return;
    const double* own = statistics + count_at();
    out[width() - 1] += own[1] + own[2] * (at[width() - 1] - raw(c)[width() - 1]);
  }

  void maximise(const double* statistics, double* next) const override;
  void shift(const double* from, const double* to, double* statistics) const override;
  bool collapsed(const double* at) const override;
  bool spurious(const double* statistics) const override;

 private:
  void prepare() override;
  Index each() const { return q_ + 2; }
  Index count_at() const { return statistics_width() - 3; }
  template <class T>
  const StudentTail<SecondOrder>& tail(Index c, const FactorRow<T>& row) const {
    return tails_[c * (d_ + 1) + length(row.observed())];
  }
  Index each_statistics() const { return LeastSquares::size(q_ + 1); }
  LeastSquares regression(Index j, const double* raw, const double* statistics) const {
    return {q_ + 1, raw + j * each(), statistics + j * each_statistics()};
  }

  template <class T>
  FactorRow<T> row_at(const T* at) const {
    return {at, d_, q_, spec_.correlated};
  }
  // The sums of z z', where value(i) gives statistic i.
  template <class Value>
  auto factor_moments(Value value) const {
    Square<decltype(value(0))> out(q_);
    for (Index a = 0; a < q_; ++a) {
      for (Index b = 0; b <= a; ++b)
        out(a, b) = value(d_ * each_statistics() + (a + 1) * (q_ + 1) + b + 1);
    }
    return out;
  }
  Index numbers() const { return spec_.correlated ? pairs(q_) : 0; }

  template <class T>
  void add_moments(Index c, const T* at, const double* y, const double* r, Index count,
                   T* statistics) const;
  void standardise_factors(const double* statistics, double* next) const;

  Spec spec_;
  Index d_;
  Index q_;
  std::vector<StudentTail<SecondOrder>> tails_;  // for each component and number of values
};

}  // namespace emlaplace
