// Recursions along a sequence. Each row waits for the last, so lanes hold states or directions.
#pragma once

#include "kernels/few_states.h"

namespace emlaplace::simd {

EMLAPLACE_KERNEL Index recur(const double* matrix, Index k, Index count, Index step, double least,
                             double* state, double* c) {
  if (k == 2) return recur_few<2>(matrix, count, step, least, state, c);
  if (k == 3) return recur_few<3>(matrix, count, step, least, state, c);
  if (k == 4) return recur_few<4>(matrix, count, step, least, state, c);
  if (k == 5) return recur_few<5>(matrix, count, step, least, state, c);
  const Index width = whole_lanes(k);
  double* next = state + width;
  Index lifts = 0;
  for (Index t = 0; t < count; ++t, c += step) {
    for (Index j = 0; j < k; j += kWidth) {
      Vec even = k % 2 == 1 ? state[k - 1] * load(matrix + (k - 1) * width + j) : Vec{};
      Vec odd{};
      for (Index i = 0; i + 1 < k; i += 2) {
        even += state[i] * load(matrix + i * width + j);
        odd += state[i + 1] * load(matrix + (i + 1) * width + j);
      }
      store(next + j, even + odd);
    }
    double mass = 0;
    for (Index j = 0; j < k; ++j) mass += state[j] = c[j * kStride] *= next[j];
    if (mass < least) {
      ++lifts;
      for (Index j = 0; j < k; ++j) state[j] = c[j * kStride] *= kLift;
    }
  }
  return lifts;
}

// The tangent of the way into state j, averaged over the state that it comes from.
EMLAPLACE_INLINE Vec arrival(const double* back, Index k, const double* before,
                             const double* transition, Index source_step) {
  Vec mean{};
  for (Index i = 0; i < k; ++i) {
    mean += back[i] * (load(before + i * kLaneStride) + load(transition + i * source_step));
  }
  return mean;
}

EMLAPLACE_KERNEL void push_forward(const double* back, Index k, TransitionLanes transitions,
                                   Index first, Index end, double* a) {
  for (Index t = first; t < end; ++t) {
    for (Index lane = 0; lane < kLanes; lane += kWidth) {
      double* now = a + t * kLanes + lane;
      const double* transition = transitions.data + t * transitions.row_step + lane;
      for (Index j = 0; j < k; ++j) {
        add_to(now + j * kLaneStride,
               arrival(back + (t * k + j) * k, k, now - kLanes,
                       transition + j * transitions.column_step, k * transitions.column_step));
      }
    }
  }
}

EMLAPLACE_KERNEL void push_back(const double* back, Index k, TransitionLanes transitions,
                                const double* r, Index first, Index end, double* a, double* out,
                                double* work) {
  const Index source_step = k * transitions.column_step;
  for (Index t = end - 1; t >= first; --t) {
    const double* own = back + t * k * k;
    for (Index lane = 0; lane < kLanes; lane += kWidth) {
      double* before = a + (t - 1) * kLanes + lane;
      const Index row = t * transitions.row_step + lane;
      for (Index j = 0; j < k; ++j) {
        const Vec mean = arrival(own + j * k, k, before,
                                 transitions.data + row + j * transitions.column_step, source_step);
        store(work + j * kWidth,
              load(before + kLanes + j * kLaneStride) - r[j * kStride + t] * mean);
      }
      for (Index i = 0; i < k; ++i) {
        const Vec source = load(before + i * kLaneStride);
        Vec sum{};
        for (Index j = 0; j < k; ++j) {
          const Index at = row + i * source_step + j * transitions.column_step;
          const Vec pair =
              own[j * k + i] * (load(work + j * kWidth) +
                                r[j * kStride + t] * (source + load(transitions.data + at)));
          add_to(out + at, pair);
          sum += pair;
        }
        store(before + i * kLaneStride, sum);
      }
    }
  }
}

}  // namespace emlaplace::simd
