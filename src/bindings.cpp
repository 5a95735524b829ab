#include "bindings.h"

#include "models/composed_model.h"
#include "models/pooled_model.h"
#include "models/user_model.h"

namespace bindings {

using namespace emlaplace;

Spec to_spec(SEXP x) {
  Spec spec;
  if (TYPEOF(x) == REALSXP) {
    spec.real_data = REAL_RO(x);
    spec.size = Rf_xlength(x);
  } else if (TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP) {
    spec.integer_data = TYPEOF(x) == INTSXP ? INTEGER(x) : LOGICAL(x);
    spec.size = Rf_xlength(x);
  } else if (TYPEOF(x) == STRSXP && Rf_xlength(x) > 0) {
    spec.text = CHAR(STRING_ELT(x, 0));
  } else if (TYPEOF(x) == CLOSXP) {
    spec.function = [x](const Reals& argument) {
      return Rcpp::as<Reals>(Rcpp::Function(x)(argument));
    };
  } else if (TYPEOF(x) == VECSXP) {
    const Rcpp::RObject names = Rf_getAttrib(x, R_NamesSymbol);
    for (R_xlen_t i = 0; i < Rf_xlength(x); ++i) {
      if (Rf_isNull(VECTOR_ELT(x, i))) continue;
      spec.items.push_back(to_spec(VECTOR_ELT(x, i)));
      if (!names.isNULL()) spec.items.back().name = CHAR(STRING_ELT(names, i));
    }
  }
  return spec;
}

Monitor::Poll poll(SEXP progress) {
  return [progress](Index starts, Index steps) {
    Rcpp::checkUserInterrupt();
    if (Rf_isNull(progress)) return;
    const Rcpp::Function report(progress);
    report(static_cast<double>(starts), static_cast<double>(steps));
  };
}

Vector to_vector(const Rcpp::NumericVector& x, Index size) {
  if (x.size() != size) throw std::invalid_argument("a vector has the wrong length");
  return Eigen::Map<const Vector>(x.begin(), size);
}

Matrix to_matrix(const Rcpp::NumericMatrix& x, Index rows) {
  if (x.nrow() != rows) throw std::invalid_argument("a matrix has the wrong number of rows");
  return Eigen::Map<const Matrix>(x.begin(), rows, x.ncol());
}

Rcpp::NumericVector from_vector(const Vector& x) { return {x.data(), x.data() + x.size()}; }

Rcpp::NumericMatrix from_matrix(const Matrix& x) {
  return {static_cast<int>(x.rows()), static_cast<int>(x.cols()), x.data()};
}

Rcpp::IntegerVector from_indices(const std::vector<Index>& x) {
  Rcpp::IntegerVector out(length(x));
  for (Index i = 0; i < length(x); ++i) out[i] = static_cast<int>(x[i] + 1);
  return out;
}

std::unique_ptr<Model> make_model(const Spec& spec, const Workers& workers) {
  const std::string& structure = spec["structure"].text;
  if (structure == "pool") return std::make_unique<PooledModel>(spec);
  if (structure == "custom") return std::make_unique<UserModel>(spec);
  return std::make_unique<ComposedModel>(spec, workers);
}

Session::Session(SEXP list, SEXP progress)
    : spec(to_spec(list)),
      monitor(poll(progress)),
      workers{std::max<Index>(1, spec["threads"].count()), &monitor},
      model(make_model(spec, workers)) {}

}  // namespace bindings
