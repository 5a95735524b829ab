// A model at given parameters: derivatives, Laplace's approximation, and results for each row.
#include "bindings/convert.h"
#include "laplace/curvature.h"

using namespace emlaplace;
using bindings::from_matrix;
using bindings::from_vector;
using Rcpp::Named;

Rcpp::List core_evaluate(SEXP spec, const Rcpp::NumericVector& theta) {
  const Point at = bindings::Session(spec).evaluate(theta);
  return Rcpp::List::create(Named("objective") = at.objective, Named("log_lik") = at.log_likelihood,
                            Named("gradient") = from_vector(at.gradient),
                            Named("update") = from_vector(at.update),
                            Named("statistics") = at.statistics);
}

Rcpp::List core_absorb(SEXP spec, const Rcpp::NumericVector& theta, std::vector<double> statistics,
                       int batch_rows) {
  const bindings::Session session(spec);
  auto& model = session.composed();
  const Vector next =
      model.absorb(bindings::to_vector(theta, model.size()), statistics, batch_rows);
  return Rcpp::List::create(Named("theta") = from_vector(next), Named("statistics") = statistics);
}

Rcpp::NumericMatrix core_information_times(SEXP spec, const Rcpp::NumericVector& theta,
                                           const Rcpp::NumericMatrix& directions) {
  const bindings::Session session(spec);
  return from_matrix(session.model->information_times(
      session.evaluate(theta), bindings::to_matrix(directions, session.model->size())));
}

Rcpp::List core_information(SEXP spec, const Rcpp::NumericVector& theta, bool laplace) {
  const bindings::Session session(spec);
  const Patience patience = session.patience();
  const Point at = session.evaluate(theta);
  const Information information = session.model->information(at);
  Rcpp::List out = Rcpp::List::create(Named("complete") = from_matrix(information.complete),
                                      Named("observed") = from_matrix(information.observed));
  if (!laplace || !at.valid() || !information.observed.allFinite()) return out;
  const Gaussian gaussian = approximate(*session.model, at, information);
  out["laplace"] = Rcpp::List::create(
      Named("root") = from_matrix(gaussian.root), Named("flat") = from_matrix(gaussian.flat),
      Named("log_determinant") = gaussian.log_determinant, Named("distance") = gaussian.distance,
      Named("saddle") = gaussian.saddle,
      Named("interior") = bindings::from_indices(session.model->interior(at.theta)));
  return out;
}

// Each row's log-density, and the other RowResults that are wanted.
Rcpp::List core_rows(SEXP spec, const Rcpp::NumericVector& theta,
                     const std::vector<std::string>& wanted) {
  const bindings::Session session(spec);
  auto& model = session.composed();
  Structure& structure = model.at(bindings::to_vector(theta, model.size()));
  const auto rows = static_cast<int>(structure.rows());
  Rcpp::NumericVector log_density(rows);
  Rcpp::List out = Rcpp::List::create(Named("log_density") = log_density);
  RowResults results{log_density.begin()};
  for (const std::string& name : wanted) {
    if (name == "viterbi") {
      Rcpp::IntegerVector path(rows);
      results.path = path.begin();
      out[name] = path;
    } else {
      Rcpp::NumericMatrix values(rows, static_cast<int>(structure.k()));
      if (name == "prob") results.probabilities = values.begin();
      if (name == "logs") results.logs = values.begin();
      if (name == "filter") results.filtered = values.begin();
      if (name == "predicted") results.predicted = values.begin();
      out[name] = values;
    }
  }
  structure.describe_rows(results);
  return out;
}

// Under the posterior at `from`, the expected log probability at `to` of the transitions.
double core_expected_transitions(SEXP spec, const Rcpp::NumericVector& from,
                                 const Rcpp::NumericVector& to) {
  const bindings::Session source(spec);
  const bindings::Session target(spec);
  const Index size = source.model->size();
  return source.composed()
      .at(bindings::to_vector(from, size))
      .expected_transitions(target.composed().at(bindings::to_vector(to, size)));
}
