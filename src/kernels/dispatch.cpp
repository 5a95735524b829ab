#include "kernels/kernels.h"

namespace emlaplace {
namespace {

std::vector<const Kernels*> detect() {
  std::vector<const Kernels*> found{&baseline_kernels()};
#ifdef EMLAPLACE_X86_KERNELS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    found.push_back(&avx2_kernels());
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      found.push_back(&avx512_kernels());
    }
  }
#endif
  return found;
}

const Kernels* chosen = available_kernels().back();

}  // namespace

const std::vector<const Kernels*>& available_kernels() {
  static const std::vector<const Kernels*> found = detect();
  return found;
}

const Kernels& kernels() { return *chosen; }

bool use_kernels(const std::string& name) {
  for (const Kernels* variant : available_kernels()) {
    if (name == variant->name) chosen = variant;
  }
  return name == chosen->name;
}

}  // namespace emlaplace
