// From a linear predictor to a law's raw location.
#pragma once

#include "parameters/scale.h"

namespace emlaplace {

// Null for the link that gives the raw location itself. NaN outside a link's range.
using Link = SecondOrder (*)(const SecondOrder&);

inline SecondOrder logit_of_cloglog(const SecondOrder& x) {
  const SecondOrder hazard = exp(x);
  return value_of(hazard) < 1e-4 ? x + hazard * (0.5 + hazard * (1.0 / 24))
                                 : hazard + log1p(-exp(-hazard));
}

inline SecondOrder logit_of_cauchit(const SecondOrder& x) {
  // Each tail is atan2(1, |x|) / pi, without cancellation.
  const double at = value_of(x);
  const Dual density = 1.0 / (kPi * (1.0 + x.value * x.value));
  const SecondOrder below(Dual(std::atan2(1, -at) / kPi, density.value * x.value.derivative),
                          density * x.derivative);
  SecondOrder above = -below;
  above.value.value = std::atan2(1, at) / kPi;
  return log(below) - log(above);
}

// What a link must do depends on the scale of the location.
inline Link read_link(Reader& spec, Scale location) {
  using X = const SecondOrder&;
  switch (location) {
    case Scale::kPositive:
      return spec.choice<Link>("link", {{"log", nullptr},
                                        {"identity", [](X x) { return log(x); }},
                                        {"inverse", [](X x) { return -log(x); }},
                                        {"sqrt", [](X x) { return 2.0 * log(x); }}});
    case Scale::kProbability:
      return spec.choice<Link>(
          "link", {{"logit", nullptr},
                   {"probit", [](X x) { return log_normal_cdf(x) - log_normal_cdf(-x); }},
                   {"cloglog", logit_of_cloglog},
                   {"loglog", [](X x) { return -logit_of_cloglog(-x); }},
                   {"cauchit", logit_of_cauchit},
                   {"log", [](X x) { return x - log_complement(x); }},
                   {"identity", [](X x) { return log(x) - log1p(-x); }}});
    default:
      return spec.choice<Link>("link", {{"identity", nullptr},
                                        {"log", [](X x) { return exp(x); }},
                                        {"inverse", [](X x) { return 1.0 / x; }},
                                        // These keep to one side of the pole.
                                        {"positive_inverse", [](X x) { return exp(-log(x)); }},
                                        {"negative_inverse", [](X x) { return -exp(-log(-x)); }}});
  }
}

}  // namespace emlaplace
