// What the Rcpp bindings share: conversions, and the link to R's interrupts.
#pragma once

#include <Rcpp.h>

#include "exports.h"
#include "interface/model.h"
#include "math/patience.h"
#include "models/composed_model.h"
#include "spec/reader.h"

namespace bindings {

// A view of an R list. R's NULL is left out, and logicals count as integers.
emlaplace::Value to_value(SEXP x);

// What `parse` makes of an R list. It may point into that list.
template <class Parse>
auto read(SEXP list, const char* name, Parse parse) {
  return emlaplace::Reader::parse_list(to_value(list), name, parse);
}

// Throws on an interrupt, or at a time limit.
void check_interrupt();

// A monitor's poll: stops on an interrupt, and moves the progress bar.
void poll(emlaplace::Index starts, emlaplace::Index steps);

emlaplace::Vector to_vector(const Rcpp::NumericVector& x, emlaplace::Index size);
emlaplace::Matrix to_matrix(const Rcpp::NumericMatrix& x, emlaplace::Index rows);
Rcpp::NumericVector from_vector(const emlaplace::Vector& x);
Rcpp::NumericMatrix from_matrix(const emlaplace::Matrix& x);
// Counting from one.
Rcpp::IntegerVector from_indices(const std::vector<emlaplace::Index>& x);

// Throws unless a vector has `size` elements.
void check_length(emlaplace::Index length, emlaplace::Index size);

// A model's spec, once read.
struct ModelSpec {
  static ModelSpec parse(emlaplace::Reader& spec);
  static ModelSpec of(SEXP list) { return read(list, "model", parse); }

  emlaplace::ModelMaker make;
  emlaplace::Index threads = 1;
};

// A model with all that must outlive it.
struct Session {
  explicit Session(SEXP list);

  emlaplace::Point evaluate(const Rcpp::NumericVector& theta) const {
    return model->evaluate(to_vector(theta, model->size()));
  }

  // Throws for other kinds of model.
  emlaplace::ComposedModel& composed() const {
    return dynamic_cast<emlaplace::ComposedModel&>(*model);
  }

  // While the result lives, long dense algebra also stops on an interrupt.
  emlaplace::Patience patience() const {
    return emlaplace::Patience([watch = workers.monitor] { watch->check(); });
  }

  ModelSpec spec;
  emlaplace::Monitor monitor;
  emlaplace::Workers workers;
  std::unique_ptr<emlaplace::Model> model;
};

}  // namespace bindings
