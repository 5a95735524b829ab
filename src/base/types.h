#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace emlaplace {

using Index = std::ptrdiff_t;
using Reals = std::vector<double>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();
constexpr double kPi = 3.14159265358979323846;
constexpr double kLogTwoPi = 1.83787706640934548356;

template <class Container>
Index length(const Container& values) {
  return static_cast<Index>(values.size());
}

}  // namespace emlaplace
