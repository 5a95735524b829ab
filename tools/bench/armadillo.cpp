// EM steps of Armadillo's Gaussian mixtures, from given parameters.
// [[Rcpp::depends(RcppArmadillo)]]
// [[Rcpp::plugins(openmp)]]
#include <RcppArmadillo.h>

namespace {

template <class Mixture, class Covariances>
double run(const arma::mat& rows, const arma::mat& means, const Covariances& covariances,
           const arma::rowvec& weights, int steps) {
  Mixture mixture;
  mixture.set_params(means, covariances, weights);
  mixture.learn(rows, means.n_cols, arma::eucl_dist, arma::keep_existing, 0, steps, 1e-10, false);
  return mixture.sum_log_p(rows);
}

}  // namespace

// [[Rcpp::export]]
double armadillo_full(const arma::mat& rows, const arma::mat& means, const arma::cube& covariances,
                      const arma::rowvec& weights, int steps) {
  return run<arma::gmm_full>(rows, means, covariances, weights, steps);
}

// [[Rcpp::export]]
double armadillo_diagonal(const arma::mat& rows, const arma::mat& means, const arma::mat& variances,
                          const arma::rowvec& weights, int steps) {
  return run<arma::gmm_diag>(rows, means, variances, weights, steps);
}
