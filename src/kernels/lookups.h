// Tables indexed by the codes of categories, with kLanes numbers in each entry.
#pragma once

#include "kernels/simd.h"

namespace emlaplace::simd {

EMLAPLACE_KERNEL void add_lookups(const int* codes, Index items, const double* table, Index count,
                                  double* out) {
  for (Index t = 0; t < count; ++t, codes += items) {
    for (Index lane = 0; lane < kLanes; lane += kWidth) {
      const double* entries = table + lane;
      Vec even = items % 2 == 1 ? load(entries + codes[items - 1] * kLanes) : Vec{};
      Vec odd{};
      for (Index j = 0; j + 1 < items; j += 2) {
        even += load(entries + codes[j] * kLanes);
        odd += load(entries + codes[j + 1] * kLanes);
      }
      add_to(out + t * kLanes + lane, even + odd);
    }
  }
}

EMLAPLACE_KERNEL void add_counts(const int* codes, Index items, const double* w, Index count,
                                 double* table) {
  for (Index t = 0; t < count; ++t, codes += items) {
    for (Index lane = 0; lane < kLanes; lane += kWidth) {
      const Vec weight = load(w + t * kLanes + lane);
      for (Index j = 0; j < items; ++j) add_to(table + codes[j] * kLanes + lane, weight);
    }
  }
}

}  // namespace emlaplace::simd
