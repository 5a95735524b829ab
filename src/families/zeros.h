#pragma once

#include "families/density.h"

namespace emlaplace {

// The density with its zeros changed, in the way that the spec's "zeros" names.
DensitySpec with_zeros(Reader& spec, const DensitySpec& base);

}  // namespace emlaplace
