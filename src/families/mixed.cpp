#include "families/mixed.h"

#include "math/pack.h"
#include "parameters/cholesky.h"
#include "pass/units.h"

namespace emlaplace {

// One component's view of a pack of groups. With V the covariance of a group's rows and s the
// noise's variance, V^-1 = (I - Z S Z') / s, where s S is the covariance of the effects given the
// rows.
template <class T>
class Mixed::Group {
 public:
  Group(const Mixed& family, const std::vector<T>& raw)
      : family_(family),
        p_(family.p_),
        q_(family.q_),
        log_sd_(raw[p_]),
        precision_(exp(-2.0 * log_sd_)),
        root_(cholesky_factor(&raw[p_ + 1], q_, family.spec_.correlated)),
        shift_(p_),
        w_(family.side_ * family.side_ + 1),
        residual_(p_ + q_),
        effects_(q_),
        work_(q_),
        pull_(q_) {
    for (Index i = 0; i < p_; ++i) shift_[i] = raw[i] - family.spec_.origin[i];
  }

  void read(Index first) {
    for (Index i = 0; i < length(w_); ++i) load(family_.products(i) + first, w_[i]);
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
    invert_lower(lower_, inner_);
    // S is the precision times half' half.
    half_.reset(q_);
    for (Index a = 0; a < q_; ++a) {
      for (Index i = 0; i < q_; ++i) {
        for (Index b = 0; b <= std::min(a, i); ++b) half_(a, i) += inner_(a, b) * root_(i, b);
      }
    }
    apply_s(&residual_[p_], effects_.data());
  }

  const std::vector<T>& effects() const { return effects_; }
  const T& rows() const { return w_.back(); }

  T log_density() const {
    T left = squares_;
    T determinant = 1.0;
    for (Index a = 0; a < q_; ++a) {
      left -= residual_[p_ + a] * effects_[a];
      determinant *= lower_(a, a);
    }
    return -0.5 * precision_ * left - rows() * (log_sd_ + 0.5 * kLogTwoPi) - log(determinant);
  }

  void add_gradient(const T& weight, T* out) {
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
    out[p_ * size + p_] -= 2 * weight * trace;
    each_entry([&](Index at, Index i, Index j, const T& rate) {
      T with_noise = turned_(i, j);
      for (Index m = 0; m < q_; ++m) with_noise -= leverage_(i, m) * turned_(m, j);
      out[at * size + p_] -= 2 * weight * rate * with_noise;
      each_entry([&](Index other, Index a, Index b, const T& its_rate) {
        if (other > at) return;
        out[at * size + other] -=
            weight * rate * its_rate * (inner_(i, a) * both(j, b) + turned_(i, b) * turned_(a, j));
      });
    });
  }

 private:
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
  std::vector<T> w_;
  T squares_ = 0.0;
  std::vector<T> residual_;  // X'e and then Z'e
  std::vector<T> effects_;
  std::vector<T> work_;
  std::vector<T> pull_;
  Square<T> lower_;  // the factor of I + L' Z'Z L / s
  Square<T> half_;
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
      padded_(setting.rows + Pack::kSize),
      products_(padded_ * (side_ * side_ + 1), 0.0) {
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
      double* own = &products_[group];
      for (Index i = 0; i < side_; ++i) {
        for (Index j = 0; j < side_; ++j, own += padded_)
          *own += x[i * kStride + t] * x[j * kStride + t];
      }
      ++*own;
    }
  }
}

template <class Visit>
void Mixed::each_pack(Rows groups, Index c, Visit visit) const {
  Group<Pack> group(*this, {raw(c), raw(c) + width()});
  for (Index t = 0; t < groups.count; t += Pack::kSize) {
    group.read(groups.first + t);
    visit(group, t);
  }
}

void Mixed::add_log_density(Rows groups, double* out, Scratch& /*scratch*/) const {
  for (Index c = 0; c < k(); ++c, out += kStride) {
    each_pack(groups, c, [&](const Group<Pack>& group, Index t) {
      (Pack::load(out + t) + group.log_density()).store(out + t);
    });
  }
}

void Mixed::accumulate(Rows groups, const double* r, double* statistics,
                       Scratch& /*scratch*/) const {
  for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
    std::vector<Pack> sums(statistics_width(), 0.0);
    each_pack(groups, c, [&](Group<Pack>& group, Index t) {
      const Pack weight = Pack::load(r + t);
      group.add_gradient(weight, sums.data());
      group.subtract_information(weight, &sums[width()]);
      sums.back() += weight * group.rows();
    });
    for (Index j = 0; j < statistics_width(); ++j) statistics[j] += sums[j].sum();
  }
}

void Mixed::scores(Rows groups, Index c, double* out, Scratch& /*scratch*/) const {
  std::fill_n(out, width() * kStride, 0.0);
  std::vector<Pack> score;
  each_pack(groups, c, [&](Group<Pack>& group, Index t) {
    score.assign(width(), 0.0);
    group.add_gradient(1.0, score.data());
    for (Index j = 0; j < width(); ++j) score[j].store(out + j * kStride + t);
  });
}

void Mixed::add_hidden_curvature(Rows groups, const double* r, const double* direction, double* out,
                                 Scratch& scratch) const {
  using Duals = std::vector<DualOf<Pack>>;
  Reals statistics(k() * statistics_width(), 0.0);
  accumulate(groups, r, statistics.data(), scratch);
  for (Index c = 0; c < k(); ++c, r += kStride, direction += width(), out += width()) {
    std::vector<Dual> moved(width()), assumed(width());
    Duals packed(width()), exact(width());
    for (Index j = 0; j < width(); ++j) {
      moved[j] = {raw(c)[j], direction[j]};
      packed[j] = {raw(c)[j], direction[j]};
    }
    Group<DualOf<Pack>> group(*this, packed);
    for (Index t = 0; t < groups.count; t += Pack::kSize) {
      group.read(groups.first + t);
      group.add_gradient({Pack::load(r + t), 0.0}, exact.data());
    }
    gradient(c, moved.data(), &statistics[c * statistics_width()], assumed.data());
    for (Index j = 0; j < width(); ++j) out[j] += exact[j].derivative.sum() - assumed[j].derivative;
  }
}

void Mixed::hidden_means(Rows groups, Index c, double* out, Scratch& /*scratch*/) const {
  each_pack(groups, c, [&](const Group<Pack>& group, Index t) {
    for (Index a = 0; a < q_; ++a) group.effects()[a].store(out + a * kStride + t);
  });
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
