#include "bindings/convert.h"

#include "models/table.h"

namespace bindings {

using namespace emlaplace;

Value to_value(SEXP x) {
  Value out;
  if (Rf_isVector(x)) out.size = Rf_xlength(x);
  if (TYPEOF(x) == REALSXP) {
    out.type = Value::Type::kReals;
    out.reals = REAL_RO(x);
  } else if (TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP) {
    out.type = Value::Type::kIntegers;
    out.integers = TYPEOF(x) == INTSXP ? INTEGER_RO(x) : LOGICAL_RO(x);
  } else if (TYPEOF(x) == STRSXP) {
    out.type = Value::Type::kTexts;
    for (Index i = 0; i < out.size; ++i) out.texts.emplace_back(CHAR(STRING_ELT(x, i)));
  } else if (TYPEOF(x) == CLOSXP) {
    out.type = Value::Type::kFunction;
    out.function = [x](const Reals& argument) {
      return Rcpp::as<Reals>(Rcpp::Function(x)(argument));
    };
  } else if (TYPEOF(x) == VECSXP) {
    out.type = Value::Type::kList;
    const Rcpp::RObject names = Rf_getAttrib(x, R_NamesSymbol);
    for (Index i = 0; i < out.size; ++i) {
      if (Rf_isNull(VECTOR_ELT(x, i))) continue;
      out.items.push_back(to_value(VECTOR_ELT(x, i)));
      if (!names.isNULL()) out.items.back().name = CHAR(STRING_ELT(names, i));
    }
  }
  return out;
}

void check_length(Index length, Index size) {
  if (length != size) throw std::invalid_argument("a vector has the wrong length");
}

// Unlike Rcpp's own check, this lets the caller's handlers see a time limit's error.
void check_interrupt() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

void poll(Index starts, Index steps) {
  check_interrupt();
  const Rcpp::Function show("show_progress", Rcpp::Environment::namespace_env("emlaplace"));
  show(static_cast<double>(starts), static_cast<double>(steps));
}

Vector to_vector(const Rcpp::NumericVector& x, Index size) {
  check_length(x.size(), size);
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

ModelSpec ModelSpec::parse(Reader& spec) {
  const Index threads = spec.has("threads") ? spec.count("threads", 1, 1024) : 1;
  return {read_model(spec), threads};
}

Session::Session(SEXP list)
    : spec(ModelSpec::of(list)),
      monitor(poll),
      workers{spec.threads, &monitor},
      model(spec.make(workers)) {}

}  // namespace bindings
