// Independent rows. The mixing weights are one more family in the product, so the posterior of a
// row is just the softmax of its log-densities. No pass stores more than a block of them.
#pragma once

#include "structures/structure.h"

namespace emlaplace {

class Mixture final : public Structure {
 public:
  struct Spec : StructureSpec {
    Spec(Reader& spec, Index raw_size);

    std::vector<PartSpec> parts;  // the mixing weights, and then the responses
  };

  Mixture(const Spec& spec, const Prior& prior, const Workers& workers);

  double log_likelihood() override;
  Reals statistics() override;
  Reals statistics(const Labels& labels) override;
  Reals hard_statistics() override;
  Reals sparse_statistics(bool refresh) override;
  std::vector<Rows> batches(Index size) const override;
  void focus(Rows rows) override { focus_ = rows; }
  Reals missing_products(Lanes directions) override;
  // Louis's form lays out all components alike.
  bool has_missing_information() const override { return k() * width_ == raw_size(); }
  Reals missing_information() override;
  void row_scores(Lanes directions, double* out) override;
  double step_work() const override;
  double hessian_work(Index size) const override;
  void describe_rows(const RowResults& out) override;

 private:
  struct Workspace {
    Scratch scratch;
    Buffer w;
    Buffer r;
    Buffer log_total;
    Buffer p;
    Buffer lanes;
    Buffer scaled;
  };
  // The E-step of one block.
  struct Posterior {
    double* r;  // probabilities times frequencies
    const double* w;
    const double* log_density;
    double log_likelihood;
  };
  using BlockSum = std::function<void(Rows, Workspace&, double* sum)>;

  Reals sum_blocks(Index size, double work, const BlockSum& add);
  // If it is `brief`, it may have only the probabilities and the log-likelihood.
  Posterior posterior(Rows rows, Workspace& space, bool brief = false) const;
  // The probabilities alone; zero in rows of no weight.
  double* probabilities(Rows rows, const Posterior& block, Workspace& space) const;
  void add_score_covariance(Rows rows, Workspace& space, double* sum) const;
  void add_hidden_information(Rows rows, const double* r, Workspace& space, double* sum) const;

  Product families_;
  Product prior_;  // the mixing weights, and any known labels
  Rows focus_;
  Reals frozen_;     // for sparse EM, k for each row: a probability, or -1 where it may move
  Index width_ = 0;  // raw parameters for each component
  double cost_ = 1;
  std::vector<Workspace> spaces_;
};

}  // namespace emlaplace
