// Every function that R can call. Rcpp reads only this folder, so they are declared here, and
// defined and described in bindings/.
#pragma once

#include <Rcpp.h>

#include <string>
#include <vector>

// bindings/blocks.cpp
// [[Rcpp::export(rng = false)]]
SEXP core_stack(const Rcpp::List& blocks, const std::string& name, SEXP otherwise);
// [[Rcpp::export(rng = false)]]
std::vector<int> core_order(const std::vector<std::vector<double>>& keys);

// bindings/matrices.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_multiply(const Rcpp::NumericMatrix& a, const Rcpp::NumericMatrix& b);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_cross_root(const Rcpp::NumericMatrix& x);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_tcrossprod(const Rcpp::NumericMatrix& x);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_eigensystem(const Rcpp::NumericMatrix& x);
// [[Rcpp::export(rng = false)]]
SEXP core_inverse_root(const Rcpp::NumericMatrix& x);

// bindings/data.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_describe(SEXP column, const Rcpp::NumericVector& weights);
// [[Rcpp::export(rng = false)]]
double core_first_infinite(SEXP column);
// [[Rcpp::export(rng = false)]]
std::vector<int> core_run_starts(const Rcpp::IntegerVector& numbers);
// [[Rcpp::export(rng = false)]]
double core_checksum(SEXP column);
// [[Rcpp::export(rng = false)]]
std::vector<int> core_lowest(const Rcpp::NumericVector& values, int count);

// bindings/engine.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_optimise(SEXP spec, const Rcpp::NumericVector& theta, SEXP control);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_search(SEXP spec, SEXP sample_spec, SEXP plan, SEXP relatives, SEXP control);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_jobs(SEXP jobs, SEXP control, int threads, SEXP meanwhile);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_climb(SEXP spec, const Rcpp::NumericVector& theta, int seed, SEXP control);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_start_from(SEXP spec, std::vector<double> shares);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_start(SEXP spec, int seed);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_kernels(const std::string& name);

// bindings/model.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_evaluate(SEXP spec, const Rcpp::NumericVector& theta);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_absorb(SEXP spec, const Rcpp::NumericVector& theta, std::vector<double> statistics,
                       int batch_rows);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_information_times(SEXP spec, const Rcpp::NumericVector& theta,
                                           const Rcpp::NumericMatrix& directions);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_information(SEXP spec, const Rcpp::NumericVector& theta, bool laplace);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_rows(SEXP spec, const Rcpp::NumericVector& theta,
                     const std::vector<std::string>& wanted);
// [[Rcpp::export(rng = false)]]
double core_expected_transitions(SEXP spec, const Rcpp::NumericVector& from,
                                 const Rcpp::NumericVector& to);

// bindings/parameters.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_natural(SEXP spec, const Rcpp::NumericVector& theta,
                        const Rcpp::NumericMatrix& directions);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_naturals(SEXP spec, const Rcpp::NumericMatrix& thetas);
// [[Rcpp::export(rng = false)]]
std::vector<double> core_raw(SEXP natural_spec, const std::vector<double>& natural, int raw_size);
// [[Rcpp::export(rng = false)]]
std::vector<double> core_contract(SEXP spec, const std::vector<double>& raw);
// [[Rcpp::export(rng = false)]]
std::vector<double> core_soften(SEXP spec, const std::vector<double>& theta, double depth);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_to_natural(const std::vector<double>& raw, SEXP scale);
// [[Rcpp::export(rng = false)]]
std::vector<double> core_to_raw(std::vector<double> values, SEXP scale);

// bindings/parts.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_state_log_probabilities(SEXP spec, const std::vector<double>& raw);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_hidden_means(SEXP spec, const std::vector<double>& raw, int component);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_hidden_divergence(SEXP spec, const std::vector<double>& raw,
                                           const std::vector<double>& other, int component);

// bindings/sampler.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_sample(SEXP spec, SEXP plan);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_slopes(SEXP spec, const Rcpp::NumericMatrix& thetas);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_proposal(SEXP spec, const Rcpp::NumericMatrix& thetas, bool apart,
                                  const std::vector<double>& log_weights, int threads);

// bindings/series.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_states(SEXP spec, const Rcpp::NumericVector& theta);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_system(SEXP spec, const Rcpp::NumericVector& theta);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_stationary(const Rcpp::NumericMatrix& logs, int k);
// [[Rcpp::export(rng = false)]]
std::vector<double> core_spectral_radii(const Rcpp::NumericMatrix& coefficients, int size);

// bindings/shards.cpp
// [[Rcpp::export(rng = false)]]
SEXP core_open(SEXP spec);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_answer(SEXP piece, const std::vector<double>& request);
// [[Rcpp::export(rng = false)]]
void core_close(SEXP piece);

// bindings/uncertainty.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_objectives(SEXP spec, const Rcpp::NumericMatrix& thetas);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_overlaps(SEXP spec, const Rcpp::NumericMatrix& thetas,
                                  const Rcpp::NumericMatrix& claims);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_variances(SEXP spec, const Rcpp::NumericVector& theta,
                                   const Rcpp::NumericMatrix& columns);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_row_scores(SEXP spec, const Rcpp::NumericVector& theta,
                                    const Rcpp::NumericMatrix& directions);

// bindings/views.cpp
// [[Rcpp::init]]
void register_views(DllInfo* dll);
// [[Rcpp::export(rng = false)]]
SEXP core_column(SEXP matrix, int column);
// [[Rcpp::export(rng = false)]]
SEXP core_column_source(SEXP x);
