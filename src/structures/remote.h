// Data that lie elsewhere, in pieces. Every pass is a sum, so it is one request to the spec's
// "sum", which adds up what answer() gives for each piece.
//
// The spec's own rows are a sample. They serve only to build the families, for their M-steps.
#pragma once

#include "structures/structure.h"

namespace emlaplace {

class Remote final : public Structure {
 public:
  Remote(const Spec& spec, const Prior& prior, const Workers& workers,
         std::unique_ptr<Structure> sample)
      : Structure(spec, prior, workers), remote_(spec["remote"]), sample_(std::move(sample)) {}

  // A request is its kind, the raw parameters, and any lanes of directions.
  static Reals answer(Structure& piece, Reals request);

  double log_likelihood() override { return ask(kLogLikelihood, 1)[0]; }
  Reals statistics() override { return ask(kStatistics, statistics_size()); }
  Reals hard_statistics() override { return ask(kHardStatistics, statistics_size()); }
  Reals missing_products(Lanes directions) override {
    return ask(kProducts, directions.sets * directions.step, directions.data);
  }
  bool has_missing_information() const override { return sample_->has_missing_information(); }
  Reals missing_information() override { return ask(kInformation, raw_size() * raw_size()); }

  double all_rows() const override { return remote_["rows"].number(); }
  double step_work() const override { return sample_->step_work(); }
  double hessian_work(Index size) const override { return sample_->hessian_work(size); }

  Reals statistics(const Labels& /*labels*/) override { refuse(); }
  std::vector<Rows> batches(Index /*size*/) const override { refuse(); }
  void focus(Rows /*rows*/) override { refuse(); }
  void row_scores(Lanes /*directions*/, double* /*out*/) override { refuse(); }
  void describe_rows(const RowResults& /*out*/) override { refuse(); }

 private:
  enum Kind { kLogLikelihood, kStatistics, kHardStatistics, kProducts, kInformation };

  [[noreturn]] static void refuse() { throw std::invalid_argument("the rows are not in memory"); }

  Reals ask(Kind kind, Index size, const double* lanes = nullptr) const {
    Reals request{static_cast<double>(kind)};
    request.insert(request.end(), raw(), raw() + raw_size());
    if (lanes != nullptr) request.insert(request.end(), lanes, lanes + size);
    return remote_["sum"].call(request, size);
  }

  const Spec& remote_;
  std::unique_ptr<Structure> sample_;
};

inline Reals Remote::answer(Structure& piece, Reals request) {
  const Index size = piece.raw_size();
  if (length(request) <= size) throw std::invalid_argument("a request is too short");
  piece.set(&request[1]);
  switch (static_cast<Index>(request[0])) {
    case kLogLikelihood:
      return {piece.log_likelihood()};
    case kStatistics:
      return piece.statistics();
    case kHardStatistics:
      return piece.hard_statistics();
    case kProducts:
      return piece.missing_products({request.data() + 1 + size,
                                     (length(request) - 1 - size) / (size * kLanes),
                                     size * kLanes});
    default:
      return piece.missing_information();
  }
}

}  // namespace emlaplace
