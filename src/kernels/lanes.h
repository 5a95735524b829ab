// Tangents in kLanes directions at once.
#pragma once

#include "kernels/simd.h"

namespace emlaplace::simd {

EMLAPLACE_KERNEL void add_tangents(const double* scores, Index p, const double* v, Index count,
                                   double* out) {
  // Rows go four at a time; a last, partial group spills into the padding.
  constexpr Index kRows = 4;
  for (Index t = 0; t < count; t += kRows) {
    for (Index lane = 0; lane < kLanes; lane += kWidth) {
      Vec sums[kRows] = {};
      for (Index j = 0; j < p; ++j) {
        const Vec direction = load(v + j * kLanes + lane);
        EMLAPLACE_UNROLL
        for (Index u = 0; u < kRows; ++u) sums[u] += scores[j * kStride + t + u] * direction;
      }
      EMLAPLACE_UNROLL
      for (Index u = 0; u < kRows; ++u) add_to(out + (t + u) * kLanes + lane, sums[u]);
    }
  }
}

EMLAPLACE_KERNEL void add_pull_back(const double* scores, Index p, const double* w, Index count,
                                    double* out) {
  constexpr Index kRows = 4;
  for (Index j = 0; j < p; ++j) {
    const double* score = scores + j * kStride;
    for (Index lane = 0; lane < kLanes; lane += kWidth) {
      Vec sums[kRows] = {};
      Index t = 0;
      for (; t + kRows <= count; t += kRows) {
        EMLAPLACE_UNROLL
        for (Index u = 0; u < kRows; ++u)
          sums[u] += score[t + u] * load(w + (t + u) * kLanes + lane);
      }
      for (; t < count; ++t) sums[0] += score[t] * load(w + t * kLanes + lane);
      add_to(out + j * kLanes + lane, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
  }
}

EMLAPLACE_KERNEL void pull_lanes(const double* w, const double* centre, const double* x, Index step,
                                 Index d, double* out) {
  for (Index lane = 0; lane < kLanes; lane += kWidth) {
    Vec sum{};
    for (Index j = 0; j < d; ++j) {
      const Vec gap = load(centre + j * kLanes + lane) - x[j * step];
      sum += load(w + j * kLanes + lane) * (gap >= -kInfinity ? gap : Vec{});
    }
    store(out + lane, sum);
  }
}

EMLAPLACE_KERNEL void centre_lanes(const double* p, Index k, Index count, double* lanes) {
  for (Index at = 0; at < count * kLanes; at += kWidth) {
    const double* row = p + at / kLanes;
    Vec mean{};
    for (Index c = 0; c < k; ++c) mean += row[c * kStride] * load(lanes + c * kLaneStride + at);
    for (Index c = 0; c < k; ++c) add_to(lanes + c * kLaneStride + at, -mean);
  }
}

EMLAPLACE_KERNEL void scale_lanes(const double* w, Index k, Index count, double* lanes) {
  for (Index c = 0; c < k; ++c) {
    double* column = lanes + c * kLaneStride;
    for (Index at = 0; at < count * kLanes; at += kWidth) {
      store(column + at, w[c * kStride + at / kLanes] * load(column + at));
    }
  }
}

}  // namespace emlaplace::simd
