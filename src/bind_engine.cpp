// Fitting.
#include "bindings.h"
#include "engine/search.h"
#include "kernels/kernels.h"

using namespace emlaplace;

namespace {

RunSettings to_settings(SEXP control) {
  const Spec spec = bindings::to_spec(control);
  const std::vector<std::string> methods{"batch", "hard", "incremental", "sparse", "online"};
  const auto method = std::find(methods.begin(), methods.end(), spec["method"].text);
  const Variant variant{static_cast<Method>(method - methods.begin()),
                        spec.has("batch_size") ? spec["batch_size"].count() : 1,
                        spec["decay"].number()};
  std::function<void(const Point&)> observe;
  if (spec.has("observe")) {
    observe = [report = spec["observe"].function](const Point& at) {
      Reals values{at.objective};
      values.insert(values.end(), at.theta.data(), at.theta.data() + at.theta.size());
      report(values);
    };
  }
  return {spec["max_iter"].count(),
          spec["tol"].number(),
          spec["accelerate"].text != "none",
          true,
          variant,
          observe,
          spec["epochs"].count(),
          {}};
}

Rcpp::List from_run(const Run& run) {
  return Rcpp::List::create(Rcpp::Named("theta") = bindings::from_vector(run.point.theta),
                            Rcpp::Named("objective") = run.point.objective,
                            Rcpp::Named("log_lik") = run.point.log_likelihood,
                            Rcpp::Named("outcome") = static_cast<int>(run.outcome) + 1,
                            Rcpp::Named("trace") = run.trace,
                            Rcpp::Named("passes") = static_cast<double>(run.passes));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_optimise(SEXP spec, const Rcpp::NumericVector& theta, SEXP control, SEXP progress) {
  bindings::Session session(spec, progress);
  const Vector start = bindings::to_vector(theta, session.model->size());
  return from_run(optimise(*session.model, start, to_settings(control), session.monitor));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_search(SEXP spec, SEXP sample_spec, bool sampled, const Rcpp::IntegerVector& seeds,
                       SEXP control, SEXP progress) {
  const bindings::Session session(spec, progress);
  const Spec sample = bindings::to_spec(sample_spec);
  const std::vector<Start> starts = search(
      *session.model, [&](const Workers& workers) { return bindings::make_model(sample, workers); },
      sampled, {seeds.begin(), seeds.end()}, to_settings(control), session.workers);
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
