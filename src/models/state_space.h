// A linear Gaussian state-space model. Each raw parameter is one entry of its matrices.
//
// The gradient is the auxiliary's, from the smoother, and the Hessian is that gradient in dual
// numbers. The M-step is a step of Fisher's scoring on the auxiliary. That is the exact maximum for
// weights and for the variances of uncorrelated noises, except for the part that a stationary start
// plays.
#pragma once

#include "kalman/describe.h"
#include "kalman/score.h"
#include "models/mapped_model.h"
#include "parameters/prior.h"

namespace emlaplace {

class StateSpaceModel final : public MappedModel {
 public:
  struct Entry {
    // Of Z or B; a noise's log standard deviation; of T; and of a Cholesky factor of Q, whose
    // diagonal is given by logarithms.
    enum Kind { kWeight, kNoise, kMove, kShock };

    Kind kind;
    Index row;
    Index column;

    bool is_log() const { return kind == kNoise || (kind == kShock && row == column); }
    bool of_states() const { return kind == kMove || kind == kShock; }
  };

  struct Spec {
    explicit Spec(Reader& spec);

    bool has_stationary() const {
      return std::count(stationary.begin(), stationary.end(), true) > 0;
    }
    // Tells the series which entries of the matrices matter.
    void find_cells();

    Parameters parameters;
    Prior prior;
    Index rows;
    std::vector<Index> starts;
    const double* weights;
    Series series;
    // The entries of Z, T and Q's factor that are no parameters, by columns.
    const double* loadings;
    const double* transition;
    const double* root;
    const double* noise;           // the variances that are no parameters
    std::vector<bool> stationary;  // for the other states that are not diffuse, P is Q
    StateViews views;
    std::vector<Entry> entries;
    std::vector<std::vector<Index>> groups;  // of theta, between which the auxiliary has no terms
    std::vector<const double*> points;       // to start from
    double metric_cap;
  };

  // The spec must outlive the model.
  StateSpaceModel(const Spec& spec, const Workers& workers)
      : MappedModel(spec.parameters), spec_(spec), prior_(spec.prior), workers_(workers) {}

  Work work() const override;
  Vector start(Index index, std::uint64_t seed) override {
    return start_among(spec_.points, index, seed);
  }
  Point evaluate(const Vector& theta) override;
  Point slope(const Vector& theta) override { return slope_with(theta, nullptr); }
  double objective(const Vector& theta) override;
  Information information(const Point& at) override;
  Matrix information_times(const Point& at, const Matrix& directions) override;
  Matrix row_scores(const Vector& theta, const Matrix& directions) override;
  double metric_cap() const override { return spec_.metric_cap; }

  System<double> system(const Vector& theta) const;
  StateResults describe(const Vector& theta) const;

 private:
  template <class T>
  Square<T> shock_root(const std::vector<T>& raw) const;
  // T, among the stationary states alone.
  template <class T>
  Square<T> stationary_moves(Square<T> transition) const;
  template <class T>
  void add_start(System<T>& system) const;
  template <class T>
  System<T> build(const std::vector<T>& raw) const;
  // Calls visit(rows, weight) for each sequence.
  template <class Visit>
  void each_sequence(Visit visit) const;
  // The log-likelihood, and the objective's gradient for the raw parameters.
  template <class T>
  T score(const std::vector<T>& raw, std::vector<T>& gradient, SmoothedMoments* moments) const;
  Point slope_with(const Vector& theta, SmoothedMoments* moments) const;

  // In state_space_steps.cpp.
  class Complete;
  // Its expectation. If it is `tempered`, no variance counts as much less than its neighbours.
  Matrix complete_information(const Vector& theta, const SmoothedMoments& moments,
                              bool tempered) const;
  Vector m_step(const Point& at, const SmoothedMoments& moments) const;

  const Spec& spec_;
  const Prior& prior_;
  Workers workers_;
};

}  // namespace emlaplace
