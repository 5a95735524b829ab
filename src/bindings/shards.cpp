// One piece of sharded data, kept ready between passes.
#include "bindings/convert.h"
#include "structures/remote.h"

using namespace emlaplace;

// The pointer keeps the spec alive, since the model reads it in place.
SEXP core_open(SEXP spec) {
  return Rcpp::XPtr<bindings::Session>(new bindings::Session(spec), true, R_NilValue, spec);
}

Rcpp::NumericVector core_answer(SEXP piece, const std::vector<double>& request) {
  const Rcpp::XPtr<bindings::Session> session(piece);
  return Rcpp::wrap(Remote::answer(session->composed().structure(), request));
}

void core_close(SEXP piece) {
  Rcpp::XPtr<bindings::Session>(piece).release();
  R_SetExternalPtrProtected(piece, R_NilValue);
}
