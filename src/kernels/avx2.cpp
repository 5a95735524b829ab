#include "kernels/kernels.h"

#ifdef EMLAPLACE_X86_KERNELS
#define EMLAPLACE_WIDTH 4
#define EMLAPLACE_TARGET __attribute__((target("avx2,fma")))
#include "kernels/table.h"

namespace emlaplace {

const Kernels& avx2_kernels() {
  static constexpr Kernels kTable = make_table("avx2");
  return kTable;
}

}  // namespace emlaplace
#endif
