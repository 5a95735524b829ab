// The processor's rate of multiply-adds, with nothing to wait for.
// [[Rcpp::plugins(cpp17)]]
#include <Rcpp.h>

#include <chrono>
#include <thread>

namespace {

constexpr long kRounds = 20000000;
constexpr int kChains = 12;

using Vec2 = double __attribute__((vector_size(16)));
using Vec4 = double __attribute__((vector_size(32)));
using Vec8 = double __attribute__((vector_size(64)));

template <class Vec>
__attribute__((always_inline)) inline double spin() {
  constexpr int kWidth = sizeof(Vec) / sizeof(double);
  volatile double seed = 0.5;
  const Vec factor = seed - Vec{};
  Vec sums[kChains];
  for (Vec& sum : sums) sum = seed - Vec{};
  for (long round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (Vec& sum : sums) sum = sum * factor + factor;
  }
  for (const Vec& sum : sums) {
    for (int lane = 0; lane < kWidth; ++lane) seed = seed + sum[lane];
  }
  return static_cast<double>(kRounds) * kChains * kWidth;
}

#ifdef __x86_64__
__attribute__((target("avx512f"))) double spin_avx512() { return spin<Vec8>(); }
__attribute__((target("avx2,fma"))) double spin_avx2() { return spin<Vec4>(); }
#endif

double spin_widest() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return spin_avx512();
  if (__builtin_cpu_supports("fma")) return spin_avx2();
#endif
  return spin<Vec2>();
}

}  // namespace

// [[Rcpp::export]]
double multiply_add_rate(int threads) {
  const auto began = std::chrono::steady_clock::now();
  std::vector<std::thread> others;
  for (int i = 1; i < threads; ++i) others.emplace_back(spin_widest);
  const double done = spin_widest();
  for (std::thread& other : others) other.join();
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
  return done * threads / spent.count();
}
