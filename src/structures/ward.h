// Ward's agglomeration of weighted points.
#pragma once

#include <algorithm>
#include <tuple>

#include "base/types.h"

namespace emlaplace {

// `centres` has d numbers for each point in turn. Gives each point one of k groups, by always
// joining the two whose union adds least to the sum of squares. A point of no weight gets group 0.
inline std::vector<Index> ward(Reals centres, Reals weights, Index d, Index k) {
  const Index m = length(weights);
  std::vector<Index> joined(m, -1), nearest(m, -1), alive;
  Reals costs(m, kInfinity);
  for (Index a = 0; a < m; ++a) {
    if (weights[a] > 0) alive.push_back(a);
  }
  const auto find_nearest = [&](Index a) {
    costs[a] = kInfinity;
    for (const Index b : alive) {
      double squares = 0;
      for (Index j = 0; j < d; ++j) {
        const double gap = centres[a * d + j] - centres[b * d + j];
        squares += gap * gap;
      }
      const double cost = squares * weights[a] * weights[b] / (weights[a] + weights[b]);
      if (b != a && !(cost >= costs[a])) std::tie(costs[a], nearest[a]) = std::pair(cost, b);
    }
  };
  for (const Index a : alive) find_nearest(a);
  while (length(alive) > k) {
    const Index a = *std::min_element(alive.begin(), alive.end(),
                                      [&](Index i, Index j) { return costs[i] < costs[j]; });
    const Index b = nearest[a];
    if (b < 0 || joined[b] >= 0) break;
    const double share = weights[b] / (weights[a] += weights[b]);
    for (Index j = 0; j < d; ++j) {
      centres[a * d + j] += share * (centres[b * d + j] - centres[a * d + j]);
    }
    joined[b] = a;
    alive.erase(std::find(alive.begin(), alive.end(), b));
    // A union is never nearer to a third group than the nearer of its parts was.
    for (const Index c : alive) {
      if (c == a || nearest[c] == a || nearest[c] == b) find_nearest(c);
    }
  }
  std::vector<Index> groups(m);
  for (Index a = 0; a < m; ++a) {
    Index root = a;
    while (joined[root] >= 0) root = joined[root];
    const Index place = std::find(alive.begin(), alive.end(), root) - alive.begin();
    groups[a] = place < std::min(k, length(alive)) ? place : 0;
  }
  return groups;
}

}  // namespace emlaplace
