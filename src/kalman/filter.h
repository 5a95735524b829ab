// The Kalman filter and its backward pass, for any scalar type (Durbin and Koopman, 2012, chapters
// 5 and 6). Responses are taken one at a time, so any pattern of gaps is allowed and no matrix is
// inverted. Covariances are updated in Joseph's form, which keeps them positive. The diffuse start
// is exact: the infinite part of the covariance is carried apart, until the data have removed it.
//
// Backward, r is the gradient of the log-likelihood for the state's mean and N is minus its
// Hessian. The smoothed moments are linear in these, so the EM gradient needs no division by a
// variance, and stays exact where one vanishes.
#pragma once

#include "kalman/system.h"
#include "pass/block.h"

namespace emlaplace {

// One sequence.
template <class T>
class Kalman {
 public:
  // What one response of one row taught the filter.
  struct Step {
    T error;
    T variance;
    double diffuse;  // the infinite part of the variance; NaN for a gap
  };

  struct State {
    std::vector<T> mean;
    Square<T> covariance;
    Square<double> diffuse;  // empty once it has vanished
  };

  struct Adjoint {
    explicit Adjoint(Index m) : r(m, T(0.0)), n(m), pulled(m) {}

    std::vector<T> r;
    Square<T> n;
    // Of the last step: N times its gain, and its noise's counterparts of r and N.
    std::vector<T> pulled;
    T u;
    T d;
  };

  Kalman(const Series& series, const System<T>& system, Rows rows)
      : series_(series),
        system_(system),
        rows_(rows),
        m_(series.states),
        d_(length(series.y)),
        steps_(rows.count * d_),
        gains_(rows.count * d_ * m_),
        work_(m_),
        half_(m_) {}

  State first_state() const {
    State state{std::vector<T>(m_, T(0.0)), system_.initial, {}};
    for (Index a = 0; a < m_; ++a) {
      if (!series_.diffuse[a]) continue;
      if (state.diffuse.size() == 0) state.diffuse.reset(m_);
      state.diffuse(a, a) = 1;
    }
    return state;
  }

  const Step& step(Index t, Index i) const { return steps_[t * d_ + i]; }
  const T* gain(Index t, Index i) const { return &gains_[(t * d_ + i) * m_]; }
  const T* weights(Index i) const { return &system_.weights[i * series_.width()]; }

  T signal(Index t, Index i, const T* state) const {
    T sum = 0.0;
    for (Index a = 0; a < m_; ++a) sum += weights(i)[a] * state[a];
    for (Index j = 0; j < length(series_.x); ++j)
      sum += weights(i)[m_ + j] * series_.x[j][rows_.first + t];
    return sum;
  }

  // Takes in one response, and returns its log-density given all before it.
  T observe(Index t, Index i, State& state) {
    Step& step = steps_[t * d_ + i];
    const double y = series_.y[i][rows_.first + t];
    step.diffuse = y - y;
    if (std::isnan(y)) return 0.0;
    const T* z = weights(i);
    T* gain = &gains_[(t * d_ + i) * m_];
    step.error = y - signal(t, i, state.mean.data());
    step.variance = system_.noise[i] + times(state.covariance, z, work_.data());
    if (state.diffuse.size() > 0) step.diffuse = observe_diffuse(z, state.diffuse, gain);
    const T precision = 1.0 / step.variance;
    for (Index a = 0; a < m_; ++a) {
      if (step.diffuse == 0) gain[a] = work_[a] * precision;
      state.mean[a] += gain[a] * step.error;
    }
    Square<T>& p = state.covariance;
    for (Index a = 0; a < m_; ++a) {
      T rest = -(system_.noise[i] * gain[a]);
      for (Index b = 0; b < m_; ++b) rest += (p(a, b) -= gain[a] * work_[b]) * z[b];
      for (Index b = 0; b <= a; ++b) p(b, a) = p(a, b) -= rest * gain[b];
    }
    if (step.diffuse > 0) return -0.5 * log(step.diffuse);
    return -0.5 * (kLogTwoPi + log(step.variance) + step.error * step.error * precision);
  }

  // To the next row.
  void advance(State& state) {
    carry<false>(state.mean);
    carry<false>(state.covariance, half_);
    for (Index a = 0; a < m_; ++a) {
      for (Index b = 0; b < m_; ++b) state.covariance(a, b) += system_.shocks(a, b);
    }
    if (state.diffuse.size() == 0) return;
    Square<double> half;
    carry<false>(state.diffuse, half);
    double trace = 0;
    for (Index a = 0; a < m_; ++a) trace += state.diffuse(a, a);
    if (trace < kVanished) state.diffuse.reset(0);
  }

  // Back over a response that was seen.
  void undo(Index t, Index i, Adjoint& back) const {
    const Step& own = step(t, i);
    const T* z = weights(i);
    const T precision = own.diffuse > 0 ? T(0.0) : 1.0 / own.variance;
    back.d = precision + times(back.n, gain(t, i), back.pulled.data());
    back.u = own.error * precision;
    for (Index a = 0; a < m_; ++a) back.u -= gain(t, i)[a] * back.r[a];
    for (Index a = 0; a < m_; ++a) {
      back.r[a] += z[a] * back.u;
      const T rest = back.d * z[a] - back.pulled[a];
      for (Index b = 0; b <= a; ++b)
        back.n(b, a) = back.n(a, b) += rest * z[b] - z[a] * back.pulled[b];
    }
  }

  // Back to the row before.
  void retreat(std::vector<T>& r) { carry<true>(r); }
  void retreat(Square<T>& n) { carry<true>(n, half_); }

  // Writes A x, and returns x' A x.
  template <class S>
  static S times(const Square<S>& a, const S* x, S* out) {
    S form = 0.0;
    for (Index i = 0; i < a.size(); ++i) {
      S sum = 0.0;
      for (Index j = 0; j < a.size(); ++j) sum += a(i, j) * x[j];
      form += (out[i] = sum) * x[i];
    }
    return form;
  }

  // Diffuse elements have weights and moves that are small whole numbers.
  static constexpr double kVanished = 1e-8;

 private:
  double observe_diffuse(const T* z, Square<double>& diffuse, T* gain) const {
    Reals weights(m_), spread(m_);
    for (Index a = 0; a < m_; ++a) weights[a] = value_of(z[a]);
    const double variance = times(diffuse, weights.data(), spread.data());
    if (!(variance > kVanished)) return 0;
    for (Index a = 0; a < m_; ++a) {
      gain[a] = spread[a] / variance;
      for (Index b = 0; b < m_; ++b) diffuse(a, b) -= spread[a] * spread[b] / variance;
    }
    return variance;
  }

  // Calls visit(to, from, entry) for T, or for its transpose.
  template <bool Transpose, class S, class Visit>
  void each_move(Visit visit) const {
    for (const auto& [a, b] : series_.moves) {
      if constexpr (std::is_same_v<S, T>) {
        visit(Transpose ? b : a, Transpose ? a : b, system_.transition(a, b));
      } else {
        visit(Transpose ? b : a, Transpose ? a : b, value_of(system_.transition(a, b)));
      }
    }
  }

  template <bool Transpose>
  void carry(std::vector<T>& x) {
    work_.assign(m_, T(0.0));
    each_move<Transpose, T>(
        [&](Index to, Index from, const T& entry) { work_[to] += entry * x[from]; });
    x.swap(work_);
  }

  template <bool Transpose, class S>
  void carry(Square<S>& x, Square<S>& half) const {
    half.reset(m_);
    each_move<Transpose, S>([&](Index to, Index from, const S& entry) {
      for (Index c = 0; c < m_; ++c) half(to, c) += entry * x(from, c);
    });
    x.reset(m_);
    each_move<Transpose, S>([&](Index to, Index from, const S& entry) {
      for (Index c = to; c < m_; ++c) x(c, to) = x(to, c) += entry * half(c, from);
    });
  }

  const Series& series_;
  const System<T>& system_;
  Rows rows_;
  Index m_;
  Index d_;
  std::vector<Step> steps_;
  std::vector<T> gains_;
  std::vector<T> work_;
  Square<T> half_;
};

}  // namespace emlaplace
