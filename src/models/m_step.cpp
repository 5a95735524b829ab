// The M-step of a composed model: closed where its families have one, and otherwise Newton's
// method on the auxiliary, which needs only the statistics.
#include "models/composed_model.h"

namespace emlaplace {
namespace {

constexpr Index kMostNewtonSteps = 40;
constexpr Index kMostHalvings = 20;
constexpr double kLongestStep = 2;  // in magnitudes

}  // namespace

// With the mean of their statistics, states that share parameters all get the best for them
// together. Empty if the part has no such states.
Reals ComposedModel::pooled(const Part& part, const Reals& statistics) const {
  if (!spec_.sharing || part.first < spec_.sharing->first) return {};
  const std::vector<Index>& leads = spec_.sharing->leads;
  const Index width = part.family->statistics_width();
  if (length(leads) != part.family->k()) throw std::invalid_argument("a state has no lead");
  Reals out(length(leads) * width, 0.0);
  for (Index c = 0; c < length(leads); ++c) {
    const auto copies = static_cast<double>(std::count(leads.begin(), leads.end(), leads[c]));
    for (Index other = 0; other < length(leads); ++other) {
      const double* own = &statistics[part.first_statistic + other * width];
      for (Index j = 0; leads[other] == leads[c] && j < width; ++j)
        out[c * width + j] += own[j] / copies;
    }
  }
  return out;
}

Vector ComposedModel::m_step(const Vector& theta, const Reals& statistics) const {
  Reals raw = raw_;
  for (const Part& part : structure_->parts()) {
    const Reals shared = pooled(part, statistics);
    part.family->maximise(shared.empty() ? statistics.data() + part.first_statistic : shared.data(),
                          raw.data() + part.first);
  }
  Vector next = contract(raw);
  std::vector<Group> open;
  for (const Group& group : groups_) {
    if (group.step == kClosed) continue;
    open.push_back(group);
    if (group.step == kRefine) continue;
    for (const Index i : group.members) next[i] = theta[i];
  }
  if (!open.empty() && next.allFinite()) newton_steps(next, statistics, open);
  return next;
}

void ComposedModel::newton_steps(Vector& theta, const Reals& statistics,
                                 std::vector<Group> groups) const {
  Vector slope = gradient(theta, statistics);
  for (Index round = 0; round < kMostNewtonSteps && !groups.empty(); ++round) {
    std::vector<bool> movable(size(), false);
    for (const Index i : interior(theta)) movable[i] = true;
    for (Group& group : groups) {
      std::vector<Index>& members = group.members;
      const auto held = [&](Index i) { return !movable[i]; };
      members.erase(std::remove_if(members.begin(), members.end(), held), members.end());
    }
    const std::vector<Matrix> blocks = complete_blocks(theta, statistics, groups);
    const Vector magnitude = magnitudes(theta);
    Vector step = Vector::Zero(size());
    std::vector<Group> unfinished;
    for (Index g = 0; g < length(groups); ++g) {
      const std::vector<Index>& members = groups[g].members;
      if (members.empty()) continue;
      const Vector own_slope = gather(slope, members);
      const Vector own_magnitude = gather(magnitude, members);
      // The ridge keeps a parameter about which nothing is known from following rounding errors.
      Matrix block = blocks[g];
      block.diagonal() += 1e-12 * own_magnitude.cwiseAbs2().cwiseInverse();
      Vector own = solve_uphill(block, own_slope);
      own /= std::max(1.0, own.cwiseQuotient(own_magnitude).cwiseAbs().maxCoeff() / kLongestStep);
      for (Index i = 0; i < own.size(); ++i) step[members[i]] = own[i];
      if (groups[g].step != kOneNewton && own.dot(own_slope) > 1e-13)
        unfinished.push_back(groups[g]);
    }
    // A step that overshoots ends on a slope as steep as the one that it began on.
    const Vector from = theta;
    const Vector first_slope = slope;
    theta = clamp(from + step);
    for (Index halving = 0; halving < kMostHalvings && !unfinished.empty(); ++halving) {
      slope = gradient(theta, statistics);
      bool overshot = false;
      for (const Group& group : unfinished) {
        const Vector own = gather(step, group.members);
        const double begins = own.dot(gather(first_slope, group.members));
        if (own.dot(gather(slope, group.members)) > -0.8 * begins) continue;
        for (const Index i : group.members) step[i] /= 2;
        overshot = true;
      }
      if (!overshot) break;
      theta = clamp(from + step);
    }
    groups = unfinished;
  }
}

bool ComposedModel::collapsed(const Vector& theta) const {
  if (!theta.allFinite()) return true;
  const Reals raw = map().expand(theta.data());
  const std::deque<Part>& parts = structure_->parts();
  return std::any_of(parts.begin(), parts.end(), [&](const Part& part) {
    return part.family->collapsed(raw.data() + part.first);
  });
}

}  // namespace emlaplace
