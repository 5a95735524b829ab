#include "families/family.h"

namespace emlaplace {

void Family::scores(Rows /*rows*/, Index /*c*/, double* /*out*/, Scratch& /*scratch*/) const {
  throw std::invalid_argument("a family has no scores");
}

void Family::shift_all(const double* from, const double* to, double* statistics) const {
  for (Index c = 0; c < k_; ++c)
    shift(from + c * width_, to + c * width_, statistics + c * statistics_width_);
}

void Family::add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const {
  double* score = scratch.scores.columns(width_);
  for (Index c = 0; c < k_; ++c) {
    scores(rows, c, score, scratch);
    for (Index s = 0; s < out.sets; ++s) {
      kernels().add_tangents(score, width_, directions.set(s) + c * width_ * kLanes, rows.count,
                             out.set(s) + c * kLaneStride);
    }
  }
}

void Family::add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const {
  double* score = scratch.scores.columns(width_);
  for (Index c = 0; c < k_; ++c) {
    scores(rows, c, score, scratch);
    for (Index s = 0; s < out.sets; ++s) {
      kernels().add_pull_back(score, width_, weights.set(s) + c * kLaneStride, rows.count,
                              out.set(s) + c * width_ * kLanes);
    }
  }
}

}  // namespace emlaplace
