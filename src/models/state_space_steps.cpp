// A state-space model's complete information, and its M-step.
#include "models/state_space.h"

namespace emlaplace {

class StateSpaceModel::Complete {
 public:
  Complete(const StateSpaceModel& model, const Reals& raw, const SmoothedMoments& moments,
           bool tempered)
      : entries_(model.spec_.entries),
        moments_(moments),
        m_(model.spec_.series.states),
        slopes_(raw.size()) {
    std::vector<Dual> moved(raw.begin(), raw.end());
    const System<Dual> system = model.build(moved);
    for (Index i = 0; i < length(system.noise); ++i) {
      const double most = tempered ? 4 * moments.precisions[i] / moments.counts[i] : kInfinity;
      precisions_.push_back(std::min(1 / system.noise[i].value, most > 0 ? most : kInfinity));
    }
    // States without a shock of their own have no parameters, so any variance serves for them.
    root_ = model.shock_root(raw);
    Square<double> first(m_), lifted = root_;
    for (Index a = 0; a < m_; ++a) {
      for (Index b = 0; b < m_; ++b) first(a, b) = system.initial(a, b).value;
      first(a, a) *= 1 + 1e-12;
      if (root_(a, a) == 0) lifted(a, a) = root_(a, a) = 1;
      if (tempered) lifted(a, a) = std::max(lifted(a, a), 0.03 * sqrt(first(a, a)));
    }
    invert_lower(root_, inverse_);
    Square<double> whitener;
    invert_lower(lifted, whitener);
    lower_crossproduct(whitener, shock_precision_);
    if (!model.spec_.has_stationary()) return;
    cholesky(first);
    invert_lower(first, whitener);
    for (Index j = 0; j < length(raw); ++j) {
      if (!entries_[j].of_states() || !model.spec_.stationary[entries_[j].row]) continue;
      moved[j].derivative = 1;
      const Square<Dual> initial = model.build(moved).initial;
      moved[j].derivative = 0;
      for (Index i = 0; i < m_ * m_; ++i)
        first(i / m_, i % m_) = initial(i / m_, i % m_).derivative;
      slopes_[j] = whiten(whitener, first);
    }
  }

  // Between two raw parameters.
  double operator()(Index j, Index l) const {
    const Entry& a = entries_[j];
    const Entry& b = entries_[l];
    double sum = a.kind == b.kind ? within_kind(a, b) : 0;
    for (Index i = 0; i < slopes_[j].size() * slopes_[l].size(); ++i) {
      sum += 0.5 * moments_.sequences * slopes_[j].data()[i] * slopes_[l].data()[i];
    }
    return sum;
  }

 private:
  double within_kind(const Entry& a, const Entry& b) const {
    if (a.kind == Entry::kMove)
      return shock_precision_(a.row, b.row) * moments_.departures(a.column, b.column);
    if (a.kind == Entry::kShock) {
      double sum = inverse_(b.column, a.row) * inverse_(a.column, b.row);
      for (Index i = 0; a.column == b.column && i < m_; ++i)
        sum += inverse_(i, a.row) * inverse_(i, b.row);
      const auto rate = [&](const Entry& at) { return at.is_log() ? root_(at.row, at.row) : 1; };
      return moments_.moves * sum * rate(a) * rate(b);
    }
    if (a.row != b.row) return 0;
    if (a.kind == Entry::kNoise) return 2 * moments_.counts[a.row];
    return precisions_[a.row] *
           (moments_.all(a.column, b.column) - moments_.missed[a.row](a.column, b.column));
  }

  const std::vector<Entry>& entries_;
  const SmoothedMoments& moments_;
  Index m_;
  Reals precisions_;
  Square<double> root_;
  Square<double> inverse_;
  Square<double> shock_precision_;
  std::vector<Square<double>> slopes_;  // of a stationary P, whitened by it
};

Matrix StateSpaceModel::complete_information(const Vector& theta, const SmoothedMoments& moments,
                                             bool tempered) const {
  const Reals raw = map().expand(theta.data());
  const Complete between(*this, raw, moments, tempered);
  Matrix out = Matrix::Zero(size(), size());
  for (Index j = 0; j < length(raw); ++j) {
    const Index own = map().free_index(j);
    if (own < 0) continue;
    out(own, own) -= prior_.terms()[j](variable(raw[j])).derivative.derivative;
    for (Index l = 0; l < length(raw); ++l) {
      if (map().free_index(l) >= 0) out(own, map().free_index(l)) += between(j, l);
    }
  }
  return out;
}

Vector StateSpaceModel::m_step(const Point& at, const SmoothedMoments& moments) const {
  const Matrix information = complete_information(at.theta, moments, true);
  const Vector magnitude = magnitudes(at.theta);
  std::vector<bool> movable(size(), false), logarithm(size(), false);
  for (const Index i : interior(at.theta)) movable[i] = true;
  for (Index j = 0; j < map().raw_size(); ++j) {
    if (map().free_index(j) >= 0) logarithm[map().free_index(j)] = spec_.entries[j].is_log();
  }
  Vector next = at.theta;
  for (std::vector<Index> members : spec_.groups) {
    members.erase(
        std::remove_if(members.begin(), members.end(), [&](Index i) { return !movable[i]; }),
        members.end());
    if (members.empty()) continue;
    Matrix block = submatrix(information, members);
    block.diagonal() += 1e-9 * gather(magnitude, members).cwiseAbs2().cwiseInverse();
    const Vector step = solve_uphill(block, gather(at.gradient, members));
    // Scoring is exact for a variance itself.
    for (Index i = 0; i < step.size(); ++i) {
      next[members[i]] +=
          logarithm[members[i]] ? 0.5 * log(std::max(1 + 2 * step[i], 1e-3)) : step[i];
    }
  }
  return clamp(next);
}

}  // namespace emlaplace
