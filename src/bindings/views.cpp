// A matrix's columns as vectors that share its memory, so that a large matrix is never copied.
// One that is about to be written to gets a copy of its own first.
#include <Rcpp.h>
// R's own header must come second.
#include <R_ext/Altrep.h>

#include "exports.h"

namespace {

// data1 is the matrix and the column's number. data2 is the copy, once there is one.
R_altrep_class_t view_class;

R_xlen_t view_length(SEXP view) { return Rf_nrows(VECTOR_ELT(R_altrep_data1(view), 0)); }

const void* view_values(SEXP view) {
  if (!Rf_isNull(R_altrep_data2(view))) return REAL_RO(R_altrep_data2(view));
  SEXP parts = R_altrep_data1(view);
  return REAL_RO(VECTOR_ELT(parts, 0)) + INTEGER_ELT(VECTOR_ELT(parts, 1), 0) * view_length(view);
}

double view_element(SEXP view, R_xlen_t i) {
  return static_cast<const double*>(view_values(view))[i];
}

SEXP view_copy(SEXP view, Rboolean /*deep*/) {
  SEXP copy = Rf_allocVector(REALSXP, view_length(view));
  std::copy_n(static_cast<const double*>(view_values(view)), view_length(view), REAL(copy));
  return copy;
}

void* view_pointer(SEXP view, Rboolean writable) {
  if (writable && Rf_isNull(R_altrep_data2(view))) R_set_altrep_data2(view, view_copy(view, TRUE));
  return const_cast<void*>(view_values(view));
}

}  // namespace

void register_views(DllInfo* dll) {
  view_class = R_make_altreal_class("column_view", "emlaplace", dll);
  R_set_altrep_Length_method(view_class, view_length);
  R_set_altrep_Duplicate_method(view_class, view_copy);
  R_set_altvec_Dataptr_method(view_class, view_pointer);
  R_set_altvec_Dataptr_or_null_method(view_class, view_values);
  R_set_altreal_Elt_method(view_class, view_element);
}

// For a matrix of doubles. The column counts from zero.
SEXP core_column(SEXP matrix, int column) {
  if (TYPEOF(matrix) != REALSXP || !Rf_isMatrix(matrix) || column < 0 ||
      column >= Rf_ncols(matrix)) {
    throw std::invalid_argument("there is no such column");
  }
  MARK_NOT_MUTABLE(matrix);
  const Rcpp::List parts = Rcpp::List::create(matrix, column);
  return R_new_altrep(view_class, parts, R_NilValue);
}

// The matrix and column (from zero) that a vector still shares, or NULL.
SEXP core_column_source(SEXP x) {
  const bool shared = R_altrep_inherits(x, view_class) && Rf_isNull(R_altrep_data2(x));
  return shared ? R_altrep_data1(x) : R_NilValue;
}
