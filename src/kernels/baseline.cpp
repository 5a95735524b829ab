#define EMLAPLACE_WIDTH 2
#define EMLAPLACE_TARGET
#include "kernels/table.h"

namespace emlaplace {

const Kernels& baseline_kernels() {
  static constexpr Kernels kTable = make_table("baseline");
  return kTable;
}

}  // namespace emlaplace
