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
      Named("deleted") = from_matrix(out.deleted), Named("ends") = out.ends);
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

// For each column, which holds the matrices of a vector autoregression of some `size`, by rows and
// one lag after another: the largest modulus of its roots. That is the limit of the nth root of the
// norm of the companion matrix's nth power.
std::vector<double> core_spectral_radii(const Rcpp::NumericMatrix& coefficients, int size) {
  const Index q = size;
  if (q < 1 || coefficients.nrow() % (q * q) != 0) {
    throw std::invalid_argument("the coefficients do not make square matrices");
  }
  const Index m = coefficients.nrow() / q;
  const Matrix all = bindings::to_matrix(coefficients, q * m);
  Reals out;
  for (Index t = 0; t < all.cols(); ++t) {
    if (t % 256 == 255) bindings::check_interrupt();
    Square<double> a(m);
    for (Index i = 0; i < q * m; ++i) a(i / q % q, i % q + q * (i / (q * q))) = all(i, t);
    for (Index i = q; i < m; ++i) a(i, i - q) = 1;
    double log_radius = 0;
    for (int round = 0; round < 16; ++round, a = product(a, a)) {
      double norm = 1e-300;
      for (Index i = 0; i < m * m; ++i) norm = std::max(norm, std::abs(a(i / m, i % m)));
      for (Index i = 0; i < m * m; ++i) a(i / m, i % m) /= norm;
      log_radius += std::ldexp(std::log(norm), -round);
    }
    out.push_back(std::exp(log_radius));
  }
  return out;
}
