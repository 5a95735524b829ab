// The no-U-turn sampler, with multinomial draws from each trajectory (Hoffman and Gelman, 2014;
// Betancourt, 2017). Momenta are in the coordinates that a root of the metric makes standard.
#pragma once

#include <functional>

#include "interface/model.h"
#include "math/random.h"

namespace emlaplace {

class Nuts {
 public:
  // The log density and its gradient.
  using Target = std::function<Point(const Vector&)>;

  struct Report {
    double acceptance = 0;  // the mean over the trajectory
    Index steps = 0;
    bool divergent = false;
  };

  // A `confined` target is undefined outside a region, and to leave that is no divergence.
  Nuts(Target target, Random& random, bool confined)
      : target_(std::move(target)), random_(random), confined_(confined) {}

  // Moves `at` by one trajectory.
  Report transition(Point& at, const Matrix& root, double step_size);

 private:
  struct State {
    Point point;
    Vector momentum;
    Vector force;
  };
  struct Tree {
    Point draw;
    Vector first;  // the momenta at its two ends, and their sum over it
    Vector last;
    Vector total;
    double log_weight = 0;
  };

  // Each is false if the trajectory has turned back or diverged.
  bool leap(State& edge, Tree& leaf);
  bool grow(State& edge, Index depth, Tree& tree);
  static bool join(Tree& tree, const Tree& next);

  Target target_;
  Random& random_;
  bool confined_;
  const Matrix* root_ = nullptr;
  double step_ = 0;
  double energy_ = 0;
  Report report_;
};

}  // namespace emlaplace
