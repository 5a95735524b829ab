// The E-steps of EM's variants, for independent rows.
#include "structures/mixture.h"

namespace emlaplace {

std::vector<Rows> Mixture::batches(Index size) const {
  const Index count = std::max<Index>(1, rows() / size);
  std::vector<Rows> out(count);
  for (Index b = 0; b < count; ++b) {
    out[b] = {b * rows() / count, (b + 1) * rows() / count - b * rows() / count};
  }
  return out;
}

Reals Mixture::hard_statistics() {
  return sum_blocks(statistics_size(), step_work(), [&](Rows rows, Workspace& space, double* sum) {
    double* logs = space.p.zero_columns(k());
    double* r = space.r.zero_columns(k());
    const double* w = load_weights(rows, space.w);
    families_.add_log_density(rows, logs, space.scratch);
    for (Index t = 0; t < rows.count; ++t) {
      Index best = t;
      for (Index i = t; i < k() * kStride; i += kStride) best = logs[i] > logs[best] ? i : best;
      r[best] = w[t];
      sum[0] += w[t] * logs[best];
    }
    families_.accumulate(rows, r, sum, space.scratch);
  });
}

Reals Mixture::sparse_statistics(bool refresh) {
  constexpr double kPlausible = 0.01;
  frozen_.resize(rows() * k());
  return sum_blocks(statistics_size(), step_work(), [&](Rows rows, Workspace& space, double* sum) {
    const Posterior block = posterior(rows, space);
    const double* p = probabilities(rows, block, space);
    for (Index t = 0; t < rows.count; ++t) {
      double* frozen = &frozen_[(rows.first + t) * k()];
      double left = 1;
      double moving = 0;
      for (Index c = 0; c < k(); ++c) {
        const double own = p[c * kStride + t];
        if (refresh) frozen[c] = own * static_cast<double>(k()) < kPlausible ? own : -1;
        left -= std::max(frozen[c], 0.0);
        moving += frozen[c] < 0 ? own : 0;
      }
      for (Index c = 0; moving > 0 && c < k(); ++c) {
        block.r[c * kStride + t] =
            block.w[t] * (frozen[c] < 0 ? p[c * kStride + t] * left / moving : frozen[c]);
      }
    }
    families_.accumulate(rows, block.r, sum, space.scratch);
  });
}

}  // namespace emlaplace
