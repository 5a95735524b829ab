#include "families/mixed.h"

#include "parameters/cholesky.h"
#include "pass/units.h"

namespace emlaplace {

// One component's view of a group. With V the covariance of its rows and s the noise's variance,
// V^-1 = (I - Z S Z') / s, where s S is the covariance of the effects given the rows.
template <class T>
class Mixed::Group {
 public:
  Group(const Mixed& family, const T* raw)
      : family_(family),
        p_(family.p_),
        q_(family.q_),
        log_sd_(raw[p_]),
        precision_(exp(-2.0 * log_sd_)),
        root_(cholesky_factor(raw + p_ + 1, q_, family.spec_.correlated)),
        shift_(p_),
        residual_(p_ + q_),
        effects_(q_),
        work_(q_),
        pull_(q_) {
    for (Index i = 0; i < p_; ++i) shift_[i] = raw[i] - family.spec_.origin[i];
  }

  void read(Index group) {
    w_ = family_.products(group);
    const Index last = p_ + q_;
    squares_ = w(last, last);
    for (Index i = 0; i < last; ++i) {
      residual_[i] = w(i, last);
      for (Index j = 0; j < p_; ++j) residual_[i] -= w(i, j) * shift_[j];
      if (i < p_) squares_ -= shift_[i] * (residual_[i] + w(i, last));
    }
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
    apply_s(&residual_[p_], effects_.data());
  }

  const std::vector<T>& effects() const { return effects_; }
  double rows() const { return w_[family_.side_ * family_.side_]; }

  T log_density() const {
    T left = squares_;
    T determinant = 1.0;
    for (Index a = 0; a < q_; ++a) {
      left -= residual_[p_ + a] * effects_[a];
      determinant *= lower_(a, a);
    }
    return -0.5 * precision_ * left - rows() * (log_sd_ + 0.5 * kLogTwoPi) - log(determinant);
  }

  void add_gradient(double weight, T* out) {
    find_leverage();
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
    out[p_] += weight * (precision_ * left - freedom);
    each_entry([&](Index at, Index i, Index j, const T& rate) {
      for (Index m = j; m < q_; ++m) {
        out[at] += weight * rate * (pull_[i] * pull_[m] - inner_(i, m)) * root_(m, j);
      }
    });
  }

  // Subtracts the expected information from a lower triangle, after add_gradient().
  void subtract_information(double weight, double* out) {
    const Index size = family_.width();
    for (Index i = 0; i < p_; ++i) {
      apply_s(w_ + i * family_.side_ + p_, pull_.data());
      for (Index j = 0; j <= i; ++j) {
        double sum = w(i, j);
        for (Index a = 0; a < q_; ++a) sum -= pull_[a] * w(j, p_ + a);
        out[i * size + j] -= weight * precision_ * sum;
      }
    }
    double trace = rows();
    turned_.reset(q_);
    lower_.reset(q_);
    for (Index a = 0; a < q_; ++a) {
      trace -= 2 * leverage_(a, a);
      for (Index b = 0; b < q_; ++b) {
        trace += leverage_(a, b) * leverage_(b, a);
        for (Index m = b; m < q_; ++m) turned_(a, b) += inner_(a, m) * root_(m, b);
      }
    }
    Square<double>& both = lower_;  // L' A L, beside A L in turned_
    for (Index a = 0; a < q_; ++a) {
      for (Index b = 0; b < q_; ++b) {
        for (Index m = a; m < q_; ++m) both(a, b) += root_(m, a) * turned_(m, b);
      }
    }
    out[p_ * size + p_] -= 2 * weight * trace;
    each_entry([&](Index at, Index i, Index j, double rate) {
      double with_noise = turned_(i, j);
      for (Index m = 0; m < q_; ++m) with_noise -= leverage_(i, m) * turned_(m, j);
      out[at * size + p_] -= 2 * weight * rate * with_noise;
      each_entry([&](Index other, Index a, Index b, double its_rate) {
        if (other > at) return;
        out[at * size + other] -=
            weight * rate * its_rate * (inner_(i, a) * both(j, b) + turned_(i, b) * turned_(a, j));
      });
    });
  }

 private:
  double w(Index i, Index j) const { return w_[i * family_.side_ + j]; }
  double zz(Index i, Index j) const { return w(p_ + i, p_ + j); }

  template <class From>
  void apply_s(const From* x, T* out) {
    for (Index a = 0; a < q_; ++a) {
      work_[a] = 0.0;
      for (Index i = a; i < q_; ++i) work_[a] += root_(i, a) * x[i];
    }
    cholesky_solve(lower_, work_.data());
    for (Index i = 0; i < q_; ++i) {
      out[i] = 0.0;
      for (Index a = 0; a <= i; ++a) out[i] += precision_ * root_(i, a) * work_[a];
    }
  }

  // Z'Z S, and A = Z' V^-1 Z.
  void find_leverage() {
    leverage_.reset(q_);
    inner_.reset(q_);
    for (Index i = 0; i < q_; ++i) {
      apply_s(w_ + (p_ + i) * family_.side_ + p_, &leverage_(i, 0));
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
    Index at = p_ + 1;
    for (Index i = 0; i < q_; ++i) visit(at++, i, i, root_(i, i));
    for (Index i = 1; family_.spec_.correlated && i < q_; ++i) {
      for (Index j = 0; j < i; ++j) visit(at++, i, j, T(1.0));
    }
  }

  const Mixed& family_;
  Index p_;
  Index q_;
  T log_sd_;
  T precision_;
  Square<T> root_;
  std::vector<T> shift_;
  const double* w_ = nullptr;
  T squares_ = 0.0;
  std::vector<T> residual_;  // X'e and then Z'e
  std::vector<T> effects_;
  std::vector<T> work_;
  std::vector<T> pull_;
  Square<T> lower_;  // the factor of I + L' Z'Z L / s
  Square<T> leverage_;
  Square<T> inner_;
  Square<T> turned_;
};

Mixed::Spec::Spec(Reader& spec, Shape shape)
    : starts(read_starts(spec, spec.count("rows", 1), shape.rows)),
      y(spec.columns("y", starts.back())[0]),
      design(spec, starts.back()),
      z(spec.columns("z", starts.back())),
      origin(spec.reals("origin", design.size())),
      correlated(spec.flag("correlated")),
      guard(spec) {}

Index Mixed::Spec::width() const {
  return design.size() + 1 + z.size() + (correlated ? pairs(z.size()) : 0);
}

Mixed::Mixed(const Spec& spec, const Setting& setting)
    : QuadraticFamily(setting, spec.width()),
      spec_(spec),
      p_(spec.design.size()),
      q_(spec.z.size()),
      side_(p_ + q_ + 1),
      products_(setting.rows * (side_ * side_ + 1), 0.0) {
  Buffer buffer;
  double* x = buffer.columns(side_);
  double* e = x + (side_ - 1) * kStride;
  const Rows all{0, spec.starts.back()};
  for (Index b = 0, group = 0; b < all.blocks(); ++b) {
    const Rows rows = all.block(b);
    spec.design.predict(rows, spec.design.load(rows, x), spec.origin, e);
    spec.z.load(rows, x + p_ * kStride);
    for (Index t = 0; t < rows.count; ++t) {
      if (rows.first + t == spec.starts[group + 1]) ++group;
      e[t] = spec.y[rows.first + t] - e[t];
      if (std::isnan(e[t])) continue;
      double* own = &products_[group * (side_ * side_ + 1)];
      for (Index i = 0; i < side_; ++i) {
        for (Index j = 0; j < side_; ++j) *own++ += x[i * kStride + t] * x[j * kStride + t];
      }
      ++*own;
    }
  }
}

void Mixed::add_log_density(Rows groups, double* out, Scratch& /*scratch*/) const {
  for (Index c = 0; c < k(); ++c, out += kStride) {
    Group<double> group(*this, raw(c));
    for (Index t = 0; t < groups.count; ++t) {
      group.read(groups.first + t);
      out[t] += group.log_density();
    }
  }
}

void Mixed::accumulate(Rows groups, const double* r, double* statistics,
                       Scratch& /*scratch*/) const {
  for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
    Group<double> group(*this, raw(c));
    for (Index t = 0; t < groups.count; ++t) {
      if (r[t] == 0) continue;
      group.read(groups.first + t);
      group.add_gradient(r[t], statistics);
      group.subtract_information(r[t], statistics + width());
      statistics[statistics_width() - 1] += r[t] * group.rows();
    }
  }
}

void Mixed::scores(Rows groups, Index c, double* out, Scratch& /*scratch*/) const {
  std::fill_n(out, width() * kStride, 0.0);
  Group<double> group(*this, raw(c));
  Reals score;
  for (Index t = 0; t < groups.count; ++t) {
    score.assign(width(), 0.0);
    group.read(groups.first + t);
    group.add_gradient(1, score.data());
    for (Index j = 0; j < width(); ++j) out[j * kStride + t] = score[j];
  }
}

void Mixed::add_hidden_curvature(Rows groups, const double* r, const double* direction, double* out,
                                 Scratch& scratch) const {
  Reals statistics(k() * statistics_width(), 0.0);
  accumulate(groups, r, statistics.data(), scratch);
  for (Index c = 0; c < k(); ++c, r += kStride, direction += width(), out += width()) {
    std::vector<Dual> moved(width()), exact(width()), assumed(width());
    for (Index j = 0; j < width(); ++j) moved[j] = Dual(raw(c)[j], direction[j]);
    Group<Dual> group(*this, moved.data());
    for (Index t = 0; t < groups.count; ++t) {
      if (r[t] == 0) continue;
      group.read(groups.first + t);
      group.add_gradient(r[t], exact.data());
    }
    gradient(c, moved.data(), &statistics[c * statistics_width()], assumed.data());
    for (Index j = 0; j < width(); ++j) out[j] += exact[j].derivative - assumed[j].derivative;
  }
}

void Mixed::hidden_means(Rows groups, Index c, double* out, Scratch& /*scratch*/) const {
  Group<double> group(*this, raw(c));
  for (Index t = 0; t < groups.count; ++t) {
    group.read(groups.first + t);
    for (Index a = 0; a < q_; ++a) out[a * kStride + t] = group.effects()[a];
  }
}

bool Mixed::collapsed(const double* at) const {
  for (Index c = 0; c < k(); ++c) {
    if (spec_.guard.collapsed(-2 * at[c * width() + p_])) return true;
  }
  return false;
}

bool Mixed::spurious(const double* statistics) const {
  std::vector<Guard::Component> components;
  for (Index c = 0; c < k(); ++c) {
    components.push_back({statistics[(c + 1) * statistics_width() - 1], 0, exp(2 * raw(c)[p_])});
  }
  return spec_.guard.spurious(components, p_);
}

}  // namespace emlaplace
