// A hidden Markov chain. Sequences lie one after another in the rows, and a task takes whole ones.
//
// Beside the responses' families it has the law of a sequence's first state, and for each state the
// law of the next, which is read in the row that is moved to.
// A pass stores k numbers for each row of its task, and all else for one block at a time.
//
//   chain.cpp           blocks, sequences and sums
//   chain_scaled.cpp    the E-step of chains that can make every transition: the fast path
//   chain_filter.cpp    forward-backward for any chain, with logarithms where they are needed
//   chain_tangents.cpp  its derivatives
//   chain_viterbi.cpp   the most probable path, and training on it
#pragma once

#include "latent/logit.h"
#include "math/stationary.h"
#include "pass/units.h"
#include "structures/structure.h"

namespace emlaplace {

class Chain final : public Structure {
 public:
  struct Spec : StructureSpec {
    Spec(Reader& spec, Index raw_size);

    std::vector<Index> starts;  // of the sequences, and then the number of rows
    std::vector<Span> chains;   // between which there are no transitions
    bool homogeneous = true;
    std::vector<PartSpec> transitions;
    // Their product is the law of the first state. In a mixture of chains, that is the law of the
    // classes times one for the states of each.
    std::vector<PartSpec> initial;
  };

  Chain(const Spec& spec, const Prior& prior, const Workers& workers);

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
  double step_work() const override;
  double hessian_work(Index size) const override;
  void describe_rows(const RowResults& out) override;
  double expected_transitions(Structure& other) override;

 private:
  // The rows of a block, counted from its first, that belong to one sequence.
  struct Segment {
    Index first;
    Index end;
    bool opens;
    bool closes;
    double weight;
    // The first row that is reached by a transition.
    Index first_moved() const { return first + (opens ? 1 : 0); }
  };

  struct Block {
    Rows rows;
    std::vector<Segment> segments;
    bool opens = false;
    double* alpha = nullptr;  // k columns, each with the row before the block at -1
  };

  // The transition probabilities in a block.
  struct Transitions {
    const double* logs;
    const double* probabilities;
    Index k;
    Index column_step;
    Index row_step;
    Index at(Index t, Index from, Index to) const {
      return t * row_step + (from * k + to) * column_step;
    }
  };

  struct Workspace {
    Scratch scratch;
    Block block;
    Buffer alphas;
    Buffer logs;
    Buffer initial;
    Buffer scaled;
    Buffer density;
    Buffer transitions;
    Buffer back;
    Buffer r;
    Buffer pairs;
    Buffer state;
    Buffer lanes;
    Buffer initial_lanes;
    Buffer transition_lanes;
    Buffer pair_lanes;
    // For each sequence of the task in turn, the probability of each chain.
    Reals chain_shares;
  };

  using TaskSum = std::function<void(Rows task, Workspace&, double* sum)>;

  // chain.cpp
  Reals sum_tasks(Index size, double work, const TaskSum& add);

  static constexpr double kLeastScalable = 1e-60;
  void read_transitions();
  Index corner(const Span& chain) const { return chain.head * whole_lanes(k()); }
  bool scalable() const;
  // Makes block b of a task the workspace's block. The functions below work on that.
  const Block& enter(Rows task, Index b, Workspace& space) const;
  void carry_alpha(const Block& block, bool first) const;
  // Writes k columns of log-densities, which include the initial law where a sequence opens.
  double* emissions(Workspace& space, double* out) const;
  Transitions transitions(Workspace& space) const;
  void accumulate_states(Workspace& space, const double* r, double* sum) const;
  void accumulate_pairs(Workspace& space, const double* pairs, double* sum) const;

  // chain_scaled.cpp
  // Rows of which only some blocks count. The others are margins, in which the recursions forget
  // where they began. `seams` takes their normalised states where the margins end.
  struct Piece {
    Rows rows;
    Index first;
    Index end;
    double* seams;
  };
  double scaled_segment(const Block& block, const Segment& segment, const Span& chain,
                        const double* moves, double* state) const;
  double scaled_forward(const Piece& piece, Workspace& space) const;
  void scaled_backward(const Piece& piece, Workspace& space, double* sum) const;
  // In k * k columns, with their covariates after them. Null if one is too small to be scaled.
  const double* varying_transitions(Workspace& space) const;
  void predict(const Block& block, const double* moves, double* predicted) const;
  void accumulate_varying(Workspace& space, const double* moves, const double* rho,
                          double* sum) const;
  // Its log-likelihood is NaN if some row's transitions cannot be scaled.
  Reals scaled_statistics();
  std::optional<Reals> statistics_in_pieces();

  // chain_filter.cpp
  // Fills the block's alpha, and returns each row's log-density given the earlier rows.
  const double* filter(Workspace& space, const Transitions& transitions,
                       double* predicted = nullptr) const;
  double filter_task(Rows task, Workspace& space) const;
  // At [(t * k + j) * k + i], the probability that row t - 1 was in state i, given the rows up to
  // it and that row t is in state j.
  const double* look_back(Workspace& space, const Transitions& transitions) const;
  // The weighted posteriors, and perhaps those of pairs of states in k * k columns. `carry` holds
  // those of the block's last row, and is left with those of the row before the block.
  const double* smooth(Workspace& space, const double* back, Reals& carry, double* pairs) const;
  void filtered_statistics(Rows task, Workspace& space, double* sum) const;
  void describe_task(Rows task, Workspace& space, const RowResults& out) const;

  // chain_tangents.cpp
  struct Tangents {
    Lanes states;
    Lanes transitions;
  };
  TransitionLanes transition_lanes(double* data) const;
  Tangents forward_tangents(Workspace& space, const double* back, Lanes directions,
                            const double* checkpoint, double* scores = nullptr) const;
  // Filters a task, and returns the forward tangents where each block begins.
  Reals checkpoints(Rows task, Workspace& space, Lanes directions, double* scores) const;
  void backward_tangents(Workspace& space, const double* back, const double* r,
                         const Tangents& tangents, Reals& carry, Lanes out) const;
  void task_products(Rows task, Workspace& space, Lanes directions, Lanes out) const;

  // chain_viterbi.cpp. Writes the task's path, and returns its weighted log probability with the
  // responses.
  double viterbi(Rows task, Workspace& space, int* path) const;

  Product families_;
  Product initial_;
  Product transitions_;
  bool homogeneous_;
  std::vector<Span> chains_;
  std::vector<const Logit*> logits_;  // the transitions, if all have the same covariates
  std::vector<Index> starts_;         // of the sequences, and then the number of rows
  std::vector<Rows> tasks_;
  Index width_ = 0;
  Index margin_ = 1;  // in blocks
  // Of a homogeneous chain: k by k; and for the kernels, each chain's own with padded rows, and
  // transposed.
  Reals logs_;
  Reals probabilities_;
  Buffer matrices_;
  double* forward_ = nullptr;
  double* backward_ = nullptr;
  std::vector<Workspace> spaces_;
};

// The filter stores a probability as itself or, if it is too small for that, as its logarithm.
inline double stored_probability(double stored) { return std::max(stored, 0.0); }

}  // namespace emlaplace
