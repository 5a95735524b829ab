// Exponentials and logarithms over a block of rows.
#pragma once

#include "kernels/simd.h"

namespace emlaplace::simd {

EMLAPLACE_KERNEL void exp_column(const double* x, Index n, double* out) {
  for (Index t = 0; t < n; t += kWidth) {
    const Vec power = load(x + t);
    store(out + t, power > 709.0 ? splat(kInfinity) : exp(power));
  }
}

EMLAPLACE_KERNEL void log_column(const double* x, Index n, double* out) {
  for (Index t = 0; t < n; t += kWidth) store(out + t, log(load(x + t)));
}

EMLAPLACE_KERNEL void shifted_exp(double* logs, Index k, Index n, double* shift) {
  for (Index t = 0; t < n; t += kWidth) {
    Vec largest = splat(-1e300);
    for (Index c = 0; c < k; ++c) largest = larger(load(logs + c * kStride + t), largest);
    store(shift + t, largest);
  }
  for (Index c = 0; c < k; ++c) {
    double* column = logs + c * kStride;
    for (Index t = 0; t < n; t += kWidth)
      store(column + t, exp(load(column + t) - load(shift + t)));
  }
}

EMLAPLACE_KERNEL double softmax(double* logs, Index k, const double* w, Index n,
                                double* log_total) {
  shifted_exp(logs, k, n, log_total);
  Vec weighted{};
  for (Index t = 0; t < n; t += kWidth) {
    Vec mass{};
    for (Index c = 0; c < k; ++c) mass += load(logs + c * kStride + t);
    const Vec weight = load(w + t);
    const Vec scale = weight / larger(splat(1.0), mass);
    for (Index c = 0; c < k; ++c)
      store(logs + c * kStride + t, scale * load(logs + c * kStride + t));
    const Vec row = load(log_total + t) + log(mass);
    store(log_total + t, row);
    weighted += weight > 0.0 ? weight * row : Vec{};
  }
  return total(weighted);
}

// Each row's total lies between 1 and k, so a lane's can be multiplied and take one logarithm.
EMLAPLACE_KERNEL double plain_softmax(double* logs, Index k) {
  constexpr Index kRun = 16 * kWidth;
  double shift[kBlock];
  shifted_exp(logs, k, kBlock, shift);
  Vec sum{};
  for (Index first = 0; first < kBlock; first += kRun) {
    Vec product = splat(1.0);
    for (Index t = first; t < first + kRun; t += kWidth) {
      Vec mass{};
      for (Index c = 0; c < k; ++c) mass += load(logs + c * kStride + t);
      const Vec scale = 1.0 / larger(splat(1.0), mass);
      for (Index c = 0; c < k; ++c)
        store(logs + c * kStride + t, scale * load(logs + c * kStride + t));
      product *= mass;
      sum += load(shift + t);
    }
    sum += log(product);
  }
  return total(sum);
}

EMLAPLACE_KERNEL double probabilities(double* logs, Index k, Index baseline, Index n) {
  // Usually the odds themselves are in range, and the baseline's are one.
  Vec largest{};
  for (Index c = 0; c < k; ++c) {
    for (Index t = 0; c != baseline && t < n; t += kWidth)
      largest = larger(load(logs + c * kStride + t), largest);
  }
  if (total(largest) < 600) {
    for (Index c = 0; c < k; ++c) {
      double* column = logs + c * kStride;
      for (Index t = 0; t < n; t += kWidth)
        store(column + t, c == baseline ? splat(1) : exp(load(column + t)));
    }
  } else {
    double shift[kBlock];
    shifted_exp(logs, k, n, shift);
  }
  Vec least = splat(1);
  for (Index t = 0; t < n; t += kWidth) {
    Vec mass{};
    for (Index c = 0; c < k; ++c) mass += load(logs + c * kStride + t);
    const Vec scale = 1.0 / mass;
    for (Index c = 0; c < k; ++c) {
      const Vec own = scale * load(logs + c * kStride + t);
      store(logs + c * kStride + t, own);
      least = least < own ? least : larger(own, Vec{});
    }
  }
  double out = 1;
  for (Index lane = 0; lane < kWidth; ++lane) out = least[lane] < out ? least[lane] : out;
  return out;
}

}  // namespace emlaplace::simd
