// Data that lie elsewhere, in pieces. Every pass is a sum, so it is one request to the spec's
// "sum", which adds up what answer() gives for each piece.
//
// The structure within it is on a sample of the rows. That serves only to build the families, for
// their M-steps.
#pragma once

#include "structures/structure.h"

namespace emlaplace {

class Remote final : public Structure {
 public:
  struct Spec {
    Spec(Reader& spec, Index raw_size)
        : sample(spec.list("sample", [&](Reader& own) { return read_structure(own, raw_size); })),
          rows(spec.number("rows")),
          sum(spec.function("sum")) {}

    StructureMaker sample;
    double rows;
    Callback sum;
  };

  Remote(const Spec& spec, const Prior& prior, const Workers& workers)
      : Remote(spec, prior, workers, spec.sample(prior, workers)) {}

  const std::deque<Part>& parts() const override { return sample_->parts(); }
  Index statistics_size() const override { return sample_->statistics_size(); }
  void set(const double* raw) override { sample_->set(raw_ = raw); }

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

  double all_rows() const override { return all_rows_; }
  double step_work() const override { return sample_->step_work(); }
  double hessian_work(Index size) const override { return sample_->hessian_work(size); }

  Reals statistics(const Labels& /*labels*/) override { refuse(); }
  std::vector<Rows> batches(Index /*size*/) const override { refuse(); }
  void focus(Rows /*rows*/) override { refuse(); }
  void row_scores(Lanes /*directions*/, double* /*out*/) override { refuse(); }
  void describe_rows(const RowResults& /*out*/) override { refuse(); }

 private:
  enum Kind { kLogLikelihood, kStatistics, kHardStatistics, kProducts, kInformation };

  Remote(const Spec& spec, const Prior& prior, const Workers& workers,
         std::unique_ptr<Structure> sample)
      : Structure({sample->rows(), sample->k()}, nullptr, prior, workers),
        all_rows_(spec.rows),
        sum_(spec.sum),
        sample_(std::move(sample)) {}

  [[noreturn]] static void refuse() { throw std::invalid_argument("the rows are not in memory"); }

  Reals ask(Kind kind, Index size, const double* lanes = nullptr) const {
    Reals request{static_cast<double>(kind)};
    request.insert(request.end(), raw_, raw_ + raw_size());
    if (lanes != nullptr) request.insert(request.end(), lanes, lanes + size);
    return sum_(request, size);
  }

  double all_rows_;
  Callback sum_;
  const double* raw_ = nullptr;
  std::unique_ptr<Structure> sample_;
};

inline Reals Remote::answer(Structure& piece, Reals request) {
  const Index size = piece.raw_size();
  const Index sets = (length(request) - 1 - size) / (size * kLanes);
  if (length(request) != 1 + size + sets * size * kLanes || !(request[0] >= 0) ||
      request[0] > kInformation || (sets > 0) != (request[0] == kProducts)) {
    throw std::invalid_argument("a request is malformed");
  }
  piece.set(&request[1]);
  switch (static_cast<Index>(request[0])) {
    case kLogLikelihood:
      return {piece.log_likelihood()};
    case kStatistics:
      return piece.statistics();
    case kHardStatistics:
      return piece.hard_statistics();
    case kProducts:
      return piece.missing_products({request.data() + 1 + size, sets, size * kLanes});
    default:
      return piece.missing_information();
  }
}

}  // namespace emlaplace
