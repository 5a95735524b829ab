// Fitting.
#include "bindings.h"
#include "engine/search.h"
#include "kernels/kernels.h"

using namespace emlaplace;

namespace {

RunSettings read_settings(Reader& spec) {
  const Variant variant{spec.choice<Method>("method", {{"batch", Method::kBatch},
                                                       {"hard", Method::kHard},
                                                       {"incremental", Method::kIncremental},
                                                       {"sparse", Method::kSparse},
                                                       {"online", Method::kOnline}}),
                        spec.has("batch_size") ? spec.count("batch_size", 1) : 1,
                        spec.number("decay")};
  std::function<void(const Point&)> observe;
  if (spec.has("observe")) {
    observe = [report = spec.function("observe")](const Point& at) {
      Reals values{at.objective};
      values.insert(values.end(), at.theta.data(), at.theta.data() + at.theta.size());
      report(values, 0);
    };
  }
  return {spec.count("max_iter", 0),
          spec.number("tol"),
          spec.choice<bool>("accelerate", {{"quasi-newton", true}, {"none", false}}),
          true,
          variant,
          observe,
          spec.count("epochs", 1),
          {}};
}

RunSettings to_settings(SEXP control) { return bindings::read(control, "control", read_settings); }

const char* outcome_name(Outcome outcome) {
  switch (outcome) {
    case Outcome::kConverged:
      return "converged";
    case Outcome::kStepLimit:
      return "step limit";
    case Outcome::kStalled:
      return "stalled";
    case Outcome::kApproximate:
      return "approximate";
    case Outcome::kCollapsed:
      return "collapsed";
    case Outcome::kSpurious:
      return "spurious";
    default:
      return "invalid";
  }
}

Rcpp::List from_run(const Run& run) {
  return Rcpp::List::create(Rcpp::Named("theta") = bindings::from_vector(run.point.theta),
                            Rcpp::Named("objective") = run.point.objective,
                            Rcpp::Named("log_lik") = run.point.log_likelihood,
                            Rcpp::Named("outcome") = outcome_name(run.outcome),
                            Rcpp::Named("trace") = run.trace,
                            Rcpp::Named("passes") = static_cast<double>(run.passes));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_optimise(SEXP spec, const Rcpp::NumericVector& theta, SEXP control, SEXP progress) {
  bindings::Session session(spec, progress);
  const Patience patience = session.patience();
  const Vector start = bindings::to_vector(theta, session.model->size());
  return from_run(optimise(*session.model, start, to_settings(control), session.monitor));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_search(SEXP spec, SEXP sample_spec, bool sampled, const Rcpp::IntegerVector& seeds,
                       SEXP control, SEXP progress) {
  const bindings::Session session(spec, progress);
  const Patience patience = session.patience();
  const std::vector<Start> starts =
      search(*session.model, bindings::ModelSpec(sample_spec).make, sampled,
             {seeds.begin(), seeds.end()}, to_settings(control), session.workers);
  Rcpp::List out(length(starts));
  for (Index s = 0; s < length(starts); ++s) {
    Rcpp::List runs = Rcpp::List::create(from_run(starts[s].short_run));
    if (const auto& finish = starts[s].finish) runs.push_back(from_run(*finish));
    out[s] = runs;
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_start(SEXP spec, int seed) {
  return bindings::from_vector(bindings::Session(spec).model->start(0, seed));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_kernels(const std::string& name) {
  use_kernels(name);
  std::vector<std::string> available;
  for (const Kernels* variant : available_kernels()) available.emplace_back(variant->name);
  return Rcpp::List::create(Rcpp::Named("active") = std::string(kernels().name),
                            Rcpp::Named("available") = available);
}
