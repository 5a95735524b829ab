// What only chains and state-space models have.
#include "bindings/convert.h"
#include "math/stationary.h"
#include "models/state_space.h"

using namespace emlaplace;
using bindings::from_matrix;
using Rcpp::Named;

// See StateResults.
Rcpp::List core_states(SEXP spec, const Rcpp::NumericVector& theta) {
  const bindings::Session session(spec);
  const auto& model = dynamic_cast<StateSpaceModel&>(*session.model);
  const StateResults out = model.describe(bindings::to_vector(theta, model.size()));
  const auto normal = [](const StateResults::Normal& own) {
    return Rcpp::List::create(Named("mean") = from_matrix(own.mean),
                              Named("variance") = from_matrix(own.variance));
  };
  return Rcpp::List::create(
      Named("log_density") = bindings::from_vector(out.log_density),
      Named("filtered") = normal(out.filtered), Named("smoothed") = normal(out.smoothed),
      Named("predicted") = normal(out.predicted), Named("signal") = normal(out.signal),
      Named("deleted") = from_matrix(out.deleted));
}

// See System. The matrices come by rows.
Rcpp::List core_system(SEXP spec, const Rcpp::NumericVector& theta) {
  const bindings::Session session(spec);
  const auto& model = dynamic_cast<StateSpaceModel&>(*session.model);
  const System<double> out = model.system(bindings::to_vector(theta, model.size()));
  const auto cells = [](const Square<double>& a) {
    return Reals(a.data(), a.data() + a.size() * a.size());
  };
  return Rcpp::List::create(Named("weights") = out.weights, Named("noise") = out.noise,
                            Named("transition") = cells(out.transition),
                            Named("shocks") = cells(out.shocks),
                            Named("initial") = cells(out.initial));
}

// For each column, which holds the logarithms of a transition matrix by rows: its stationary law.
Rcpp::NumericMatrix core_stationary(const Rcpp::NumericMatrix& logs, int k) {
  if (k < 1) throw std::invalid_argument("a chain needs a state");
  const Matrix matrices = bindings::to_matrix(logs, static_cast<Index>(k) * k);
  Matrix out(matrices.cols(), k);
  for (Index t = 0; t < out.rows(); ++t) {
    if (t % 256 == 255) bindings::check_interrupt();
    const StationaryLaw<double> law(matrices.col(t).data(), k, k);
    for (Index j = 0; j < k; ++j) out(t, j) = law[j];
  }
  return from_matrix(out);
}
