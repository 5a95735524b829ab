// From a linear predictor to a law's location: a log mean, or the logit of a probability.
#pragma once

#include <stdexcept>
#include <string>

#include "math/special.h"

namespace emlaplace {

// Null for the link that is the location itself. NaN outside a link's range.
using Link = SecondOrder (*)(const SecondOrder&);

inline Link find_link(const std::string& name) {
  using X = const SecondOrder&;
  if (name == "log" || name == "logit") return nullptr;
  if (name == "identity") return [](X x) { return log(x); };
  if (name == "inverse") return [](X x) { return -log(x); };
  if (name == "sqrt") return [](X x) { return 2.0 * log(x); };
  if (name == "probit") return [](X x) { return log_normal_cdf(x) - log_normal_cdf(-x); };
  if (name != "cloglog") throw std::invalid_argument("there is no link '" + name + "'");
  return [](X x) {
    const SecondOrder hazard = exp(x);
    return value_of(hazard) < 1e-4 ? x + hazard * (0.5 + hazard * (1.0 / 24))
                                   : hazard + log1p(-exp(-hazard));
  };
}

}  // namespace emlaplace
