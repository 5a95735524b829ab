// The E-step of a state-space model: the gradient of its auxiliary for each matrix of the system,
// and the smoothed second moments that its complete information needs.
#pragma once

#include "kalman/filter.h"
#include "pass/tasks.h"

namespace emlaplace {

struct SmoothedMoments {
  explicit SmoothedMoments(const Series& series)
      : all(series.width()),
        missed(series.y.size(), all),
        departures(series.states),
        counts(series.y.size(), 0.0),
        precisions(counts) {}

  // Of the states and covariates: over all rows, over each response's gaps, and of the states over
  // the rows that have a next one.
  Square<double> all;
  std::vector<Square<double>> missed;
  Square<double> departures;
  // For each response: its values, and the sum of their precisions given all the other data.
  Reals counts;
  Reals precisions;
  double moves = 0;
  double sequences = 0;
};

// One sequence. Only the `open` states are smoothed. Every product of two affine functions stands
// for its expectation, which is the sum over their columns.
template <class T>
class Scorer {
 public:
  Scorer(const Series& series, const System<T>& system, Rows rows, Monitor& monitor)
      : series_(series),
        system_(system),
        rows_(rows),
        m_(series.states),
        monitor_(monitor),
        kalman_(series, system, rows),
        columns_(kalman_.columns()),
        back_(m_, columns_),
        work_(m_) {}

  // The log-likelihood. `densities` takes that of each row.
  T filter(T* densities = nullptr) {
    auto state = kalman_.first_state();
    T sum = 0.0;
    for (Index t = 0; t < rows_.count; kalman_.advance(t++, state)) {
      if (t % kBlock == 0) monitor_.check();
      T own = 0.0;
      for (Index i = 0; i < length(series_.y); ++i) own += kalman_.observe(t, i, state);
      sum += own;
      if (densities != nullptr) densities[t] = own;
      for (const Index a : series_.open) {
        const T* mean = &state.mean[a * columns_];
        kept_.insert(kept_.end(), mean, mean + columns_);
        kept_.insert(kept_.end(), &state.covariance(a, 0), &state.covariance(a, 0) + m_);
      }
    }
    return sum + kalman_.start().log_volume();
  }

  // After the filter. `moments` may be null.
  void add_score(double weight, System<T>& out, SmoothedMoments* moments) {
    kalman_.standardise_errors();
    for (t_ = rows_.count - 1; t_ >= 0; --t_) {
      if (t_ % kBlock == 0) monitor_.check();
      for (const auto& [a, b] : series_.open_shocks)
        out.shocks(a, b) += weight * spread_slope(a, b);
      smooth_states(weight, out.transition);
      if (moments != nullptr) add_moments(weight, *moments);
      for (Index i = length(series_.y) - 1; i >= 0; --i) {
        if (!kalman_.seen(t_, i)) continue;
        kalman_.undo(t_, i, back_);
        add_response(i, weight, out);
        if (moments == nullptr) continue;
        const T lost = dot(back_.u.data(), back_.u.data(), columns_ - 1);
        moments->counts[i] += weight;
        moments->precisions[i] += weight * std::max(value_of(back_.d - lost), 0.0);
      }
    }
    t_ = 0;
    for (Index a = 0; a < m_; ++a) {
      for (Index b = 0; series_.sizes[a] == 0 && b < m_; ++b) {
        if (series_.sizes[b] == 0) out.initial(a, b) += weight * spread_slope(a, b);
      }
    }
    if (moments != nullptr) moments->sequences += weight;
  }

 private:
  T expected(const T* x, const T* y) const {
    const Index from = kalman_.first(t_);
    return dot(x + from, y + from, columns_ - from);
  }

  // The gradient for a covariance that is added to the state's.
  T spread_slope(Index a, Index b) const {
    return 0.5 * (expected(&back_.r[a * columns_], &back_.r[b * columns_]) - back_.n(a, b));
  }

  // Of open state j in this row: its filtered mean, which becomes the smoothed one; and its row of
  // the filter's covariance.
  T* mean(Index j) { return &kept_[(t_ * length(series_.open) + j) * (columns_ + m_)]; }
  T* covariance(Index j) { return mean(j) + columns_; }

  void smooth_states(double weight, Square<T>& transition) {
    const Index count = length(series_.open);
    for (Index j = 0; j < count; ++j) {
      std::fill(work_.begin(), work_.end(), T(0.0));
      for (const auto& [a, b] : series_.moves)
        work_[a] += system_.transition(a, b) * covariance(j)[b];
      kalman_.start().standardise(mean(j), 0);
      for (Index a = 0; a < m_; ++a)
        add_scaled(work_[a], &back_.r[a * columns_], columns_, mean(j));
      for (const auto& [a, b] : series_.open_moves) {
        if (b != series_.open[j]) continue;
        transition(a, b) += weight * (expected(&back_.r[a * columns_], mean(j)) -
                                      dot(&back_.n(a, 0), work_.data(), m_));
      }
    }
    kalman_.retreat(t_, back_);
  }

  // The covariance is the filter's after this response, and is left as it was before it.
  void add_response(Index i, double weight, System<T>& out) {
    const T* u = back_.u.data();
    out.noise[i] += 0.5 * weight * (expected(u, u) - back_.d);
    T* weights = &out.weights[i * series_.width()];
    for (Index j = 0; j < length(series_.x); ++j) {
      weights[m_ + j] += weight * series_.x[j][rows_.first + t_] * back_.u.back();
    }
    const T* gain = kalman_.gain(t_, i);
    for (Index j = 0; j < length(series_.open); ++j) {
      const Index a = series_.open[j];
      weights[a] +=
          weight * (expected(u, mean(j)) + dot(covariance(j), back_.pulled.data(), m_) - gain[a]);
      add_scaled(kalman_.variance(t_, i) * gain[a], gain, m_, covariance(j));
    }
  }

  void add_moments(double weight, SmoothedMoments& out) {
    const bool departs = t_ + 1 < rows_.count;
    if (departs) out.moves += weight;
    const auto add = [&](Index a, Index b, double own) {
      out.all(a, b) += weight * own;
      if (departs && a < m_ && b < m_) out.departures(a, b) += weight * own;
      for (Index i = 0; i < length(series_.y); ++i) {
        if (!kalman_.seen(t_, i)) out.missed[i](a, b) += weight * own;
      }
    };
    const std::vector<Index>& open = series_.open;
    const auto x = [&](Index j) { return series_.x[j][rows_.first + t_]; };
    for (Index j = 0; j < length(open); ++j) {
      for (Index a = 0; a < m_; ++a) work_[a] = dot(&back_.n(a, 0), covariance(j), m_);
      for (Index l = 0; l < length(open); ++l) {
        const T left = covariance(j)[open[l]] - dot(work_.data(), covariance(l), m_);
        add(open[j], open[l], value_of(expected(mean(j), mean(l)) + left));
      }
      for (Index l = 0; l < length(series_.x); ++l) {
        const double own = value_of(mean(j)[columns_ - 1]) * x(l);
        add(open[j], m_ + l, own);
        add(m_ + l, open[j], own);
      }
    }
    for (Index j = 0; j < length(series_.x); ++j) {
      for (Index l = 0; l < length(series_.x); ++l) add(m_ + j, m_ + l, x(j) * x(l));
    }
  }

  const Series& series_;
  const System<T>& system_;
  Rows rows_;
  Index m_;
  Monitor& monitor_;
  Kalman<T> kalman_;
  Index columns_;
  typename Kalman<T>::Adjoint back_;
  Index t_ = 0;          // the row that the backward pass has reached
  std::vector<T> kept_;  // see mean()
  std::vector<T> work_;
};

}  // namespace emlaplace
