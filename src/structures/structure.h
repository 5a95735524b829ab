// A structure turns its families' log-densities into posteriors over the hidden states. All that it
// returns to a model is a sum over rows, at the parameters that the families were last set to.
#pragma once

#include <deque>
#include <optional>

#include "pass/tasks.h"
#include "structures/product.h"

namespace emlaplace {

// A guess at each row's component, from which a start is made.
struct Labels {
  std::vector<Index> component;  // -1: none
  double smoothing;              // the weight that every row gives to every component
  double persistence = 0;        // in a chain, the weight that every row gives to staying
  double mixing = 0.1;           // and to moving at random
  // If set, the rows without a component have these probabilities: each component takes one of
  // their columns, or with -1 none.
  const double* shares = nullptr;
  std::vector<Index> columns = {};

  double share(Index row, Index c) const {
    if (component[row] >= 0 || shares == nullptr) return component[row] == c ? 1 : 0;
    return share_before(row, c);
  }

  double share_before(Index row, Index c) const {
    return columns[c] < 0 ? 0 : shares[columns[c] * length(component) + row];
  }

  // In a chain, the weight of the move into a row. Every move gets some.
  double pair(Index row, Index from, Index to, Index k) const {
    const double spare = mixing / static_cast<double>(k);
    return std::max(share(row - 1, from), spare / 10) *
           (spare + share(row, to) + (from == to ? persistence : 0));
  }

  // Writes k columns of weights for a block whose rows have the frequencies w.
  void fill(Rows rows, Index k, const double* w, double* r) const;
};

// Where to write results for each row. Matrices are column-major, and a null is not wanted.
struct RowResults {
  double* log_density = nullptr;
  double* probabilities = nullptr;
  double* logs = nullptr;  // of each component with the responses; in a chain, without the moves
  double* predicted = nullptr;  // the probabilities before the row's responses are seen
  // In a chain: the probabilities given the rows so far, and the most probable path.
  double* filtered = nullptr;
  int* path = nullptr;
};

// What every structure is told: its rows, and the families that give their densities.
struct StructureSpec {
  StructureSpec(Reader& spec, Index raw_size);

  Shape shape;
  const double* weights;
  std::vector<PartSpec> responses;  // and last, any known labels
};

class Structure {
 public:
  // The prior must outlive the structure.
  Structure(Shape shape, const double* weights, const Prior& prior, const Workers& workers);
  virtual ~Structure() = default;

  virtual const std::deque<Part>& parts() const { return parts_; }
  virtual Index statistics_size() const { return statistics_size_; }
  Index rows() const { return rows_; }
  Index k() const { return k_; }
  Index raw_size() const { return length(prior_.terms()); }
  virtual double all_rows() const { return static_cast<double>(rows_); }

  // Sets the families' parameters, which must stay valid.
  virtual void set(const double* raw);

  virtual double log_likelihood() = 0;
  // The E-step: the log-likelihood, and then the parts' statistics.
  virtual Reals statistics() = 0;
  // The statistics with the posterior replaced by labels.
  virtual Reals statistics(const Labels& labels) = 0;

  // Hard EM's E-step: the log probability of the best states with the data, and their statistics.
  virtual Reals hard_statistics() = 0;
  // Sparse EM's E-step. With `refresh` it is a whole one, and freezes the improbable posteriors.
  virtual Reals sparse_statistics(bool /*refresh*/) {
    throw std::invalid_argument("sparse EM needs independent rows");
  }
  // Cuts the data into independent batches of about `size` rows, and restricts passes to one.
  virtual std::vector<Rows> batches(Index size) const = 0;
  virtual void focus(Rows rows) = 0;
  // The missing information times directions in the raw parameters: the change in the gradient that
  // comes through the E-step. Both are `sets` sets of kLanes numbers for each parameter.
  virtual Reals missing_products(Lanes directions) = 0;
  // Adds the derivatives of each row's log-density to a zeroed matrix, with a column for each lane.
  virtual void row_scores(Lanes directions, double* out) = 0;
  // The whole matrix, from structures that have a faster way to it than products.
  virtual bool has_missing_information() const { return false; }
  virtual Reals missing_information() { return {}; }
  // Roughly, the multiply-adds for each row in an E-step and in a Hessian with `size` columns.
  virtual double step_work() const = 0;
  virtual double hessian_work(Index size) const = 0;

  virtual void describe_rows(const RowResults& out) = 0;
  // The expectation under this posterior of the log probability of the transitions between rows,
  // as the same structure gives it at `other` parameters.
  virtual double expected_transitions(Structure& /*other*/) { return 0; }

 protected:
  // Builds some parts, and gives them their statistics.
  Product add_parts(const std::vector<PartSpec>& specs, Index memory = 0);
  // Throws unless each raw parameter belongs to just one of the parts so far.
  void check_ownership() const;
  // The block's frequencies, with zeros in the padding.
  double* load_weights(Rows rows, Buffer& buffer) const;
  // Copies k columns of a block into a matrix for all rows, unless that is null.
  void write_columns(const double* columns, Rows rows, double* matrix) const;
  // Adds to row t of such a matrix the mean of k lanes (kLaneStride apart) under k probabilities
  // (kStride apart).
  void add_mean_lanes(const double* p, const double* lanes, Index set, Index t, double* out) const;
  const double* weights() const { return weights_; }
  // The rows that one task should take. It depends on the data alone, never on the threads.
  Index task_rows() const;
  // No more threads than are worth starting for this much work on each row.
  Workers workers(double work) const;
  Monitor& monitor() const { return *workers_.monitor; }

 private:
  Index rows_;
  Index k_;
  Index statistics_size_ = 1;
  const double* weights_;
  const Prior& prior_;
  Workers workers_;
  std::deque<Part> parts_;
};

// A structure whose spec has been read. It can be built any number of times, on any thread.
using StructureMaker = std::function<std::unique_ptr<Structure>(const Prior&, const Workers&)>;

// Reads the structure that the spec's "type" names. One structure's spec can hold another's.
StructureMaker read_structure(Reader& spec, Index raw_size);

}  // namespace emlaplace
