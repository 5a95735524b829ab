#include "kalman/describe.h"

#include "kalman/filter.h"

namespace emlaplace {

namespace {

using Filter = Kalman<double>;

// The law of one combination of the states, given the diffuse start.
class Combination {
 public:
  Combination(const Filter& filter, const Filter::State& state, const Filter::Weights& z,
              double shift)
      : mean_(filter.columns(), 0.0),
        spread_(state.covariance.size()),
        variance_(Filter::times(state.covariance, z, spread_.data())),
        scale_(filter.scale(z)) {
    mean_.back() = shift;
    for (const auto& [a, weight] : z)
      add_scaled(weight, &state.mean[a * length(mean_)], length(mean_), mean_.data());
  }

  // From given the earlier rows, to given all.
  Combination& smooth(const Filter::Adjoint& back) {
    const Index m = length(spread_);
    for (Index a = 0; a < m; ++a) {
      add_scaled(spread_[a], &back.r[a * length(mean_)], length(mean_), mean_.data());
      variance_ -= spread_[a] * dot(&back.n(a, 0), spread_.data(), m);
    }
    return *this;
  }

  // Integrates the start out.
  void write(const Filter& filter, double noise, Index row, Index column,
             StateResults::Normal& out) {
    const bool known = filter.start().standardise(mean_.data(), scale_);
    const double more = dot(mean_.data(), mean_.data(), length(mean_) - 1);
    out.mean(row, column) = mean_.back();
    out.variance(row, column) = known ? std::max(variance_, 0.0) + more + noise : kInfinity;
  }

 private:
  Reals mean_;
  Reals spread_;  // its covariance with the states
  double variance_;
  double scale_;
};

std::vector<Filter::Weights> sparse_views(const StateViews& views, Index m) {
  std::vector<Filter::Weights> out(views.shown.size());
  for (Index j = 0; j < length(out); ++j) {
    for (Index a = 0; a < m; ++a) {
      if (views.shown[j][a] != 0) out[j].emplace_back(a, views.shown[j][a]);
    }
  }
  return out;
}

// Of the response that was last undone. NaN if it alone settles a part of the start.
double deleted_error(const Filter& filter, const Filter::Adjoint& back) {
  Reals u = back.u;
  filter.start().standardise(u.data(), 0);
  const double precision = back.d - dot(u.data(), u.data(), length(u) - 1);
  return precision > 1e-9 * back.d ? u.back() / sqrt(precision) : kNotANumber;
}

Reals whole_law(const Filter& filter, Filter::State state) {
  const Index m = state.covariance.size();
  const Index columns = filter.columns();
  Reals out;
  for (Index a = 0; a < m; ++a) {
    filter.start().standardise(&state.mean[a * columns], 0);
    out.push_back(state.mean[(a + 1) * columns - 1]);
  }
  for (Index i = 0; i < m * m; ++i) {
    out.push_back(state.covariance(i / m, i % m) +
                  dot(&state.mean[i / m * columns], &state.mean[i % m * columns], columns - 1));
  }
  return out;
}

}  // namespace

void describe_states(const Series& series, const System<double>& system, const StateViews& views,
                     Rows rows, Monitor& monitor, StateResults& out) {
  const Index d = length(series.y);
  const std::vector<Filter::Weights> shown = sparse_views(views, series.states);
  Filter filter(series, system, rows);
  std::vector<Combination> kept;  // for each row, the signals and then what is shown
  Filter::State state = filter.first_state();
  Index settling = rows.first;
  for (Index t = 0, row = rows.first; t < rows.count; filter.advance(t++, state), ++row) {
    monitor.check();
    for (Index i = 0; i < d; ++i) {
      Filter::Weights z = filter.weights(t, i);
      Combination(filter, state, z, filter.effect(t, i))
          .write(filter, system.noise[i], row, i, out.predicted);
      for (auto& [a, weight] : z) weight *= views.signal[a] ? 1 : 0;
      kept.emplace_back(filter, state, z, filter.effect(t, i));
    }
    for (const Filter::Weights& z : shown) kept.emplace_back(filter, state, z, 0);
    const Index rank = filter.start().rank();
    for (Index i = 0; i < d; ++i) out.log_density[row] += filter.observe(t, i, state);
    if (filter.start().rank() > rank) settling = row;
    for (Index j = 0; j < length(shown); ++j) {
      Combination(filter, state, shown[j], 0).write(filter, 0, row, j, out.filtered);
    }
    if (t + 1 == rows.count) out.ends.push_back(whole_law(filter, state));
  }
  out.log_density[settling] += filter.start().log_volume();
  Filter::Adjoint back(series.states, filter.columns());
  for (Index t = rows.count - 1, row = rows.end() - 1; t >= 0; --t, --row) {
    monitor.check();
    filter.retreat(t, back);
    for (Index i = d - 1; i >= 0; --i) {
      if (!filter.seen(t, i)) continue;
      filter.undo(t, i, back);
      out.deleted(row, i) = deleted_error(filter, back);
    }
    for (Index j = length(shown) - 1; j >= -d; --j, kept.pop_back()) {
      kept.back().smooth(back).write(filter, 0, row, j < 0 ? d + j : j,
                                     j < 0 ? out.signal : out.smoothed);
    }
  }
}

}  // namespace emlaplace
