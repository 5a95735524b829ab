// The law of a Gaussian's missing values given the others, from its precision matrix.
#pragma once

#include "kernels/kernels.h"
#include "math/pack.h"
#include "parameters/correlation.h"

namespace emlaplace {

template <class T>
T quick_log(const T& x) {
  return log(x);
}
inline Pack quick_log(Pack x) {
  kernels().log(x.at, Pack::kSize, x.at);
  return x;
}

template <class T>
class Conditional {
 public:
  void set(const Square<T>& precision, const std::vector<Index>& missing) {
    const Index m = length(missing);
    block_.reset(m);
    for (Index a = 0; a < m; ++a) {
      for (Index b = 0; b <= a; ++b) block_(a, b) = precision(missing[a], missing[b]);
    }
    cholesky(block_);
    log_root_change = 0.0;
    // The product of two cannot overflow.
    for (Index a = 0; a < m; a += 2) {
      log_root_change += quick_log(a + 1 < m ? block_(a, a) * block_(a + 1, a + 1) : block_(a, a));
    }
    invert_lower(block_, inverse_);
    lower_crossproduct(inverse_, covariance);
  }

  // The laws for one gap and for two, which are most of those in a large table.
  static std::vector<Conditional> for_few_gaps(const Square<T>& precision) {
    std::vector<Conditional> out(pairs(precision.size() + 1));
    for (Index last = 0; last < precision.size(); ++last) {
      for (Index first = 0; first <= last; ++first) {
        out[place(first, last)].set(precision,
                                    first < last ? std::vector{first, last} : std::vector{last});
      }
    }
    return out;
  }
  static Index place(Index first, Index last) { return pairs(last + 1) + first; }

  Square<T> covariance;
  T log_root_change = 0.0;  // what to add to log |C| to get that of the observed values

 private:
  Square<T> block_;
  Square<T> inverse_;
};

}  // namespace emlaplace
