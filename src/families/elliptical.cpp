#include "families/elliptical.h"

namespace emlaplace {

void Elliptical::prepare() {
  ellipses_.clear();
  tails_.clear();
  for (Index c = 0; c < k(); ++c) {
    ellipses_.emplace_back(layout_, raw(c));
    for (Index observed = 0; layout_.heavy && observed <= layout_.d; ++observed) {
      tails_.emplace_back(variable(raw(c)[layout_.log_df()]), observed);
    }
  }
}

// The inverse Wishart prior, -2 a log |C| - sum of b[i] precision[i, i], acts as extra rows.
template <class T>
void Elliptical::add_prior(Index c, Square<T>& scatter, T& count) const {
  const PriorTerm* terms = prior(c) + layout_.d;
  for (Index i = 0; i < layout_.d; ++i) scatter(i, i) += 2 * terms[i].b;
  count += 2 * terms[0].a;
}

double Elliptical::log_joint_prior() const {
  double sum = 0;
  for (Index c = 0; layout_.correlated && c < k(); ++c) {
    const PriorTerm* terms = prior(c) + layout_.d;
    sum -= 2 * terms[0].a * ellipses_[c].log_root;
    for (Index i = 0; i < layout_.d; ++i) sum -= terms[i].b * ellipses_[c].precision(i, i);
  }
  return sum;
}

template <class T>
void Elliptical::gradient(Index c, const T* at, const double* statistics, T* out) const {
  std::vector<T> shift(layout_.d);
  for (Index i = 0; i < layout_.d; ++i) shift[i] = at[i] - raw(c)[i];
  std::vector<T> first;
  Square<T> scatter;
  recentre(layout_, statistics, shift, first, scatter);
  T count = statistics[layout_.count()];
  if (layout_.correlated) add_prior(c, scatter, count);
  Ellipse<T>(layout_, at).add_gradient(first, scatter, count, out);
  if (!layout_.heavy) return;
  const Index df = layout_.log_df();
  out[df] +=
      statistics[layout_.df_score()] + statistics[layout_.df_curvature()] * (at[df] - raw(c)[df]);
}

template void Elliptical::gradient(Index, const double*, const double*, double*) const;
template void Elliptical::gradient(Index, const Dual*, const double*, Dual*) const;

// Under a normal prior, the best mean for the current scatter matrix.
Reals Elliptical::mean_shift(Index c, const double* statistics) const {
  const Index d = layout_.d;
  const PriorTerm* terms = prior(c);
  Reals shift(d, 0.0);
  if (std::all_of(terms, terms + d, [](const PriorTerm& term) { return term.b == 0; })) {
    for (Index i = 0; statistics[0] > 0 && i < d; ++i) {
      shift[i] = statistics[layout_.first(i)] / statistics[0];
    }
    return shift;
  }
  Square<double> system = ellipses_[c].precision;
  for (Index i = 0; i < d; ++i) {
    for (Index j = 0; j < d; ++j) {
      shift[i] += system(i, j) * statistics[layout_.first(j)];
      system(i, j) *= statistics[0];
    }
    system(i, i) += terms[i].b;
    shift[i] += terms[i].b * (terms[i].a - raw(c)[i]);
  }
  cholesky(system);
  cholesky_solve(system, shift.data());
  return shift;
}

void Elliptical::write_scatter(Square<double> scatter, double count, double* next) const {
  const Index d = layout_.d;
  double trace = 0;
  for (Index i = 0; i < d; ++i) trace += scatter(i, i);
  for (Index i = 0; i < d; ++i) {
    next[d + i] =
        0.5 * log((spec_.spherical ? trace / static_cast<double>(d) : scatter(i, i)) / count);
  }
  if (layout_.correlated) correlation_numbers(std::move(scatter), next + 2 * d);
}

void Elliptical::maximise(const double* statistics, double* next) const {
  const Index d = layout_.d;
  Square<double> pooled(d);
  double pooled_count = 0;
  Reals first;
  Square<double> scatter;
  for (Index c = 0; c < k(); ++c, statistics += statistics_width()) {
    const Reals shift = mean_shift(c, statistics);
    recentre(layout_, statistics, shift, first, scatter);
    double count = statistics[layout_.count()];
    add_prior(c, scatter, count);
    pooled_count += count;
    for (Index i = 0; i < d; ++i) {
      next[c * width() + i] += shift[i];
      for (Index j = 0; j <= i; ++j) pooled(i, j) += scatter(i, j);
    }
    if (!spec_.shared) write_scatter(scatter, count, next + c * width());
  }
  for (Index c = 0; spec_.shared && c < k(); ++c)
    write_scatter(pooled, pooled_count, next + c * width());
}

void Elliptical::shift(const double* from, const double* to, double* statistics) const {
  Reals move(layout_.d);
  for (Index i = 0; i < layout_.d; ++i) move[i] = to[i] - from[i];
  Reals first;
  Square<double> scatter;
  recentre(layout_, statistics, move, first, scatter);
  for (Index i = 0; i < layout_.d; ++i) {
    statistics[layout_.first(i)] = first[i];
    for (Index j = 0; j <= i; ++j) statistics[layout_.second(i, j)] = scatter(i, j);
  }
  if (!layout_.heavy) return;
  const Index df = layout_.log_df();
  statistics[layout_.df_score()] += statistics[layout_.df_curvature()] * (to[df] - from[df]);
}

bool Elliptical::collapsed(const double* at) const {
  const Index d = layout_.d;
  Square<double> factor;
  for (Index c = 0; c < k(); ++c, at += width()) {
    correlation_factor(layout_.correlated ? at + 2 * d : nullptr, d, factor);
    for (Index i = 0; i < d; ++i) {
      if (!(factor(i, i) > 1e-6)) return true;
      if (vanished(exp(at[d + i]) * factor(i, i), at[i], spec_.spread[i])) return true;
    }
  }
  return false;
}

Footprint Elliptical::footprint(Index c, const double* statistics) const {
  const Index d = layout_.d;
  const auto count = [&](Index of) {
    return statistics[of * statistics_width() + layout_.count()];
  };
  Footprint out{count(c), layout_.correlated ? static_cast<double>(d) : 1, kInfinity, 0, kInfinity};
  Reals variances(d, 0.0);
  Reals gap(d);
  double others = 0;
  for (Index other = 0; other < k(); ++other) {
    if (other == c) continue;
    others += count(other);
    for (Index i = 0; i < d; ++i) {
      variances[i] += count(other) / ellipses_[other].precision(i, i);
      gap[i] = raw(c)[i] - raw(other)[i];
    }
    out.distance = std::min(out.distance, sqrt(ellipses_[other].distance(gap.data())));
  }
  // The variance of each variable given all the rest shows a thin direction, however it lies.
  for (Index i = 0; i < d; ++i) {
    out.thinnest = std::min(out.thinnest, others / variances[i] / ellipses_[c].precision(i, i));
    out.widest = std::max(out.widest, others / variances[i] * exp(2 * raw(c)[d + i]));
  }
  return out;
}

bool Elliptical::spurious(const double* statistics) const {
  for (Index c = 0; spec_.guarded && c < k(); ++c) {
    if (is_spurious(footprint(c, statistics))) return true;
  }
  return false;
}

}  // namespace emlaplace
