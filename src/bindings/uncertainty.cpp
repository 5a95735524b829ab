// What evidence, robust errors and wide models need of a model.
#include "bindings/convert.h"
#include "laplace/solve.h"

using namespace emlaplace;

// The objective at each column of `thetas`. Threads take whole columns, each with a model of its
// own.
Rcpp::NumericVector core_objectives(SEXP spec, const Rcpp::NumericMatrix& thetas) {
  constexpr Index kChunk = 64;
  bindings::Session session(spec);
  const Matrix points = bindings::to_matrix(thetas, session.model->size());
  Vector out(points.cols());
  const Index chunks = (out.size() + kChunk - 1) / kChunk;
  std::vector<std::unique_ptr<Model>> models(session.workers.threads);
  run_tasks(chunks, session.workers, [&](Index chunk, Index worker) {
    if (chunks > 1 && !models[worker]) {
      models[worker] = session.spec.make({1, &session.monitor});
    }
    Model& model = chunks > 1 ? *models[worker] : *session.model;
    for (Index i = chunk * kChunk; i < std::min(out.size(), (chunk + 1) * kChunk); ++i) {
      session.monitor.check();
      out[i] = model.objective(points.col(i));
    }
  });
  return bindings::from_vector(out);
}

// For each column of `thetas`, the matrix of the products of each column of `claims` with the rows'
// probabilities of each state.
Rcpp::NumericMatrix core_overlaps(SEXP spec, const Rcpp::NumericMatrix& thetas,
                                  const Rcpp::NumericMatrix& claims) {
  const bindings::Session session(spec);
  ComposedModel& model = session.composed();
  const Matrix points = bindings::to_matrix(thetas, model.size());
  const Matrix reference = bindings::to_matrix(claims, model.structure().rows()).transpose();
  Matrix probabilities(reference.cols(), model.structure().k());
  Reals log_density(reference.cols());
  Matrix out(reference.rows() * probabilities.cols(), points.cols());
  for (Index i = 0; i < points.cols(); ++i) {
    model.at(points.col(i)).describe_rows({log_density.data(), probabilities.data()});
    const Matrix own = multiply(reference, probabilities);
    std::copy_n(own.data(), own.size(), out.col(i).data());
  }
  return bindings::from_matrix(out);
}

Rcpp::NumericVector core_variances(SEXP spec, const Rcpp::NumericVector& theta,
                                   const Rcpp::NumericMatrix& columns) {
  const bindings::Session session(spec);
  Model& model = *session.model;
  return bindings::from_vector(
      solve_variances(model, session.evaluate(theta), bindings::to_matrix(columns, model.size())));
}

// The derivative of each row's log-density along each direction.
Rcpp::NumericMatrix core_row_scores(SEXP spec, const Rcpp::NumericVector& theta,
                                    const Rcpp::NumericMatrix& directions) {
  const bindings::Session session(spec);
  Model& model = *session.model;
  return bindings::from_matrix(model.row_scores(bindings::to_vector(theta, model.size()),
                                                bindings::to_matrix(directions, model.size())));
}
