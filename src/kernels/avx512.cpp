#include "kernels/kernels.h"

#ifdef EMLAPLACE_X86_KERNELS
#define EMLAPLACE_WIDTH 8
#define EMLAPLACE_TARGET __attribute__((target("avx512f,avx512dq,avx2,fma")))
#include "kernels/table.h"

namespace emlaplace {

const Kernels& avx512_kernels() {
  static constexpr Kernels kTable = make_table("avx512");
  return kTable;
}

}  // namespace emlaplace
#endif
