// The Kalman filter and its backward pass, for any scalar type (Durbin and Koopman, 2012, chapters
// 4 and 6). Responses are taken one at a time, so any pattern of gaps is allowed and no matrix is
// inverted. Covariances are updated in Joseph's form, which keeps them positive. Means, errors and
// r are affine functions of the diffuse start, with a row of `columns()` for each: see start.h.
//
// Backward, r is the gradient of the log-likelihood for the state's mean and N is minus its
// Hessian. The smoothed moments are linear in these, so the EM gradient needs no division by a
// variance, and stays exact where one vanishes.
#pragma once

#include "kalman/start.h"
#include "pass/block.h"

namespace emlaplace {

// One sequence.
template <class T>
class Kalman {
 public:
  // A combination of the states.
  using Weights = std::vector<std::pair<Index, T>>;

  struct State {
    std::vector<T> mean;
    Square<T> covariance;
  };

  struct Adjoint {
    Adjoint(Index m, Index columns) : r(m * columns, T(0.0)), n(m), pulled(m), u(columns, T(0.0)) {}

    std::vector<T> r;
    Square<T> n;
    // Of the last step: N times its gain, and its noise's counterparts of r and N.
    std::vector<T> pulled;
    std::vector<T> u;
    T d;
  };

  Kalman(const Series& series, const System<T>& system, Rows rows)
      : series_(series),
        system_(system),
        rows_(rows),
        m_(series.states),
        d_(length(series.y)),
        b_(length(series.diffuse)),
        forgotten_(rows.count),
        start_(series),
        variances_(rows.count * d_),
        errors_(rows.count * d_ * columns(), T(0.0)),
        gains_(rows.count * d_ * m_),
        spread_(m_),
        half_(m_) {}

  Index columns() const { return b_ + 1; }
  // The columns before this one are zero in row t.
  Index first(Index t) const { return t < forgotten_ ? 0 : b_; }
  const DiffuseStart<T>& start() const { return start_; }

  State first_state() const {
    State state{std::vector<T>(m_ * columns(), T(0.0)), system_.initial};
    for (Index j = 0; j < b_; ++j) state.mean[series_.diffuse[j] * columns() + j] = 1.0;
    return state;
  }

  bool seen(Index t, Index i) const { return !std::isnan(series_.y[i][rows_.first + t]); }
  const T& variance(Index t, Index i) const { return variances_[t * d_ + i]; }
  const T* gain(Index t, Index i) const { return &gains_[(t * d_ + i) * m_]; }

  // Those of one response in one row. They last until the next call.
  const Weights& weights(Index t, Index i) {
    z_.clear();
    for (const Index a : series_.seen[i]) {
      const double* carrier = series_.carriers[a];
      const T& own = system_.weights[i * series_.width() + a];
      z_.emplace_back(a, carrier != nullptr ? own * carrier[rows_.first + t] : own);
    }
    return z_;
  }

  // What the covariates add to a response.
  T effect(Index t, Index i) const {
    const T* own = &system_.weights[i * series_.width()] + m_;
    T sum = 0.0;
    for (Index j = 0; j < length(series_.x); ++j) sum += own[j] * series_.x[j][rows_.first + t];
    return sum;
  }

  // The typical size of a combination's diffuse part.
  double scale(const Weights& z) const {
    double sum = 0;
    for (const auto& [a, weight] : z) sum += std::abs(value_of(weight)) * series_.sizes[a];
    return sum;
  }

  // Writes A z, and returns z' A z.
  static T times(const Square<T>& a, const Weights& z, T* out) {
    std::fill_n(out, a.size(), T(0.0));
    for (const auto& [i, weight] : z) add_scaled(weight, &a(i, 0), a.size(), out);
    T form = 0.0;
    for (const auto& [i, weight] : z) form += weight * out[i];
    return form;
  }

  // Takes in one response, and returns its log-density given all before it.
  T observe(Index t, Index i, State& state) {
    if (!seen(t, i)) return 0.0;
    const Weights& z = weights(t, i);
    const Index from = first(t);
    const Index count = columns() - from;
    T* error = &errors_[(t * d_ + i) * columns()];
    T* gain = &gains_[(t * d_ + i) * m_];
    error[b_] = series_.y[i][rows_.first + t] - effect(t, i);
    for (const auto& [a, weight] : z) {
      add_scaled<T>(-weight, &state.mean[a * columns() + from], count, error + from);
    }
    Square<T>& p = state.covariance;
    const T& variance = variances_[t * d_ + i] = system_.noise[i] + times(p, z, spread_.data());
    const T precision = 1.0 / variance;
    for (Index a = 0; a < m_; ++a) {
      gain[a] = spread_[a] * precision;
      add_scaled(gain[a], error + from, count, &state.mean[a * columns() + from]);
    }
    for (Index a = 0; a < m_; ++a) {
      T rest = -(system_.noise[i] * gain[a]);
      for (const auto& [b, weight] : z) rest += (p(a, b) - gain[a] * spread_[b]) * weight;
      for (Index b = 0; b <= a; ++b) p(a, b) = p(a, b) - gain[a] * spread_[b] - rest * gain[b];
    }
    mirror(p);
    work_.assign(error, error + columns());
    return start_.learn(work_.data(), from, variance, scale(z));
  }

  // From row t to the next.
  void advance(Index t, State& state) {
    carry<false>(first(t), state.mean);
    carry<false>(state.covariance);
    add_scaled(T(1.0), system_.shocks.data(), m_ * m_, &state.covariance(0, 0));
    if (t % 16 == 15 && first(t) < b_ && has_forgotten(state)) forgotten_ = t + 1;
  }

  // After the filter, makes the errors functions of standard normals, given all the rows.
  void standardise_errors() {
    for (Index step = 0; b_ > 0 && step < forgotten_ * d_; ++step) {
      start_.standardise(&errors_[step * columns()], 0);
    }
  }

  // Back over a response that was seen.
  void undo(Index t, Index i, Adjoint& back) {
    const Weights& z = weights(t, i);
    const T* own = gain(t, i);
    const Index from = first(t);
    const Index count = columns() - from;
    const T precision = 1.0 / variance(t, i);
    std::fill(back.pulled.begin(), back.pulled.end(), T(0.0));
    for (Index c = from; c <= b_; ++c)
      back.u[c] = errors_[(t * d_ + i) * columns() + c] * precision;
    for (Index a = 0; a < m_; ++a) {
      add_scaled(own[a], &back.n(a, 0), m_, back.pulled.data());
      add_scaled<T>(-own[a], &back.r[a * columns() + from], count, &back.u[from]);
    }
    back.d = precision + dot(own, back.pulled.data(), m_);
    for (const auto& [a, weight] : z) {
      add_scaled(weight, &back.u[from], count, &back.r[a * columns() + from]);
      add_scaled<T>(-weight, back.pulled.data(), m_, &back.n(a, 0));
      for (Index b = 0; b < m_; ++b) back.n(b, a) -= weight * back.pulled[b];
      for (const auto& [b, other] : z) back.n(a, b) += back.d * weight * other;
    }
  }

  // From the row after t back to it.
  void retreat(Index t, Adjoint& back) {
    carry<true>(first(t), back.r);
    carry<true>(back.n);
  }

 private:
  static void mirror(Square<T>& x) {
    for (Index a = 1; a < x.size(); ++a) {
      for (Index b = 0; b < a; ++b) x(b, a) = x(a, b);
    }
  }

  // Whether the mean no longer depends on the start, to far below rounding.
  bool has_forgotten(const State& state) const {
    for (Index a = 0; a < m_; ++a) {
      const double least = 1e-20 * sqrt(value_of(state.covariance(a, a)));
      for (Index j = 0; j < b_; ++j) {
        const double size = series_.sizes[series_.diffuse[j]];
        if (!(std::abs(value_of(state.mean[a * columns() + j])) * size <= least)) return false;
      }
    }
    return true;
  }

  // Multiplies by T, or by its transpose.
  template <bool Transpose>
  void carry(Index from, std::vector<T>& x) {
    work_.assign(x.size(), T(0.0));
    for (const auto& [a, b] : series_.moves) {
      add_scaled(system_.transition(a, b), &x[(Transpose ? a : b) * columns() + from],
                 columns() - from, &work_[(Transpose ? b : a) * columns() + from]);
    }
    x.swap(work_);
  }

  template <bool Transpose>
  void carry(Square<T>& x) {
    half_.reset(m_);
    for (const auto& [a, b] : series_.moves) {
      add_scaled(system_.transition(a, b), &x(Transpose ? a : b, 0), m_,
                 &half_(Transpose ? b : a, 0));
    }
    x.reset(m_);
    for (const auto& [a, b] : series_.moves) {
      const Index to = Transpose ? b : a;
      const T entry = system_.transition(a, b);
      for (Index c = 0; c <= to; ++c) x(to, c) += entry * half_(c, Transpose ? a : b);
    }
    mirror(x);
  }

  const Series& series_;
  const System<T>& system_;
  Rows rows_;
  Index m_;
  Index d_;
  Index b_;
  Index forgotten_;  // the first row whose mean does not depend on the start
  DiffuseStart<T> start_;
  std::vector<T> variances_;
  std::vector<T> errors_;
  std::vector<T> gains_;
  Weights z_;
  std::vector<T> spread_;
  std::vector<T> work_;
  Square<T> half_;
};

}  // namespace emlaplace
