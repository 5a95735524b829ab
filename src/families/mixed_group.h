// The algebra of a linear mixed model within its groups.
#pragma once

#include "families/mixed.h"
#include "math/pack.h"
#include "parameters/cholesky.h"

namespace emlaplace {

// One component's view of a pack of groups. With V the covariance of a group's rows and s the
// noise's variance, V^-1 = (I - Z S Z') / s, where s S is the covariance of the effects given the
// rows. Where the noise differs between rows, they are divided by it, and then s is one.
template <class T>
class Mixed::Group {
 public:
  Group(const Mixed& family, const std::vector<T>& raw)
      : family_(family),
        p_(family.p_),
        q_(family.q_),
        m_(family.m_),
        varies_(family.spec_.noise.varies()),
        noise_(&raw[p_], &raw[p_] + m_),
        precision_(varies_ ? T(1.0) : exp(-2.0 * noise_[0])),
        root_(cholesky_factor(&raw[p_ + m_], q_, family.spec_.correlated)),
        shift_(p_),
        w_(family.side_ * family.side_ + 1),
        residual_(p_ + q_),
        effects_(q_),
        work_(q_),
        pull_(q_),
        row_(family.row_width()) {
    for (Index i = 0; i < p_; ++i) shift_[i] = raw[i] - family.spec_.origin[i];
  }

  // Whether a pack has the covariates of the one that was last read, as in a balanced panel. All
  // that depends only on those is then kept.
  bool repeats(Index first) const {
    const auto same = family_.repeats_.begin() + first;
    return !varies_ && first_ >= 0 && first == first_ + Pack::kSize &&
           std::find(same, same + Pack::kSize, 0) == same + Pack::kSize;
  }

  void read(Index first) {
    const bool repeated = repeats(first);
    const Index last = p_ + q_;
    first_ = first;
    if (varies_) {
      weigh_rows();
    } else {
      const Index step = repeated ? family_.side_ : 1;
      for (Index i = repeated ? last : 0; i < length(w_); i += step)
        load(family_.products(i) + first, w_[i]);
    }
    squares_ = w(last, last);
    for (Index i = 0; i < last; ++i) {
      residual_[i] = w(i, last);
      for (Index j = 0; j < p_; ++j) residual_[i] -= w(i, j) * shift_[j];
      if (i < p_) squares_ -= shift_[i] * (residual_[i] + w(i, last));
    }
    if (!repeated) factorise();
    apply_s(&residual_[p_], effects_.data());
  }

  const std::vector<T>& effects() const { return effects_; }
  const T& rows() const { return w_.back(); }
  // After add_gradient(): about how many rows have their noise at its floor, although the effects
  // do not stand in for it.
  const T& withheld() const { return withheld_; }
  // Of the effects, given the rows.
  T covariance(Index i, Index j) const {
    T sum = 0.0;
    for (Index a = 0; a < q_; ++a) sum += half_(a, i) * half_(a, j);
    return sum;
  }

  T log_density() {
    if (!std::exchange(has_constant_, true)) {
      T determinant = 1.0;
      for (Index a = 0; a < q_; ++a) determinant *= lower_(a, a);
      constant_ = -log_sds_ - rows() * (0.5 * kLogTwoPi) - log(determinant);
    }
    T left = squares_;
    for (Index a = 0; a < q_; ++a) left -= residual_[p_ + a] * effects_[a];
    return constant_ - 0.5 * precision_ * left;
  }

  void add_gradient(const T& weight, T* out) {
    if (!std::exchange(has_leverage_, true)) find_leverage();
    T left = squares_;
    T freedom = rows();
    for (Index i = 0; i < p_ + q_; ++i) {
      T rest = residual_[i];
      for (Index a = 0; a < q_; ++a) rest -= w(i, p_ + a) * effects_[a];
      if (i < p_) {
        out[i] += weight * precision_ * rest;
        continue;
      }
      pull_[i - p_] = precision_ * rest;
      left -= effects_[i - p_] * (residual_[i] + rest);
      freedom -= leverage_(i - p_, i - p_);
    }
    if (varies_) {
      add_noise_gradient(weight, out + p_);
    } else {
      out[p_] += weight * (precision_ * left - freedom);
    }
    each_entry([&](Index at, Index i, Index j, const T& rate) {
      for (Index m = j; m < q_; ++m) {
        out[at] += weight * rate * (pull_[i] * pull_[m] - inner_(i, m)) * root_(m, j);
      }
    });
  }

  // Subtracts the expected information from a lower triangle, after add_gradient(). The next pack
  // must not be a repeat.
  void subtract_information(const T& weight, T* out) {
    const Index size = family_.width();
    for (Index i = 0; i < p_; ++i) {
      apply_s(&w(i, p_), pull_.data());
      for (Index j = 0; j <= i; ++j) {
        T sum = w(i, j);
        for (Index a = 0; a < q_; ++a) sum -= pull_[a] * w(j, p_ + a);
        out[i * size + j] -= weight * precision_ * sum;
      }
    }
    T trace = rows();
    turned_.reset(q_);
    lower_.reset(q_);
    for (Index a = 0; a < q_; ++a) {
      trace -= 2 * leverage_(a, a);
      for (Index b = 0; b < q_; ++b) {
        trace += leverage_(a, b) * leverage_(b, a);
        for (Index m = b; m < q_; ++m) turned_(a, b) += inner_(a, m) * root_(m, b);
      }
    }
    Square<T>& both = lower_;  // L' A L, beside A L in turned_
    for (Index a = 0; a < q_; ++a) {
      for (Index b = 0; b < q_; ++b) {
        for (Index m = a; m < q_; ++m) both(a, b) += root_(m, a) * turned_(m, b);
      }
    }
    if (varies_) {
      subtract_noise_information(weight, out);
    } else {
      out[p_ * size + p_] -= 2 * weight * trace;
      each_entry([&](Index at, Index i, Index j, const T& rate) {
        T with_noise = turned_(i, j);
        for (Index m = 0; m < q_; ++m) with_noise -= leverage_(i, m) * turned_(m, j);
        out[at * size + p_] -= 2 * weight * rate * with_noise;
      });
    }
    each_entry([&](Index at, Index i, Index j, const T& rate) {
      each_entry([&](Index other, Index a, Index b, const T& its_rate) {
        if (other > at) return;
        out[at * size + other] -=
            weight * rate * its_rate * (inner_(i, a) * both(j, b) + turned_(i, b) * turned_(a, j));
      });
    });
  }

 private:
  void factorise() {
    lower_.reset(q_);
    for (Index a = 0; a < q_; ++a) {
      for (Index i = 0; i < q_; ++i) {
        work_[i] = 0.0;
        for (Index j = a; j < q_; ++j) work_[i] += zz(i, j) * root_(j, a);
      }
      for (Index b = 0; b <= a; ++b) {
        for (Index i = b; i < q_; ++i) lower_(a, b) += precision_ * work_[i] * root_(i, b);
      }
      lower_(a, a) += 1.0;
    }
    cholesky(lower_);
    invert_lower(lower_, inner_);
    // S is the precision times half' half.
    half_.reset(q_);
    for (Index a = 0; a < q_; ++a) {
      for (Index i = 0; i < q_; ++i) {
        for (Index b = 0; b <= std::min(a, i); ++b) half_(a, i) += inner_(a, b) * root_(i, b);
      }
    }
    if (!varies_) log_sds_ = rows() * noise_[0];
    has_constant_ = has_leverage_ = false;
  }

  const T& w(Index i, Index j) const { return w_[i * family_.side_ + j]; }
  static void load(const double* from, Pack& to) { to = Pack::load(from); }
  static void load(const double* from, DualOf<Pack>& to) { to.value = Pack::load(from); }
  const T& zz(Index i, Index j) const { return w(p_ + i, p_ + j); }

  void apply_s(const T* x, T* out) {
    std::fill_n(out, q_, T(0.0));
    for (Index a = 0; a < q_; ++a) {
      T sum = half_(a, 0) * x[0];
      for (Index i = 1; i < q_; ++i) sum += half_(a, i) * x[i];
      sum *= precision_;
      for (Index i = 0; i < q_; ++i) out[i] += half_(a, i) * sum;
    }
  }

  // Calls visit(log_sd, precision) with each of the groups' rows in turn as row_. The effects can
  // stand in for some rows' noise, which then tends to zero. So it levels off at a floor, before it
  // costs too many digits. rate_ is the slope of its logarithm in the linear predictor.
  template <class Visit>
  void each_row(Visit visit) {
    const std::vector<Index>& starts = family_.spec_.starts;
    const Index count = std::min(Pack::kSize, length(starts) - 1 - first_);
    const Index* own = &starts[first_];
    Index longest = 0;
    for (Index i = 0; i < count; ++i) longest = std::max(longest, own[i + 1] - own[i]);
    for (Index t = 0; t < longest; ++t) {
      for (Index j = 0; j < length(row_); ++j) {
        const Pack values = Pack::each([&](Index i) {
          const bool within = i < count && own[i] + t < own[i + 1];
          return within ? family_.rows_[(own[i] + t) * length(row_) + j] : 0;
        });
        load(values.at, row_[j]);
      }
      T log_sd = s(m_);
      for (Index j = 0; j < m_; ++j) log_sd += s(j) * noise_[j];
      const T excess = 1.0 + exp(4.0 * (family_.spec_.floor - log_sd));
      rate_ = 1.0 / excess;
      log_sd = row_.back() * (log_sd + 0.25 * log(excess));
      visit(log_sd, exp(-2.0 * log_sd));
    }
  }
  const T& s(Index j) const { return row_[family_.side_ + j]; }

  void weigh_rows() {
    const Index side = family_.side_;
    std::fill(w_.begin(), w_.end(), T(0.0));
    log_sds_ = 0.0;
    each_row([&](const T& log_sd, const T& precision) {
      for (Index i = 0; i < side; ++i) {
        const T scaled = precision * row_[i];
        for (Index j = 0; j <= i; ++j) w_[i * side + j] += scaled * row_[j];
      }
      log_sds_ += log_sd;
      w_.back() += row_.back();
    });
    for (Index i = 0; i < side; ++i) {
      for (Index j = 0; j < i; ++j) w_[j * side + i] = w(i, j);
    }
  }

  // The variance of what the effects add to row_. It leaves S z in work_.
  T explained() {
    apply_s(&row_[p_], work_.data());
    T sum = 0.0;
    for (Index a = 0; a < q_; ++a) sum += work_[a] * row_[p_ + a];
    return sum;
  }

  void add_noise_gradient(const T& weight, T* out) {
    withheld_ = 0.0;
    each_row([&](const T& /*log_sd*/, const T& precision) {
      T error = row_[p_ + q_];
      for (Index i = 0; i < p_; ++i) error -= row_[i] * shift_[i];
      for (Index a = 0; a < q_; ++a) error -= row_[p_ + a] * effects_[a];
      const T open = row_.back() - precision * explained();
      const T slope = weight * (precision * error * error - open);
      for (Index j = 0; j < m_; ++j) out[j] += slope * rate_ * s(j);
      withheld_ += weight * open * open * (1.0 - rate_);
    });
  }

  void subtract_noise_information(const T& weight, T* out) {
    const Index size = family_.width();
    std::vector<Square<T>> shares(m_, Square<T>(q_));  // each covariate's part of S Z'Z
    std::vector<T> left(q_), turned(q_);
    each_row([&](const T& /*log_sd*/, const T& precision) {
      const T share = precision * explained();
      // As the noise vanishes, so does the information, and faster than the gradient.
      const T open = rate_ * (1.0 - share);
      const T shut = (1.0 - open) * (1.0 - open);
      const T freedom = weight * (2 * rate_ * rate_ * (1.0 - 2 * share) + open * shut * shut);
      for (Index a = 0; a < q_; ++a) {
        left[a] = row_[p_ + a];
        for (Index b = 0; b < q_; ++b) left[a] -= zz(a, b) * work_[b];
      }
      for (Index a = 0; a < q_; ++a) {
        turned[a] = 0.0;
        for (Index b = a; b < q_; ++b) turned[a] += left[b] * root_(b, a);
      }
      for (Index j = 0; j < m_; ++j) {
        const T own = precision * rate_ * s(j);
        for (Index l = 0; l <= j; ++l) out[(p_ + j) * size + p_ + l] -= freedom * s(j) * s(l);
        for (Index a = 0; a < q_; ++a) {
          for (Index b = 0; b < q_; ++b) shares[j](a, b) += own * work_[a] * row_[p_ + b];
        }
        each_entry([&](Index at, Index a, Index b, const T& rate) {
          out[at * size + p_ + j] -= 2 * weight * rate * own * left[a] * turned[b];
        });
      }
    });
    for (Index j = 0; j < m_; ++j) {
      for (Index l = 0; l <= j; ++l) {
        for (Index i = 0; i < q_ * q_; ++i) {
          out[(p_ + j) * size + p_ + l] -=
              2 * weight * shares[j](i / q_, i % q_) * shares[l](i % q_, i / q_);
        }
      }
    }
  }

  // Z'Z S, and A = Z' V^-1 Z.
  void find_leverage() {
    leverage_.reset(q_);
    inner_.reset(q_);
    for (Index i = 0; i < q_; ++i) {
      apply_s(&zz(i, 0), &leverage_(i, 0));
      for (Index j = 0; j < q_; ++j) {
        T sum = zz(i, j);
        for (Index a = 0; a < q_; ++a) sum -= leverage_(i, a) * zz(a, j);
        inner_(i, j) = precision_ * sum;
      }
    }
  }

  // Calls visit(parameter, i, j, rate) for each entry of L, with its derivative.
  template <class Visit>
  void each_entry(Visit visit) const {
    Index at = p_ + m_;
    for (Index i = 0; i < q_; ++i) visit(at++, i, i, root_(i, i));
    for (Index i = 1; family_.spec_.correlated && i < q_; ++i) {
      for (Index j = 0; j < i; ++j) visit(at++, i, j, T(1.0));
    }
  }

  const Mixed& family_;
  Index p_;
  Index q_;
  Index m_;
  bool varies_;
  std::vector<T> noise_;
  T precision_;
  Square<T> root_;
  std::vector<T> shift_;
  std::vector<T> w_;
  T squares_ = 0.0;
  std::vector<T> residual_;  // X'e and then Z'e
  std::vector<T> effects_;
  std::vector<T> work_;
  std::vector<T> pull_;
  std::vector<T> row_;
  T rate_ = 1.0;
  T withheld_ = 0.0;
  Index first_ = -1;
  bool has_constant_ = false;
  bool has_leverage_ = false;
  T constant_ = 0.0;  // of the log-density
  T log_sds_ = 0.0;   // summed over the rows
  Square<T> lower_;   // the factor of I + L' Z'Z L / s
  Square<T> half_;
  Square<T> leverage_;
  Square<T> inner_;
  Square<T> turned_;
};

}  // namespace emlaplace
