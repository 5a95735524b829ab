#include "structures/chain.h"

namespace emlaplace {

double Chain::viterbi(Rows task, Workspace& space, int* path) const {
  std::vector<std::uint16_t> sources(task.count * k());
  Reals best(k(), 0.0);
  Reals next(k());
  double sum = 0;
  Index opened = 0;
  for (Index b = 0; b < task.blocks(); ++b) {
    const Block& block = enter(task, b, space);
    const double* logs = emissions(space, space.logs.columns(k()));
    const Transitions own = transitions(space);
    const Index offset = block.rows.first - task.first;
    for (const Segment& segment : block.segments) {
      if (segment.opens) opened = offset + segment.first;
      for (Index t = segment.first; t < segment.end; ++t) {
        for (Index j = 0; j < k(); ++j) {
          double top = t < segment.first_moved() ? 0 : -kInfinity;
          for (Index i = 0; t >= segment.first_moved() && i < k(); ++i) {
            const double through = best[i] + own.logs[own.at(t, i, j)];
            if (through > top) sources[(offset + t) * k() + j] = static_cast<std::uint16_t>(i);
            top = std::max(top, through);
          }
          next[j] = top + logs[j * kStride + t];
        }
        // Scores are kept near zero, so that a long sequence costs them no precision.
        const double lead = *std::max_element(next.begin(), next.end());
        for (Index j = 0; j < k(); ++j) best[j] = next[j] - lead;
        sum += segment.weight * lead;
      }
      if (!segment.closes) continue;
      Index state = std::max_element(best.begin(), best.end()) - best.begin();
      for (Index t = offset + segment.end - 1; t >= opened; --t) {
        path[t] = static_cast<int>(state);
        state = sources[t * k() + state];
      }
    }
  }
  return sum;
}

Reals Chain::hard_statistics() {
  return sum_tasks(statistics_size(), step_work(), [&](Rows task, Workspace& space, double* sum) {
    std::vector<int> path(task.count);
    sum[0] = viterbi(task, space, path.data());
    for (Index b = 0; b < task.blocks(); ++b) {
      const Block& block = enter(task, b, space);
      const int* state = &path[b * kBlock];
      double* r = space.r.zero_columns(k());
      double* pairs = space.pairs.zero_columns(k() * k());
      for (const Segment& segment : block.segments) {
        for (Index t = segment.first; t < segment.end; ++t) {
          r[state[t] * kStride + t] = segment.weight;
          if (t >= segment.first_moved())
            pairs[(state[t - 1] * k() + state[t]) * kStride + t] = segment.weight;
        }
      }
      accumulate_states(space, r, sum);
      accumulate_pairs(space, pairs, sum);
    }
  });
}

}  // namespace emlaplace
