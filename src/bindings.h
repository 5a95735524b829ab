// What the Rcpp bindings share: conversions, and the link to R's interrupts.
#pragma once

#include <Rcpp.h>

#include "interface/model.h"
#include "spec/reader.h"

namespace bindings {

// A view of an R list. R's NULL is left out, and logicals count as integers.
emlaplace::Spec to_spec(SEXP x);

// Stops on an interrupt. `progress` is NULL, or a function of the starts and steps done.
emlaplace::Monitor::Poll poll(SEXP progress);

emlaplace::Vector to_vector(const Rcpp::NumericVector& x, emlaplace::Index size);
emlaplace::Matrix to_matrix(const Rcpp::NumericMatrix& x, emlaplace::Index rows);
Rcpp::NumericVector from_vector(const emlaplace::Vector& x);
Rcpp::NumericMatrix from_matrix(const emlaplace::Matrix& x);
// Counting from one.
Rcpp::IntegerVector from_indices(const std::vector<emlaplace::Index>& x);

std::unique_ptr<emlaplace::Model> make_model(const emlaplace::Spec& spec,
                                             const emlaplace::Workers& workers);

// A model with all that must outlive it.
struct Session {
  explicit Session(SEXP list, SEXP progress = R_NilValue);

  emlaplace::Point evaluate(const Rcpp::NumericVector& theta) const {
    return model->evaluate(to_vector(theta, model->size()));
  }

  emlaplace::Spec spec;
  emlaplace::Monitor monitor;
  emlaplace::Workers workers;
  std::unique_ptr<emlaplace::Model> model;
};

}  // namespace bindings
