// Fitting.
#include "bindings/convert.h"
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
          !spec.has("certify") || spec.flag("certify"),
          variant,
          observe,
          spec.count("epochs", 1),
          {},
          spec.number_or("rival", -kInfinity)};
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
    case Outcome::kAbandoned:
      return "abandoned";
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

Rcpp::List from_runs(const std::vector<Run>& runs) {
  Rcpp::List out(length(runs));
  for (Index i = 0; i < length(runs); ++i) out[i] = from_run(runs[i]);
  return out;
}

Reals all_reals(Reader& spec, const char* key) {
  const double* values = spec.reals(key, Reader::kAnySize);
  return {values, values + spec.size(key)};
}

SearchSettings read_plan(Reader& spec) {
  const std::vector<Index> seeds = spec.counts("seeds", Reader::kAnySize, 0, Reader::kMostCount);
  return {{seeds.begin(), seeds.end()},
          spec.count("first", 0),
          spec.number("effort"),
          spec.flag("sampled"),
          spec.count("skipped", 0, 1000000),
          spec.lists("points", [](Reader& own) { return to_vector(all_reals(own, "theta")); }),
          spec.lists("neighbours",
                     [](Reader& own) {
                       return Neighbour{all_reals(own, "shares"), own.count("moves", 1)};
                     }),
          spec.flag("brief"),
          spec.number("persistence"),
          spec.flag("more_starts"),
          spec.number_or("care", 1),
          spec.has("prefers_sound") && spec.flag("prefers_sound"),
          {}};
}

// A job has a "model", and either a "theta" to run from, or a "plan" with perhaps a "sample".
Run run_job(Reader& job, const RunSettings& settings, const Workers& workers) {
  const ModelMaker make = job.list("model", bindings::ModelSpec::parse).make;
  const std::unique_ptr<Model> model = make(workers);
  if (job.has("theta")) {
    const Vector theta = Eigen::Map<const Vector>(job.reals("theta", model->size()), model->size());
    return optimise(*model, theta, settings, *workers.monitor);
  }
  const ModelMaker sample =
      job.has("sample") ? job.list("sample", bindings::ModelSpec::parse).make : make;
  const Search found = search(*model, sample, job.list("plan", read_plan), settings, workers);
  if (found.best() != nullptr) return *found.best();
  return found.starts.empty() ? Run{} : found.starts[0].finish.value_or(found.starts[0].short_run);
}

}  // namespace

Rcpp::List core_optimise(SEXP spec, const Rcpp::NumericVector& theta, SEXP control) {
  bindings::Session session(spec);
  const Patience patience = session.patience();
  const Vector start = bindings::to_vector(theta, session.model->size());
  return from_run(optimise(*session.model, start, to_settings(control), session.monitor));
}

// `relatives` is NULL, or a function that gives a list of matrices.
Rcpp::List core_search(SEXP spec, SEXP sample_spec, SEXP plan, SEXP relatives, SEXP control) {
  const bindings::Session session(spec);
  const Patience patience = session.patience();
  SearchSettings settings = bindings::read(plan, "plan", read_plan);
  if (!Rf_isNull(relatives)) {
    settings.relatives = [relatives] {
      return Rcpp::as<std::vector<Reals>>(Rcpp::Function(relatives)());
    };
  }
  const Search found = search(*session.model, bindings::ModelSpec::of(sample_spec).make, settings,
                              to_settings(control), session.workers);
  Rcpp::List starts(length(found.starts));
  Reals moves;
  for (Index s = 0; s < length(found.starts); ++s) {
    Rcpp::List runs = Rcpp::List::create(from_run(found.starts[s].short_run));
    if (const auto& finish = found.starts[s].finish) runs.push_back(from_run(*finish));
    starts[s] = runs;
    moves.push_back(static_cast<double>(found.starts[s].moves));
  }
  using Rcpp::Named;
  return Rcpp::List::create(Named("starts") = starts, Named("gains") = moves,
                            Named("rivals") = from_runs(found.rivals),
                            Named("finished") = from_runs(found.finished),
                            Named("support") = static_cast<double>(found.support),
                            Named("wanted") = static_cast<double>(found.wanted),
                            Named("moves") = static_cast<double>(found.moves),
                            Named("exhausted") = found.exhausted, Named("late") = found.late);
}

// The best run of each of many jobs. Threads take whole jobs, so there must be only one if any
// model calls R. R's own thread first calls `meanwhile`, unless that is NULL.
Rcpp::List core_jobs(SEXP jobs, SEXP control, int threads, SEXP meanwhile) {
  const Value list = bindings::to_value(jobs);
  const RunSettings settings = to_settings(control);
  Monitor monitor(bindings::poll);
  const Patience patience([&monitor] { monitor.check(); });
  const Workers all{std::max(threads, 1), &monitor};
  const Workers each{length(list.items) == 1 ? all.threads : 1, &monitor};
  std::vector<Run> runs(list.items.size());
  run_tasks(
      length(runs), all,
      [&](Index i, Index /*worker*/) {
        runs[i] = Reader::parse_list(list.items[i], "job",
                                     [&](Reader& job) { return run_job(job, settings, each); });
        runs[i].point.statistics = Reals();
      },
      [meanwhile] {
        if (!Rf_isNull(meanwhile)) static_cast<void>(Rcpp::Function(meanwhile)());
      });
  return from_runs(runs);
}

// Where the moves from theta lead: to theta's own optimum, if none gains.
Rcpp::List core_climb(SEXP spec, const Rcpp::NumericVector& theta, int seed, SEXP control) {
  const bindings::Session session(spec);
  Explorer explorer(session.spec.make, to_settings(control), session.workers, 0.2, seed);
  const Vector from = bindings::to_vector(theta, session.model->size());
  Run run = explorer.run({[&](Model&) { return Vector(from); }}, -kInfinity)[0];
  if (!run.usable()) run = {session.model->evaluate(from), Outcome::kStepLimit, {0}};
  const double first = run.point.objective;
  if (run.point.valid()) explorer.climb(run, false);
  return Rcpp::List::create(Rcpp::Named("run") = from_run(run),
                            Rcpp::Named("gain") = run.point.objective - first);
}

Rcpp::NumericVector core_start_from(SEXP spec, std::vector<double> shares) {
  return bindings::from_vector(bindings::Session(spec).composed().start_from(std::move(shares)));
}

Rcpp::NumericVector core_start(SEXP spec, int seed) {
  return bindings::from_vector(bindings::Session(spec).model->start(0, seed));
}

Rcpp::List core_kernels(const std::string& name) {
  use_kernels(name);
  std::vector<std::string> available;
  for (const Kernels* variant : available_kernels()) available.emplace_back(variant->name);
  return Rcpp::List::create(Rcpp::Named("active") = std::string(kernels().name),
                            Rcpp::Named("available") = available);
}
