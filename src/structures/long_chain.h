// A hidden Markov chain whose responses also depend on the states of some earlier rows. Its laws
// and its spec are those of a Chain, and histories.h has its recursions.
#pragma once

#include "structures/chain.h"
#include "structures/histories.h"

namespace emlaplace {

class LongChain final : public Structure {
 public:
  struct Spec : Chain::Spec {
    Spec(Reader& spec, Index raw_size);

    Index memory;
    Histories histories;
    bool expanded;  // whether the results for each row are by history, and not by state
  };

  LongChain(const Spec& spec, const Prior& prior, const Workers& workers);

  double log_likelihood() override;
  Reals statistics() override;
  Reals statistics(const Labels& labels) override;
  Reals hard_statistics() override;
  std::vector<Rows> batches(Index size) const override {
    return whole_units(starts_, {0, rows()}, size);
  }
  void focus(Rows rows) override { tasks_ = whole_units(starts_, rows, task_rows()); }
  Reals missing_products(Lanes directions) override;
  void row_scores(Lanes directions, double* out) override;
  double step_work() const override { return 150.0 * static_cast<double>(shape_.count * shape_.k); }
  double hessian_work(Index size) const override {
    return 2 * step_work() * static_cast<double>(whole_lanes(size));
  }
  void describe_rows(const RowResults& out) override;
  double expected_transitions(Structure& other) override;

 private:
  // Where a part's columns lie in a record: column c is at each of `first + c + i columns` before
  // `end`.
  struct Link {
    const Part* part;
    Index first;
    Index columns;
    Index end;
    bool opening;  // whether it counts only in a sequence's first row
  };

  // Fills in one sequence's posteriors from its records, and returns its part of the objective.
  using Expect = std::function<double(Rows sequence, const double* records, double* posteriors)>;

  double weight(Rows sequence) const {
    return weights() != nullptr ? weights()[sequence.first] : 1;
  }
  Reals sum_tasks(Index size, const std::function<void(Rows task, double* sum)>& add) const;
  // Calls visit(sequence, the place of its first record).
  template <class Visit>
  void each_sequence(Rows task, Visit visit) const;
  // Calls visit(row in the block, column, place in the task's records).
  template <class Visit>
  void each_cell(const Link& link, Rows task, Rows block, Visit visit) const;
  // A task's records, or along a set of directions kLanes tangents for each of their numbers.
  Reals records(Rows task) const;
  Reals tangents(Rows task, Lanes directions, Index set) const;
  Reals sum_statistics(const Expect& expect) const;
  // Calls visit(sequence, place, set, lane, pass) with the recursions along each direction.
  template <class Visit>
  void along_lanes(Rows task, Lanes directions, Index set, Visit visit) const;
  void describe_sequence(Rows sequence, const double* records, const RowResults& out) const;

  Histories shape_;
  std::vector<Index> starts_;
  std::vector<Rows> tasks_;
  std::vector<Link> links_;
};

}  // namespace emlaplace
