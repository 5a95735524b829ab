// Helpers for laying out a model's parameters. R needs them so often that its own would take much
// of a small fit's time.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <vector>

#include "exports.h"

namespace {

SEXP element(SEXP list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; TYPEOF(list) == VECSXP && i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

// `from` has `size` values, or one for all of them.
template <int Type>
void fill(SEXP out, R_xlen_t first, R_xlen_t size, SEXP from) {
  Rcpp::Vector<Type> to(out);
  const Rcpp::Vector<Type> values(from);
  for (R_xlen_t i = 0; i < size; ++i) to[first + i] = values[i % values.size()];
}

}  // namespace

// Each block's `each[[name]]` in turn, or where it has none, `otherwise` for each of its
// parameters.
SEXP core_stack(const Rcpp::List& blocks, const std::string& name, SEXP otherwise) {
  std::vector<std::pair<SEXP, R_xlen_t>> pieces;
  SEXPTYPE type = LGLSXP;
  R_xlen_t total = 0;
  for (SEXP block : blocks) {
    SEXP each = element(block, "each");
    SEXP own = element(each, name.c_str());
    if (Rf_isNull(own)) own = otherwise;
    if (Rf_xlength(own) == 0) continue;
    pieces.emplace_back(own, Rf_xlength(element(each, "neutral")));
    type = std::max<SEXPTYPE>(type, TYPEOF(own));
    total += pieces.back().second;
  }
  if (pieces.empty()) return R_NilValue;
  const auto copy = type == LGLSXP    ? fill<LGLSXP>
                    : type == INTSXP  ? fill<INTSXP>
                    : type == REALSXP ? fill<REALSXP>
                                      : fill<STRSXP>;
  const Rcpp::RObject out(Rf_allocVector(type, total));
  total = 0;
  for (const auto& [values, size] : pieces) {
    copy(out, total, size, Rcpp::RObject(Rf_coerceVector(values, type)));
    total += size;
  }
  return out;
}

// The stable order of some keys of equal length, counting from one.
std::vector<int> core_order(const std::vector<std::vector<double>>& keys) {
  std::vector<int> order(keys.at(0).size());
  std::iota(order.begin(), order.end(), 1);
  for (auto key = keys.rbegin(); key != keys.rend(); ++key) {
    const auto missing = [](double x) { return std::isnan(x); };
    if (key->size() != order.size() || std::any_of(key->begin(), key->end(), missing)) {
      throw std::invalid_argument("keys cannot be ordered");
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return (*key)[a - 1] < (*key)[b - 1]; });
  }
  return order;
}
