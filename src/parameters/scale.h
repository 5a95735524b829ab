// The maps between one raw parameter, which is unconstrained, and its natural value.
#pragma once

#include "math/special.h"
#include "spec/reader.h"

namespace emlaplace {

enum class Scale {
  kReal,
  kPositive,     // the raw value is the logarithm
  kProbability,  // the logit
  kAngle,        // any angle that is the same on the circle
  kVariance,     // the logarithm of the standard deviation
};

inline std::vector<Scale> read_scales(Reader& spec, const char* key, Index size) {
  return spec.choices<Scale>(key, size,
                             {{"real", Scale::kReal},
                              {"positive", Scale::kPositive},
                              {"probability", Scale::kProbability},
                              {"angle", Scale::kAngle},
                              {"variance", Scale::kVariance}});
}

template <class T>
T to_natural(Scale scale, const T& raw) {
  switch (scale) {
    case Scale::kPositive:
      return exp(raw);
    case Scale::kProbability:
      return logistic(raw);
    case Scale::kVariance:
      return exp(2.0 * raw);
    case Scale::kAngle:
      return raw - value_of(raw) + std::remainder(value_of(raw), 2 * kPi);
    default:
      return raw;
  }
}

// The ends of a range go to infinity, and what lies beyond them to NaN.
inline double to_raw(Scale scale, double natural) {
  switch (scale) {
    case Scale::kPositive:
      return log(natural);
    case Scale::kProbability:
      return log(natural / (1 - natural));
    case Scale::kVariance:
      return log(natural) / 2;
    default:
      return natural;
  }
}

}  // namespace emlaplace
