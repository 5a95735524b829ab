// Looking over a column without copying it.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <queue>

#include "exports.h"

// The weighted count, mean, standard deviation and range of the values that are not missing.
Rcpp::NumericVector core_describe(SEXP column, const Rcpp::NumericVector& weights) {
  if (TYPEOF(column) != REALSXP) throw std::invalid_argument("a column is not numeric");
  const double* x = REAL_RO(column);
  const R_xlen_t n = Rf_xlength(column);
  const double* w = weights.size() == n ? weights.begin() : nullptr;
  // Sums are about a middling value, so that one pass loses no precision.
  std::vector<double> few;
  for (R_xlen_t i = 0; i < n; i += few.empty() ? 1 : 1 + n / 32) {
    if (std::isfinite(x[i]) && (w == nullptr || w[i] > 0)) few.push_back(x[i]);
  }
  std::sort(few.begin(), few.end());
  const double origin = few.empty() ? 0 : few[few.size() / 2];
  double count = 0, sum = 0, squares = 0, missing = 0;
  double lowest = R_PosInf, highest = R_NegInf;
  for (R_xlen_t i = 0; i < n; ++i) {
    if (!std::isfinite(x[i])) {
      missing += std::isnan(x[i]) ? 1 : 0;
      continue;
    }
    const double weight = w != nullptr ? w[i] : 1;
    if (weight == 0) continue;
    const double gap = x[i] - origin;
    count += weight;
    sum += weight * gap;
    squares += weight * gap * gap;
    lowest = std::min(lowest, x[i]);
    highest = std::max(highest, x[i]);
  }
  const double shift = sum / count;
  using Rcpp::Named;
  return Rcpp::NumericVector::create(
      Named("count") = count, Named("mean") = origin + shift,
      Named("sd") = std::sqrt(std::max(squares / count - shift * shift, 0.0)),
      Named("min") = lowest, Named("max") = highest, Named("missing") = missing);
}

// Counting from one; zero for none.
double core_first_infinite(SEXP column) {
  if (TYPEOF(column) != REALSXP) throw std::invalid_argument("a column is not numeric");
  const double* x = REAL_RO(column);
  const double* end = x + Rf_xlength(column);
  const double* found = std::find_if(x, end, [](double value) { return std::isinf(value); });
  return found == end ? 0 : static_cast<double>(found - x + 1);
}

// Where each run of equal numbers begins, counting from one.
std::vector<int> core_run_starts(const Rcpp::IntegerVector& numbers) {
  const int* x = numbers.begin();
  std::vector<int> starts{1};
  for (int i = 1, n = static_cast<int>(numbers.size()); i < n; ++i) {
    if (x[i] != x[i - 1]) starts.push_back(i + 1);
  }
  return starts;
}

// A number that changes with any value of a column, or with their order (Fletcher's checksum).
double core_checksum(SEXP column) {
  std::uint64_t sum = 0, sum_of_sums = 0;
  const auto take = [&](std::uint64_t bits) {
    sum += bits ^ (bits >> 32);
    sum_of_sums += sum;
  };
  const R_xlen_t n = Rf_xlength(column);
  if (TYPEOF(column) == REALSXP) {
    const double* x = REAL_RO(column);
    for (R_xlen_t i = 0; i < n; ++i) {
      std::uint64_t bits = 1;
      if (!std::isnan(x[i])) std::memcpy(&bits, x + i, sizeof bits);
      take(bits);
    }
  } else if (TYPEOF(column) == INTSXP) {
    for (R_xlen_t i = 0; i < n; ++i) take(static_cast<std::uint32_t>(INTEGER_ELT(column, i)));
  } else if (TYPEOF(column) == LGLSXP) {
    for (R_xlen_t i = 0; i < n; ++i) take(static_cast<std::uint32_t>(LOGICAL_ELT(column, i)));
  } else if (TYPEOF(column) == STRSXP) {
    // Only ASCII counts, since R may recode the rest when it reads a saved fit.
    for (R_xlen_t i = 0; i < n; ++i) {
      std::uint64_t bits = 1;
      for (const char* at = CHAR(STRING_ELT(column, i)); *at != 0; ++at) {
        const auto byte = static_cast<unsigned char>(*at);
        if (byte < 128) bits = 131 * bits + byte;
      }
      take(bits);
    }
  }
  return static_cast<double>((sum + 3 * sum_of_sums) % ((std::uint64_t{1} << 52) - 47));
}

// Where the lowest values are, from the lowest and counting from one.
std::vector<int> core_lowest(const Rcpp::NumericVector& values, int count) {
  std::priority_queue<std::pair<double, int>> lowest;
  for (int i = 0, n = static_cast<int>(values.size()); i < n && count > 0; ++i) {
    const bool full = static_cast<int>(lowest.size()) == count;
    if (std::isnan(values[i]) || (full && values[i] >= lowest.top().first)) continue;
    if (full) lowest.pop();
    lowest.emplace(values[i], i + 1);
  }
  std::vector<int> out(lowest.size());
  for (auto at = out.rbegin(); at != out.rend(); ++at, lowest.pop()) *at = lowest.top().second;
  return out;
}
