// Acceleration from the last few steps: limited-memory BFGS that starts from EM's own step.
//
// EM's step is the gradient times the inverse of the complete information. So differences of EM
// steps are that inverse times differences of gradients, which is all that the recursion needs. It
// takes no matrix and no scale, so the units of the data do not matter.
#pragma once

#include <deque>

#include "interface/model.h"

namespace emlaplace {

class Secants {
 public:
  // `boost` is empty, or a guess at what turns EM's step into Newton's. It then takes that step's
  // place in all that follows.
  explicit Secants(const Matrix& boost) : boost_(boost) {}

  void drop_boost() { boost_.resize(0, 0); }
  bool boosted() const { return boost_.size() > 0; }
  void clear() {
    pairs_.clear();
    convex_.resize(0);
  }
  bool empty() const { return pairs_.empty() && convex_.size() == 0 && boost_.size() == 0; }

  void add(const Point& from, const Point& to) {
    Pair pair{to.theta - from.theta, from.gradient - to.gradient,
              (from.update - from.theta) - (to.update - to.theta), 0};
    pair.curvature = pair.move.dot(pair.gradient_fall);
    convex_.resize(0);
    if (!(pair.curvature > 0)) {
      pairs_.clear();
      convex_ = pair.move;
      return;
    }
    const double fraction = pair.gradient_fall.dot(pair.step_fall) / pair.curvature;
    if (fraction > 0) slowest_ = std::min(slowest_, std::max(fraction, 1e-6));
    if (length(pairs_) == kMemory) pairs_.pop_back();
    pairs_.push_front(std::move(pair));
  }

  Vector direction(const Point& at) const {
    Vector step = at.update - at.theta;
    // Where the objective curves upwards, as on the way out of a saddle, keep doubling.
    if (convex_.size() > 0) return at.gradient.dot(convex_) > 0 ? Vector(step + 2 * convex_) : step;
    Vector gradient = at.gradient;
    Reals shares;
    for (const Pair& pair : pairs_) {
      shares.push_back(pair.move.dot(gradient) / pair.curvature);
      gradient -= shares.back() * pair.gradient_fall;
      step -= shares.back() * pair.step_fall;
    }
    if (boost_.size() > 0) step = multiply(boost_, step);
    for (Index i = length(pairs_) - 1; i >= 0; --i) {
      const Pair& pair = pairs_[i];
      step += (shares[i] - pair.gradient_fall.dot(step) / pair.curvature) * pair.move;
    }
    return step;
  }

  // The smallest share of the remaining way that an EM step has been seen to cover.
  double slowest() const { return slowest_; }

 private:
  static constexpr Index kMemory = 10;
  struct Pair {
    Vector move;
    Vector gradient_fall;
    Vector step_fall;
    double curvature;
  };

  Matrix boost_;
  std::deque<Pair> pairs_;  // newest first
  Vector convex_;
  double slowest_ = 1;
};

}  // namespace emlaplace
