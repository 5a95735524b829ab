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

// One sequence. Unless the model is `dynamic`, Z and T are known, and no state need be smoothed.
template <class T>
class Scorer {
 public:
  Scorer(const Series& series, const System<T>& system, Rows rows, bool dynamic, Monitor& monitor)
      : series_(series),
        system_(system),
        rows_(rows),
        m_(series.states),
        dynamic_(dynamic),
        monitor_(monitor),
        kalman_(series, system, rows),
        back_(m_),
        state_(series.width(), T(0.0)),
        work_(m_) {}

  // The log-likelihood. `densities` takes that of each row.
  T filter(T* densities = nullptr) {
    auto state = kalman_.first_state();
    T sum = 0.0;
    for (Index t = 0; t < rows_.count; ++t, kalman_.advance(state)) {
      if (t % kBlock == 0) monitor_.check();
      T own = 0.0;
      for (Index i = 0; i < length(series_.y); ++i) own += kalman_.observe(t, i, state);
      sum += own;
      if (densities != nullptr) densities[t] = own;
      if (!dynamic_) continue;
      kept_.insert(kept_.end(), state.mean.begin(), state.mean.end());
      kept_.insert(kept_.end(), state.covariance.data(), state.covariance.data() + m_ * m_);
    }
    return sum;
  }

  // After the filter. `moments` may be null.
  void add_score(double weight, System<T>& out, SmoothedMoments* moments) {
    for (Index t = rows_.count - 1; t >= 0; --t) {
      if (t % kBlock == 0) monitor_.check();
      add_spread(weight, out.shocks);
      for (Index j = m_; j < series_.width(); ++j) state_[j] = series_.x[j - m_][rows_.first + t];
      if (dynamic_) {
        smooth_state(t, weight, out.transition);
      } else {
        retreat();
      }
      if (moments != nullptr) add_moments(t, weight, *moments);
      for (Index i = length(series_.y) - 1; i >= 0; --i) {
        if (std::isnan(kalman_.step(t, i).diffuse)) continue;
        kalman_.undo(t, i, back_);
        add_response(t, i, weight, out);
        if (moments == nullptr) continue;
        moments->counts[i] += weight;
        moments->precisions[i] += weight * value_of(back_.d);
      }
    }
    add_spread(weight, out.initial);
    if (moments != nullptr) moments->sequences += weight;
  }

 private:
  void retreat() {
    kalman_.retreat(back_.r);
    kalman_.retreat(back_.n);
  }

  // The gradient for a covariance that is added to the state's.
  void add_spread(double weight, Square<T>& out) const {
    for (Index a = 0; a < m_; ++a) {
      for (Index b = 0; b < m_; ++b)
        out(a, b) += 0.5 * weight * (back_.r[a] * back_.r[b] - back_.n(a, b));
    }
  }

  void smooth_state(Index t, double weight, Square<T>& transition) {
    const T* filtered = &kept_[t * m_ * (m_ + 1)];
    covariance_.reset(m_);
    std::copy_n(filtered + m_, m_ * m_, &covariance_(0, 0));
    const std::vector<T> next = back_.r;
    const Square<T> cross = product(back_.n, product(system_.transition, covariance_));
    retreat();
    Kalman<T>::times(covariance_, back_.r.data(), state_.data());
    for (Index a = 0; a < m_; ++a) state_[a] += filtered[a];
    for (const auto& [a, b] : series_.moves)
      transition(a, b) += weight * (next[a] * state_[b] - cross(a, b));
  }

  // The covariance is the filter's after this response, and is left as it was before it.
  void add_response(Index t, Index i, double weight, System<T>& out) {
    out.noise[i] += 0.5 * weight * (back_.u * back_.u - back_.d);
    T* weights = &out.weights[i * series_.width()];
    const T u = weight * back_.u;
    for (Index j = dynamic_ ? 0 : m_; j < series_.width(); ++j) weights[j] += u * state_[j];
    if (!dynamic_) return;
    const T* gain = kalman_.gain(t, i);
    Kalman<T>::times(covariance_, back_.pulled.data(), work_.data());
    for (Index a = 0; a < m_; ++a) {
      weights[a] += weight * (work_[a] - gain[a]);
      const T spread = kalman_.step(t, i).variance * gain[a];
      for (Index b = 0; b < m_; ++b) covariance_(a, b) += spread * gain[b];
    }
  }

  void add_moments(Index t, double weight, SmoothedMoments& out) const {
    const Square<T> learnt =
        dynamic_ ? product(covariance_, product(back_.n, covariance_)) : Square<T>();
    const bool departs = t + 1 < rows_.count;
    if (departs) out.moves += weight;
    const Index first = dynamic_ ? 0 : m_;
    for (Index a = first; a < series_.width(); ++a) {
      for (Index b = first; b < series_.width(); ++b) {
        const bool hidden = a < m_ && b < m_;
        const double own = weight * value_of(state_[a] * state_[b] +
                                             (hidden ? covariance_(a, b) - learnt(a, b) : 0.0));
        out.all(a, b) += own;
        if (hidden && departs) out.departures(a, b) += own;
        for (Index i = 0; i < length(series_.y); ++i) {
          if (std::isnan(kalman_.step(t, i).diffuse)) out.missed[i](a, b) += own;
        }
      }
    }
  }

  const Series& series_;
  const System<T>& system_;
  Rows rows_;
  Index m_;
  bool dynamic_;
  Monitor& monitor_;
  Kalman<T> kalman_;
  typename Kalman<T>::Adjoint back_;
  std::vector<T> kept_;   // each row's filtered mean and covariance
  std::vector<T> state_;  // smoothed, and then the covariates
  std::vector<T> work_;
  Square<T> covariance_;
};

}  // namespace emlaplace
