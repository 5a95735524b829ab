#include "sampler/nuts.h"

namespace emlaplace {
namespace {

constexpr Index kMostDepth = 9;
constexpr double kDivergence = 1000;  // an error in the energy

double log_sum(double a, double b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

bool goes_on(const Vector& first, const Vector& last, const Vector& total) {
  return first.dot(total) > 0 && last.dot(total) > 0;
}

}  // namespace

bool Nuts::leap(State& edge, Tree& leaf) {
  edge.momentum += step_ / 2 * edge.force;
  edge.point = target_(edge.point.theta + step_ * root_->lazyProduct(edge.momentum));
  ++report_.steps;
  double loss = kInfinity;
  if (edge.point.valid()) {
    edge.force = root_->transpose().lazyProduct(edge.point.gradient);
    edge.momentum += step_ / 2 * edge.force;
    loss = edge.momentum.squaredNorm() / 2 - edge.point.objective - energy_;
  }
  if (!(loss < kDivergence)) {
    report_.divergent = edge.point.valid() || !confined_;
    return false;
  }
  report_.acceptance += std::min(1.0, std::exp(-loss));
  leaf = {edge.point, edge.momentum, edge.momentum, edge.momentum, -loss};
  return true;
}

// A turn is looked for over the whole, and over each part with one step of the other.
bool Nuts::join(Tree& tree, const Tree& next) {
  const bool parts = goes_on(tree.first, next.first, tree.total + next.first) &&
                     goes_on(tree.last, next.last, next.total + tree.last);
  tree.total += next.total;
  tree.last = next.last;
  tree.log_weight = log_sum(tree.log_weight, next.log_weight);
  return parts && goes_on(tree.first, tree.last, tree.total);
}

bool Nuts::grow(State& edge, Index depth, Tree& tree) {
  if (depth == 0) return leap(edge, tree);
  Tree next;
  if (!grow(edge, depth - 1, tree) || !grow(edge, depth - 1, next)) return false;
  const bool onward = join(tree, next);
  if (random_.uniform() < std::exp(next.log_weight - tree.log_weight)) {
    tree.draw = std::move(next.draw);
  }
  return onward;
}

Nuts::Report Nuts::transition(Point& at, const Matrix& root, double step_size) {
  root_ = &root;
  report_ = {};
  State ahead{at, Vector(root.cols()), root.transpose().lazyProduct(at.gradient)};
  for (Index i = 0; i < root.cols(); ++i) ahead.momentum[i] = random_.normal();
  State behind = ahead;
  energy_ = ahead.momentum.squaredNorm() / 2 - at.objective;
  Tree tree{{}, ahead.momentum, ahead.momentum, ahead.momentum, 0};
  for (Index depth = 0; depth < kMostDepth; ++depth) {
    const bool forward = random_.uniform() < 0.5;
    step_ = forward ? step_size : -step_size;
    tree.first = (forward ? behind : ahead).momentum;
    tree.last = (forward ? ahead : behind).momentum;
    Tree next;
    if (!grow(forward ? ahead : behind, depth, next)) break;
    // The new half is favoured, which moves the draw farther.
    if (random_.uniform() < std::exp(next.log_weight - tree.log_weight)) at = std::move(next.draw);
    if (!join(tree, next)) break;
  }
  report_.acceptance /= static_cast<double>(report_.steps);
  return report_;
}

}  // namespace emlaplace
