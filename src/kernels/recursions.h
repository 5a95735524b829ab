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

// K is the number of states, or zero if that is not known in advance.
template <Index K, Index Step>
EMLAPLACE_KERNEL Index recur_by_row(const double* m, Index states, Index count, double* state,
                                    double* c) {
  const Index k = K > 0 ? K : states;
  double few[2 * K + 1];
  double* x = K > 0 ? few : state;
  double* next = x + k;
  for (Index i = 0; K > 0 && i < k; ++i) x[i] = state[i];
  Index lifts = 0;
  for (Index t = 0; t < count; ++t, c += Step, m += Step) {
    EMLAPLACE_UNROLL
    for (Index j = 0; Step < 0 && j < k; ++j) x[j] = c[j * kStride] *= x[j];
    double mass = 0;
    EMLAPLACE_UNROLL
    for (Index j = 0; j < k; ++j) {
      const Index along = (Step > 0 ? k : 1) * kStride;
      const double* line = m + j * (Step > 0 ? 1 : k) * kStride;
      double sum = x[0] * line[0];
      EMLAPLACE_UNROLL
      for (Index i = 1; i < k; ++i) sum += x[i] * line[i * along];
      mass += next[j] = Step > 0 ? sum * c[j * kStride] : sum;
    }
    if (__builtin_expect(Step > 0 && mass < 1, 0)) {
      ++lifts;
      EMLAPLACE_UNROLL
      for (Index j = 0; j < k; ++j) next[j] *= kLift;
    }
    EMLAPLACE_UNROLL
    for (Index j = 0; j < k; ++j) {
      x[j] = next[j];
      if (Step > 0) c[j * kStride] = x[j];
    }
  }
  for (Index i = 0; K > 0 && i < k; ++i) state[i] = x[i];
  return lifts;
}

template <Index Step>
EMLAPLACE_KERNEL Index recur_towards(const double* m, Index k, Index count, double* state,
                                     double* c) {
  const auto run = k == 2   ? recur_by_row<2, Step>
                   : k == 3 ? recur_by_row<3, Step>
                   : k == 4 ? recur_by_row<4, Step>
                            : recur_by_row<0, Step>;
  return run(m, k, count, state, c);
}

EMLAPLACE_KERNEL Index recur_varying(const double* m, Index k, Index count, Index step,
                                     double* state, double* c) {
  return (step > 0 ? recur_towards<1> : recur_towards<-1>)(m, k, count, state, c);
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
