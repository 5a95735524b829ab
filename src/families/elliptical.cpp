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
  packs_.clear();
  std::vector<Pack> packed(spec_.incomplete && !spec_.design && k() > 2 ? width() : 0);
  for (Index first = 0; !packed.empty() && first < k(); first += Pack::kSize) {
    for (Index j = 0; j < width(); ++j) {
      packed[j] = Pack::each([&](Index i) { return raw(std::min(first + i, k() - 1))[j]; });
    }
    packs_.emplace_back(layout_, packed.data());
  }
  if (!tables_gaps_) return;
  for (Ellipse<Pack>& own : packs_) own.few_gaps = Conditional<Pack>::for_few_gaps(own.precision);
  for (Index c = 0; packs_.empty() && c < k(); ++c) {
    ellipses_[c].few_gaps = Conditional<double>::for_few_gaps(ellipses_[c].precision);
  }
}

// The inverse Wishart prior, -2 a log |C| - sum of b[i] precision[i, i], acts as extra rows.
template <class T>
void Elliptical::add_prior(Index c, Square<T>& scatter, T& count) const {
  const PriorTerm* terms = prior(c) + layout_.centres();
  for (Index i = 0; i < layout_.d; ++i) scatter(i, i) += 2 * terms[i].b;
  count += 2 * terms[0].a;
}

double Elliptical::log_joint_prior() const {
  double sum = 0;
  for (Index c = 0; layout_.correlated && c < k(); ++c) {
    const PriorTerm* terms = prior(c) + layout_.centres();
    sum -= 2 * terms[0].a * ellipses_[c].log_root;
    for (Index i = 0; i < layout_.d; ++i) sum -= terms[i].b * ellipses_[c].precision(i, i);
  }
  return sum;
}

template <class T>
void Elliptical::gradient(Index c, const T* at, const double* statistics, T* out) const {
  Moments<T> own = moments(c, at, statistics);
  T count = statistics[layout_.count()];
  if (layout_.correlated) add_prior(c, own.scatter, count);
  Ellipse<T>(layout_, at).add_gradient(own.first, own.scatter, count, out);
  if (layout_.heavy) layout_.add_df_gradient(raw(c), at, statistics, out);
}

template void Elliptical::gradient(Index, const double*, const double*, double*) const;
template void Elliptical::gradient(Index, const Dual*, const double*, Dual*) const;

// Under a normal prior, the best centre for the current scatter matrix. Without one, each response
// has its own least squares.
Reals Elliptical::mean_shift(Index c, const double* statistics) const {
  const Index each = layout_.each();
  const Index size = layout_.centres();
  const PriorTerm* terms = prior(c);
  const bool flat =
      std::all_of(terms, terms + size, [](const PriorTerm& own) { return own.b == 0; });
  Reals shift(size, 0.0);
  Square<double> system(flat ? each : size);
  const auto coupling = [&](Index i, Index j) {
    return flat ? (i / each == j / each ? 1.0 : 0.0) : ellipses_[c].precision(i / each, j / each);
  };
  for (Index i = 0; i < size; ++i) {
    shift[i] = terms[i].b * (terms[i].a - raw(c)[i]);
    for (Index j = flat ? i / each : 0; j < (flat ? i / each + 1 : layout_.d); ++j) {
      shift[i] += coupling(i, j * each) * statistics[layout_.first(j, i % each)];
    }
  }
  for (Index i = 0; i < system.size(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      system(i, j) = coupling(i, j) * statistics[layout_.gram(i % each, j % each)];
    }
    // The ridge holds still the coefficients of which the rows say nothing.
    system(i, i) += terms[i].b + (layout_.p > 0 ? 1e-13 * system(i, i) : 0) + 1e-200;
  }
  cholesky(system);
  for (Index i = 0; i < size; i += system.size()) cholesky_solve(system, &shift[i]);
  return shift;
}

void Elliptical::write_scatter(Square<double> scatter, double count, double* next) const {
  const Index d = layout_.d;
  double trace = 0;
  for (Index i = 0; i < d; ++i) trace += scatter(i, i);
  for (Index i = 0; i < d; ++i) {
    next[layout_.centres() + i] =
        0.5 * log((spec_.spherical ? trace / static_cast<double>(d) : scatter(i, i)) / count);
  }
  if (layout_.correlated) correlation_numbers(std::move(scatter), next + layout_.numbers());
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
    for (Index i = 0; i < length(shift); ++i) next[c * width() + i] += shift[i];
    for (Index i = 0; i < d; ++i) {
      for (Index j = 0; j <= i; ++j) pooled(i, j) += scatter(i, j);
    }
    if (!spec_.shared) write_scatter(scatter, count, next + c * width());
  }
  for (Index c = 0; spec_.shared && c < k(); ++c)
    write_scatter(pooled, pooled_count, next + c * width());
}

void Elliptical::shift(const double* from, const double* to, double* statistics) const {
  Reals move(layout_.centres());
  for (Index i = 0; i < length(move); ++i) move[i] = to[i] - from[i];
  Reals first;
  Square<double> scatter;
  recentre(layout_, statistics, move, first, scatter);
  for (Index i = 0; i < layout_.d; ++i) {
    for (Index a = 0; a < layout_.each(); ++a) {
      statistics[layout_.first(i, a)] = first[i * layout_.each() + a];
    }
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
    correlation_factor(layout_.correlated ? at + layout_.numbers() : nullptr, d, factor);
    for (Index i = 0; i < d; ++i) {
      if (!(factor(i, i) > 1e-6)) return true;
      const double sd = exp(at[layout_.centres() + i]) * factor(i, i);
      if (vanished(sd, layout_.p > 0 ? 0 : at[i], spec_.spread[i])) return true;
    }
  }
  return false;
}

Footprint Elliptical::footprint(Index c, const double* statistics) const {
  const Index d = layout_.d;
  const auto count = [&](Index of) {
    return statistics[of * statistics_width() + layout_.count()];
  };
  const Index needed = (layout_.correlated ? d : 1) + layout_.each() - 1;
  Footprint out{count(c), static_cast<double>(needed), kInfinity, 0, kInfinity};
  Reals variances(d, 0.0);
  Reals gap(d);
  double others = 0;
  for (Index other = 0; other < k(); ++other) {
    if (other == c) continue;
    others += count(other);
    for (Index i = 0; i < d; ++i) {
      variances[i] += count(other) / ellipses_[other].precision(i, i);
      gap[i] = centre(c)[i] - centre(other)[i];
    }
    out.distance = std::min(out.distance, sqrt(ellipses_[other].distance(gap.data())));
  }
  // The variance of each variable given all the rest shows a thin direction, however it lies.
  for (Index i = 0; i < d; ++i) {
    out.thinnest = std::min(out.thinnest, others / variances[i] / ellipses_[c].precision(i, i));
    out.widest =
        std::max(out.widest, others / variances[i] * exp(2 * raw(c)[layout_.centres() + i]));
  }
  return out;
}

bool Elliptical::spurious(const double* statistics) const {
  for (Index c = 0; spec_.guarded && c < k(); ++c) {
    if (is_spurious(footprint(c, statistics), spec_.tied)) return true;
  }
  return false;
}

}  // namespace emlaplace
