// Sampling the posterior, and what is worked out at many draws.
#include "bindings/convert.h"
#include "sampler/proposal.h"
#include "sampler/sample.h"

using namespace emlaplace;
using Rcpp::Named;

namespace {

SampleSettings read_settings(Reader& spec, Index size) {
  const auto modes = spec.lists("modes", [&](Reader& own) {
    const auto square = [&](const char* key) {
      return Matrix(Eigen::Map<const Matrix>(own.reals(key, size * size), size, size));
    };
    return Mode{Eigen::Map<const Vector>(own.reals("centre", size), size), square("root"),
                square("inverse_root"), own.number("log_volume"), own.number("log_mass")};
  });
  spec.require(!modes.empty(), "modes", "is empty");
  const std::vector<Index> seeds = spec.counts("seeds", Reader::kAnySize, 0, Reader::kMostCount);
  return {spec.count("warm_up", 0),
          spec.count("draws", 1),
          spec.number("acceptance"),
          spec.flag("confined"),
          modes,
          {seeds.begin(), seeds.end()}};
}

}  // namespace

Rcpp::List core_sample(SEXP spec, SEXP plan) {
  const bindings::Session session(spec);
  const Patience patience = session.patience();
  const auto parse = [&](Reader& own) { return read_settings(own, session.model->size()); };
  const std::vector<Draws> chains =
      sample(session.spec.make, bindings::read(plan, "plan", parse), session.workers);
  Rcpp::List out(length(chains));
  for (Index c = 0; c < length(chains); ++c) {
    const Draws& own = chains[c];
    out[c] = Rcpp::List::create(Named("thetas") = bindings::from_matrix(own.thetas),
                                Named("divergences") = static_cast<double>(own.divergences),
                                Named("steps") = static_cast<double>(own.steps),
                                Named("jumps") = static_cast<double>(own.jumps),
                                Named("step_size") = own.step_size);
  }
  return out;
}

// The objective at each column of `thetas`, above its gradient there.
Rcpp::NumericMatrix core_slopes(SEXP spec, const Rcpp::NumericMatrix& thetas) {
  bindings::Session session(spec);
  const Matrix points = bindings::to_matrix(thetas, session.model->size());
  Matrix out(points.rows() + 1, points.cols());
  for (Index i = 0; i < points.cols(); ++i) {
    session.monitor.check();
    const Point at = session.model->slope(points.col(i));
    out(0, i) = at.objective;
    out.col(i).tail(points.rows()) = at.gradient;
  }
  return bindings::from_matrix(out);
}

// With `log_weights`, Proposal::statistics(), and otherwise Proposal::log_density().
Rcpp::NumericMatrix core_proposal(SEXP spec, const Rcpp::NumericMatrix& thetas, bool apart,
                                  const std::vector<double>& log_weights, int threads) {
  const Matrix points = bindings::to_matrix(thetas, thetas.nrow());
  const Proposal proposal =
      bindings::read(spec, "proposal", [&](Reader& own) { return Proposal(own, points.rows()); });
  Monitor monitor(bindings::poll);
  const Workers workers{std::max(threads, 1), &monitor};
  if (log_weights.empty())
    return bindings::from_matrix(proposal.log_density(points, apart, workers));
  bindings::check_length(length(log_weights), points.cols());
  return bindings::from_matrix(proposal.statistics(points, log_weights.data(), workers));
}
