// Jumps between a posterior's modes. Each point belongs to the mode whose Gaussian gives it most
// density, and a jump takes it to the point that lies likewise about another.
#pragma once

#include "sampler/nuts.h"

namespace emlaplace {

struct Mode {
  Vector centre;
  Matrix root;  // of its covariance
  Matrix inverse_root;
  double log_volume;  // the logarithm of the root's determinant
  double log_mass;
};

class Jumper {
 public:
  // The modes must outlive this.
  explicit Jumper(const std::vector<Mode>& modes) : modes_(modes) {}

  Index home(const Vector& theta) const {
    Index best = 0;
    double most = -kInfinity;
    for (Index m = 0; m < length(modes_) && length(modes_) > 1; ++m) {
      const double height =
          modes_[m].log_mass - modes_[m].log_volume - standard(m, theta).squaredNorm() / 2;
      if (height > most) std::tie(most, best) = std::pair(height, m);
    }
    return best;
  }

  // One Metropolis step. It is its own reverse, so only the change of volume needs allowing for.
  bool jump(Point& at, const Nuts::Target& target, Random& random) const {
    if (length(modes_) < 2) return false;
    const Index from = home(at.theta);
    const Index to = (from + 1 + random.below(length(modes_) - 1)) % length(modes_);
    const Vector theta = modes_[to].centre + modes_[to].root.lazyProduct(standard(from, at.theta));
    if (home(theta) != to) return false;
    Point next = target(theta);
    const double gain =
        next.objective - at.objective + modes_[to].log_volume - modes_[from].log_volume;
    if (!next.valid() || !(random.uniform() < std::exp(gain))) return false;
    at = std::move(next);
    return true;
  }

 private:
  Vector standard(Index m, const Vector& theta) const {
    const Vector gap = theta - modes_[m].centre;
    return modes_[m].inverse_root.lazyProduct(gap);
  }

  const std::vector<Mode>& modes_;
};

}  // namespace emlaplace
