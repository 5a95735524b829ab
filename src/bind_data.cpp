// Looking over a column without copying it.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>

// The weighted count, mean, standard deviation and range of the values that are not missing, and
// the first rows (from one; zero for none) that are infinite or not whole.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_describe(const Rcpp::NumericVector& column,
                                  const Rcpp::NumericVector& weights) {
  const double* x = column.begin();
  const double* w = weights.size() == column.size() ? weights.begin() : nullptr;
  const R_xlen_t n = column.size();
  const double* seen = std::find_if(x, x + n, [](double value) { return std::isfinite(value); });
  const double origin = seen < x + n ? *seen : 0;
  double count = 0, sum = 0, missing = 0, infinite = 0, fractional = 0;
  double lowest = R_PosInf, highest = R_NegInf;
  for (R_xlen_t i = n - 1; i >= 0; --i) {
    if (!std::isfinite(x[i])) {
      missing += std::isnan(x[i]) ? 1 : 0;
      if (std::isinf(x[i])) infinite = static_cast<double>(i + 1);
      continue;
    }
    if (std::abs(x[i]) < 1e18 && static_cast<double>(static_cast<long long>(x[i])) != x[i]) {
      fractional = static_cast<double>(i + 1);
    }
    const double weight = w != nullptr ? w[i] : 1;
    if (weight == 0) continue;
    count += weight;
    sum += weight * (x[i] - origin);
    lowest = std::min(lowest, x[i]);
    highest = std::max(highest, x[i]);
  }
  const double mean = origin + sum / count;
  double squares = 0;
  for (R_xlen_t i = 0; i < n; ++i) {
    if (std::isfinite(x[i])) squares += (w != nullptr ? w[i] : 1) * (x[i] - mean) * (x[i] - mean);
  }
  using Rcpp::Named;
  return Rcpp::NumericVector::create(
      Named("count") = count, Named("mean") = mean, Named("sd") = std::sqrt(squares / count),
      Named("min") = lowest, Named("max") = highest, Named("missing") = missing,
      Named("infinite") = infinite, Named("fractional") = fractional);
}
