// A model at given parameters: derivatives, Laplace's approximation, and results for each row.
#include "bindings.h"
#include "laplace/curvature.h"
#include "models/composed_model.h"

using namespace emlaplace;
using bindings::from_matrix;
using bindings::from_vector;
using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
Rcpp::List core_evaluate(SEXP spec, const Rcpp::NumericVector& theta) {
  const Point at = bindings::Session(spec).evaluate(theta);
  return Rcpp::List::create(Named("objective") = at.objective, Named("log_lik") = at.log_likelihood,
                            Named("gradient") = from_vector(at.gradient),
                            Named("update") = from_vector(at.update),
                            Named("statistics") = at.statistics);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_absorb(SEXP spec, const Rcpp::NumericVector& theta, std::vector<double> statistics,
                       int batch_rows) {
  const bindings::Session session(spec);
  auto& model = dynamic_cast<ComposedModel&>(*session.model);
  const Vector next =
      model.absorb(bindings::to_vector(theta, model.size()), statistics, batch_rows);
  return Rcpp::List::create(Named("theta") = from_vector(next), Named("statistics") = statistics);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_information_times(SEXP spec, const Rcpp::NumericVector& theta,
                                           const Rcpp::NumericMatrix& directions) {
  const bindings::Session session(spec);
  return from_matrix(session.model->information_times(
      session.evaluate(theta), bindings::to_matrix(directions, session.model->size())));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_information(SEXP spec, const Rcpp::NumericVector& theta, bool laplace) {
  const bindings::Session session(spec);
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
// [[Rcpp::export(rng = false)]]
Rcpp::List core_rows(SEXP spec, const Rcpp::NumericVector& theta,
                     const std::vector<std::string>& wanted) {
  const bindings::Session session(spec);
  auto& model = dynamic_cast<ComposedModel&>(*session.model);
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

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_contract(SEXP parameters, const std::vector<double>& raw) {
  const Spec spec = bindings::to_spec(parameters);
  const ParameterMap map(spec);
  if (length(raw) != map.raw_size()) throw std::invalid_argument("a vector has the wrong length");
  return Rcpp::wrap(map.contract(raw));
}

// The raw and natural parameters at theta, and the natural ones' derivatives along directions.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_natural(SEXP parameters, const Rcpp::NumericVector& theta,
                        const Rcpp::NumericMatrix& directions) {
  const Spec spec = bindings::to_spec(parameters);
  const ParameterMap map(spec);
  const NaturalScale natural(spec);
  const Vector at = bindings::to_vector(theta, map.size());
  const Matrix along = bindings::to_matrix(directions, map.size());
  const Reals raw = map.expand(at.data());
  Reals values;
  for (const Dual& x : natural({raw.begin(), raw.end()})) values.push_back(x.value);
  Matrix tangents(length(values), along.cols());
  for (Index v = 0; v < along.cols(); ++v) {
    Rcpp::checkUserInterrupt();
    const std::vector<Dual> moved = natural(map.expand_along(at.data(), along.col(v).data()));
    for (Index j = 0; j < length(moved); ++j) tangents(j, v) = moved[j].derivative;
  }
  return Rcpp::List::create(
      Named("raw") = raw, Named("value") = values, Named("tangents") = from_matrix(tangents),
      Named("boundary") = bindings::from_indices(Boundaries(spec).reached(raw)));
}
