// A structure times a product of families, with a prior.
#pragma once

#include "models/mapped_model.h"
#include "structures/rearrange.h"

namespace emlaplace {

class ComposedModel final : public MappedModel {
 public:
  // How the M-step treats a group.
  enum Step {
    kClosed,       // its families maximise it
    kOneNewton,    // its statistics hold only near the current parameters
    kRefine,       // Newton's method finishes what its families began
    kConstrained,  // Newton's method alone, since its families would ignore the constraints
  };
  // Parameters that the auxiliary couples to one another and to no others.
  struct Group {
    std::vector<Index> members;
    Step step = kClosed;
  };
  // States whose responses have the same parameters as their `leads`.
  struct Sharing {
    std::vector<Index> leads;
    Index first;  // the responses' first raw parameter
  };
  // A move that multiplies some elements of theta, and adds to them.
  struct Kick {
    std::vector<Index> at;
    double times;
    const double* plus;
  };
  // How to make starting points, and moves.
  struct StartSpec {
    StartSpec(Reader& spec, Index size);

    PartitionSpec partition;
    const double* neutral;     // a theta that suits all the data
    const double* jitter;      // how far starts scatter about it
    Index rounds;              // the least number of M-steps on a partition
    const double* least_rows;  // for each component, below which it may be an accident
    bool serial;               // whether the rows are in the order of time
    bool symmetric;            // whether the numbering of the components is arbitrary
    std::vector<Kick> kicks;
  };
  struct Spec {
    explicit Spec(Reader& spec);

    Parameters parameters;
    Prior prior;
    StructureMaker structure;
    std::vector<Group> groups;
    std::optional<Sharing> sharing;
    double metric_cap;
    std::optional<StartSpec> start;
  };

  // The spec must outlive the model.
  ComposedModel(const Spec& spec, const Workers& workers);

  Work work() const override;
  Vector start(Index index, std::uint64_t seed) override;
  // From probabilities for each row, in a column for each component.
  Vector start_from(Reals shares);
  Moves moves(const Point& at, bool thorough, std::uint64_t seed) override;
  Moves shakes(const Point& at, Index count, std::uint64_t seed) override;
  Moves moves_from(const Reals& shares, std::uint64_t seed) override;
  Index accidents(const Point& at, double multiple) override;
  Point evaluate(const Vector& theta) override;
  Point slope(const Vector& theta) override;
  Information information(const Point& at) override;
  Matrix information_times(const Point& at, const Matrix& directions) override;
  bool spurious(const Point& at) override;
  double objective(const Vector& theta) override;
  Preconditioner preconditioner(const Point& at) override;
  double metric_cap() const override { return spec_.metric_cap; }
  Point evaluate_hard(const Vector& theta) override;
  Vector sweep(const Vector& theta, Index step, const Variant& variant) override;

  // Adds this model's rows, batch by batch, to statistics of other rows that were taken about
  // theta. Returns the new parameters, and leaves the statistics about those.
  Vector absorb(Vector theta, Reals& statistics, Index batch_rows);

  Matrix row_scores(const Vector& theta, const Matrix& directions) override;

  // The structure, with its families set to theta.
  Structure& at(const Vector& theta);
  Structure& structure() { return *structure_; }

 private:
  // The auxiliary's gradient for the raw parameters and for theta, and its derivative along a
  // direction with the statistics held still.
  template <class T>
  std::vector<T> raw_gradient(const std::vector<T>& raw, const Reals& statistics) const;
  Vector gradient(const Vector& theta, const Reals& statistics) const;
  Vector complete_times(const Vector& theta, const Reals& statistics,
                        const double* direction) const;
  // The complete information within each group.
  std::vector<Matrix> complete_blocks(const Vector& theta, const Reals& statistics,
                                      const std::vector<Group>& groups) const;

  Point slope_from(const Vector& theta, Reals statistics) const;
  Point finish_evaluation(const Vector& theta, Reals statistics) const;
  double log_prior() const;
  // Calls use(lanes, first, count) for as many of the directions at a time as one pass carries.
  void each_pass(const Vector& theta, const Matrix& directions,
                 const std::function<void(Lanes, Index, Index)>& use) const;
  Matrix missing_times(const Vector& theta, const Matrix& directions);
  Matrix missing_information(const Vector& theta);

  // In starts.cpp and moves.cpp.
  class Mover;
  const StartSpec& guide() const;
  Vector neutral() const { return Eigen::Map<const Vector>(guide().neutral, size()); }
  Vector from_labels(const Labels& labels, Vector theta);

  // In m_step.cpp.
  Reals pooled(const Part& part, const Reals& statistics) const;
  Vector m_step(const Vector& theta, const Reals& statistics) const;
  void newton_steps(Vector& theta, const Reals& statistics, std::vector<Group> groups) const;
  bool collapsed(const Vector& theta) const;

  // In sweeps.cpp.
  struct Sums {
    Reals values;
    Reals raw;  // the parameters that they are about
  };
  void shift(Sums& sums) const;
  Reals batch_statistics(Rows batch);
  Vector safe_m_step(const Vector& theta, const Reals& statistics) const;
  Vector incremental_sweep(Vector theta, const std::vector<Rows>& batches);
  Vector online_sweep(Vector theta, Index step, const std::vector<Rows>& batches, double decay);
  Vector sparse_sweep(Vector theta);

  const Spec& spec_;
  Monitor& monitor_;
  Prior prior_;
  std::unique_ptr<Structure> structure_;
  const std::vector<Group>& groups_;
  Reals raw_;
  mutable double complete_products_ = 0;  // so far
  Sums total_;
  std::vector<Sums> batch_sums_;
};

}  // namespace emlaplace
