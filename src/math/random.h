#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>

#include "base/types.h"

namespace emlaplace {

// The standard fixes the generator's stream but not its distributions, so those are spelt out.
class Random {
 public:
  explicit Random(std::uint64_t seed) : generator_(seed) {}

  double uniform() { return static_cast<double>(generator_() >> 11) * 0x1p-53; }

  Index below(Index limit) { return static_cast<Index>(uniform() * static_cast<double>(limit)); }

  // Box and Muller's method.
  double normal() {
    const double radius = std::sqrt(-2 * std::log1p(-uniform()));
    return radius * std::cos(6.283185307179586 * uniform());
  }

  // An index drawn in proportion to the weights whose running totals are given.
  Index pick(const Reals& cumulative) {
    const double point = uniform() * cumulative.back();
    const Index found =
        std::upper_bound(cumulative.begin(), cumulative.end(), point) - cumulative.begin();
    return std::min(found, length(cumulative) - 1);
  }

 private:
  std::mt19937_64 generator_;
};

}  // namespace emlaplace
