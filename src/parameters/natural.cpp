#include "parameters/natural.h"

#include <algorithm>

#include "math/special.h"
#include "math/stationary.h"
#include "parameters/correlation.h"

namespace emlaplace {
namespace {

enum Transform { kIdentity, kExp, kLogistic, kAngle, kVariance };

Dual transform(Index kind, const Dual& x) {
  switch (kind) {
    case kExp:
      return exp(x);
    case kLogistic:
      return logistic(x);
    case kVariance:
      return exp(2.0 * x);
    case kAngle:
      return {std::remainder(x.value, 2 * kPi), x.derivative};
    default:
      return x;
  }
}

void correlations(const Dual* z, Index d, Dual* out) {
  Square<Dual> factor;
  correlation_factor(z, d, factor);
  for (Index i = 1; i < d; ++i) {
    for (Index j = 0; j < i; ++j, ++out) {
      *out = 0.0;
      for (Index m = 0; m <= j; ++m) *out += factor(i, m) * factor(j, m);
    }
  }
}

void linear(const Dual* raw, const double* matrix, Index size, Dual* out) {
  for (Index i = 0; i < size; ++i) {
    out[i] = 0.0;
    for (Index j = 0; j < size; ++j) out[i] += matrix[j * size + i] * raw[j];
  }
}

// Appends the stationary law and the mean dwell times.
void describe_chain(const Dual* logs, Index k, std::vector<Dual>& out) {
  const StationaryLaw<Dual> law(logs, k);
  for (Index i = 0; i < k; ++i) out.push_back(law[i]);
  for (Index i = 0; i < k; ++i) {
    Dual leaving = 1e-300;
    for (Index j = 0; j < k; ++j) leaving += j == i ? Dual() : exp(logs[i * k + j]);
    out.push_back(1.0 / leaving);
  }
}

}  // namespace

std::vector<Dual> NaturalScale::operator()(const std::vector<Dual>& raw) const {
  std::vector<Dual> out(raw.size());
  for (Index j = 0; j < length(raw); ++j) out[j] = transform(transforms_.at(j), raw[j]);
  for (const Spec& block : blocks_.items) {
    const Index size = block["size"].count();
    for (const Index first : block["first"].indices()) {
      const std::string& kind = block["kind"].text;
      if (kind == "correlation") correlations(&raw[first], size, &out[first]);
      if (kind == "linear")
        linear(&raw[first], block["basis"].reals(size * size), size, &out[first]);
      for (Index j = 0; kind == "affine" && j < size; ++j) {
        out[first + j] =
            block["origin"].reals(size)[j] + block["span"].reals(size)[j] * out[first + j];
      }
      if (kind == "chain") describe_chain(&raw[first], size, out);
    }
  }
  return out;
}

Reals NaturalScale::stretch(const Reals& raw) const {
  Reals out(raw.size(), 1.0);
  Square<double> factor;
  for (const Spec& block : blocks_.items) {
    if (block["kind"].text != "correlation") continue;
    for (const Index first : block["first"].indices()) {
      correlation_factor(&raw[first], block["size"].count(), factor);
      for (Index i = 1; i < factor.size(); ++i) {
        std::fill_n(&out[first + pairs(i)], i, 1 / factor(i, i));
      }
    }
  }
  return out;
}

}  // namespace emlaplace
