#include "families/factor.h"

#include <numeric>

#include "families/factor_row.h"

namespace emlaplace {

Factor::Spec::Spec(Reader& spec, Shape shape)
    : y(spec.columns("y", shape.rows)),
      factors(spec.count("factors", 1, y.size())),
      open(spec.counts("open", y.size(), 0, factors)),
      spread(spec.reals("spread", y.size())),
      floor(spec.reals("floor", y.size())),
      correlated(spec.flag("correlated")),
      shared(spec.flag("shared")),
      isotropic(spec.flag("isotropic")),
      heavy(spec.flag("heavy")),
      expanded(spec.flag("expanded")) {}

Factor::Factor(const Spec& spec, const Setting& setting)
    : FamilyOf(setting,
               spec.y.size() * (spec.factors + 2) + (spec.correlated ? pairs(spec.factors) : 0) +
                   (spec.heavy ? 1 : 0),
               spec.y.size() * LeastSquares::size(spec.factors + 1) +
                   (spec.factors + 1) * (spec.factors + 1) +
                   (spec.heavy || spec.correlated ? 3 : 0)),
      spec_(spec),
      d_(spec.y.size()),
      q_(spec.factors) {}

void Factor::prepare() {
  tails_.clear();
  for (Index i = 0; spec_.heavy && i < k() * (d_ + 1); ++i) {
    tails_.emplace_back(variable(raw(i / (d_ + 1))[width() - 1]), i % (d_ + 1));
  }
}

void Factor::add_log_density(Rows rows, double* out, Scratch& scratch) const {
  const double* y = spec_.y.load(rows, scratch.data);
  for (Index c = 0; c < k(); ++c) {
    FactorRow<double> row = row_at(raw(c));
    for (Index t = 0; t < rows.count; ++t) {
      row.read(y + t, kStride);
      double& own = out[c * kStride + t] += row.log_constant();
      if (spec_.heavy) {
        const StudentTail<SecondOrder>& shape = tail(c, row);
        own += value_of(shape.log_density(row.distance())) + 0.5 * shape.d * kLogTwoPi;
      } else {
        own -= 0.5 * row.distance();
      }
    }
  }
}

template <class T>
void Factor::add_moments(Index c, const T* at, const double* y, const double* r, Index count,
                         T* statistics) const {
  const Index p = q_ + 1;
  FactorRow<T> row = row_at(at);
  // The moments of x are summed once for each run of rows with the same gaps.
  Square<T> run(p);
  double weight = 0;
  const auto end_run = [&] {
    if (weight == 0) return;
    const Square<T> covariance = row.covariance();
    for (Index a = 0; a < p; ++a) {
      for (Index b = 0; b <= a; ++b) {
        if (b > 0) run(a, b) += weight * covariance(a - 1, b - 1);
        statistics[d_ * each_statistics() + a * p + b] += run(a, b);
        for (const Index j : row.observed())
          statistics[j * each_statistics() + a * each() + b] += run(a, b);
      }
    }
    for (const Index j : row.observed()) statistics[(j + 1) * each_statistics() - 1] += weight;
    if (spec_.heavy || spec_.correlated) statistics[count_at()] += weight;
    weight = 0;
    run.reset(p);
  };
  for (Index t = 0; t < count; ++t) {
    if (r[t] == 0) continue;
    if (!row.has_same_gaps(y + t, kStride)) end_run();
    row.read(y + t, kStride);
    weight += r[t];
    T scale = 1.0;
    if (spec_.heavy) {
      const StudentTail<SecondOrder>& shape = tail(c, row);
      const T df = exp(at[width() - 1]);
      const T distance = row.distance();
      scale = (df + shape.d) / (df + distance);
      statistics[count_at() + 1] += r[t] * df_score(shape, distance);
      statistics[count_at() + 2] +=
          r[t] * shape.log_density(value_of(distance)).derivative.derivative;
    }
    for (Index a = 0; a < p; ++a) {
      for (Index b = 0; b <= a; ++b) run(a, b) += r[t] * scale * row.x()[a] * row.x()[b];
    }
    for (const Index j : row.observed()) {
      T* last = statistics + j * each_statistics() + p * each();
      for (Index i = 0; i <= p; ++i) last[i] += r[t] * row.product(j, i, scale);
    }
  }
  end_run();
}

void Factor::accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const {
  const double* y = spec_.y.load(rows, scratch.data);
  for (Index c = 0; c < k(); ++c) {
    add_moments(c, raw(c), y, r + c * kStride, rows.count, statistics + c * statistics_width());
  }
}

void Factor::scores(Rows rows, Index c, double* out, Scratch& scratch) const {
  const double* y = spec_.y.load(rows, scratch.data);
  std::fill_n(out, width() * kStride, 0.0);
  FactorRow<double> row = row_at(raw(c));
  for (Index t = 0; t < rows.count; ++t) {
    row.read(y + t, kStride);
    const double scale = spec_.heavy ? expected_scale(tail(c, row), row.distance()) : 1;
    if (spec_.heavy) out[(width() - 1) * kStride + t] = df_score(tail(c, row), row.distance());
    for (const Index j : row.observed()) {
      for (Index i = 0; i < each(); ++i) {
        out[(j * each() + i) * kStride + t] =
            row.product(j, i, scale) * row.precision(j) - (i > q_ ? 1 : 0);
      }
    }
    if (!spec_.correlated) continue;
    Square<double> moments = row.covariance();
    for (Index i = 0; i < q_ * q_; ++i) {
      moments(i / q_, i % q_) += scale * row.x()[i / q_ + 1] * row.x()[i % q_ + 1];
    }
    Reals slopes(numbers(), 0.0);
    row.law().add_gradient(moments, 1, slopes.data());
    for (Index i = 0; i < numbers(); ++i) out[(d_ * each() + i) * kStride + t] = slopes[i];
  }
}

void Factor::add_hidden_curvature(Rows rows, const double* r, const double* direction, double* out,
                                  Scratch& scratch) const {
  const Index p = q_ + 1;
  const double* y = spec_.y.load(rows, scratch.data);
  std::vector<Dual> seeded(width());
  for (Index c = 0; c < k(); ++c, r += kStride) {
    for (Index i = 0; i < width(); ++i) seeded[i] = Dual(raw(c)[i], direction[i]);
    std::vector<Dual> statistics(statistics_width());
    add_moments(c, seeded.data(), y, r, rows.count, statistics.data());
    for (Index j = 0; j < d_; ++j, direction += each(), out += each()) {
      const Dual* own = &statistics[j * each_statistics()];
      const double precision = exp(-2 * raw(c)[j * each() + p]);
      // The residuals are those of the moved parameters, and must be those of the current ones.
      for (Index i = 0; i <= p; ++i) {
        double tangent = own[p * each() + i].derivative;
        for (Index m = 0; m < p; ++m) {
          tangent +=
              (i == p ? 2 : 1) * own[std::max(i, m) * each() + std::min(i, m)].value * direction[m];
        }
        out[i] += precision * tangent;
      }
    }
    if (spec_.correlated) {
      FactorLaw<double>(raw(c) + d_ * each(), q_)
          .add_gradient(factor_moments([&](Index i) { return statistics[i].derivative; }), 0, out);
    }
    out += numbers();
    direction += numbers();
    if (!spec_.heavy) continue;
    *out++ += statistics[count_at() + 1].derivative;
    ++direction;
  }
}

void Factor::hidden_means(Rows rows, Index c, double* out, Scratch& /*scratch*/) const {
  spec_.y.load(rows, out);
  FactorRow<double> row = row_at(raw(c));
  for (Index t = 0; t < rows.count; ++t) {
    row.read(out + t, kStride);
    for (Index j = 0; j < d_; ++j) {
      double& y = out[j * kStride + t];
      if (std::isnan(y))
        y = std::inner_product(row.x(), row.x() + q_ + 1, raw(c) + j * each(), 0.0);
    }
    for (Index f = 0; f < q_; ++f) out[(d_ + f) * kStride + t] = row.x()[f + 1];
  }
}

void Factor::add_hidden_divergence(Rows rows, Index c, const double* other, double* out,
                                   Scratch& scratch) const {
  if (spec_.heavy) return;  // the factors are then integrated out, with the scales
  const double* y = spec_.y.load(rows, scratch.data);
  FactorRow<double> own = row_at(raw(c));
  FactorRow<double> theirs = row_at(other);
  for (Index t = 0; t < rows.count; ++t) {
    own.read(y + t, kStride);
    theirs.read(y + t, kStride);
    const double entropy = own.cross_entropy(own);
    out[t] += entropy;
    out[kStride + t] += own.cross_entropy(theirs) - entropy;
  }
}

void Factor::maximise(const double* statistics, double* next) const {
  const auto pool = [&](Index c, Index j) {
    return (spec_.shared ? 0 : c) * d_ + (spec_.isotropic ? 0 : j);
  };
  PooledSpreads spreads(k() * d_);
  for (Index c = 0; c < k(); ++c, statistics += statistics_width()) {
    for (Index j = 0; j < d_; ++j) {
      const LeastSquares own = regression(j, raw(c), statistics);
      double* moved = next + c * width() + j * each();
      own.maximise(prior(c) + j * each(), 1 + spec_.open[j], moved);
      spreads.add(pool(c, j), own.products(moved)[q_ + 1], own.count(),
                  prior(c)[(j + 1) * each() - 1]);
    }
    if (spec_.expanded) standardise_factors(statistics, next + c * width());
  }
  for (Index c = 0; c < k(); ++c, next += width()) {
    for (Index j = 0; j < d_; ++j) next[(j + 1) * each() - 1] = spreads.log_sd(pool(c, j));
  }
}

// Parameter expansion: the factors' own mean and covariance are estimated too, and folded into the
// rest. Without it, EM hardly moves a variable that has little noise.
void Factor::standardise_factors(const double* statistics, double* next) const {
  const Index p = q_ + 1;
  const double* moments = statistics + d_ * each_statistics();
  if (!(moments[0] > 1e-8)) return;
  Square<double> root(p);
  for (Index a = 0; a < p; ++a) {
    for (Index b = 0; b <= a; ++b) root(a, b) = moments[a * p + b] / moments[0];
  }
  cholesky(root);
  // A Student's moments are weighted by the rows' scales, but their covariance is still per row.
  const double stretch = spec_.heavy ? sqrt(moments[0] / statistics[count_at()]) : 1;
  for (Index a = 1; a < p; ++a) {
    for (Index b = 1; b <= a; ++b) root(a, b) *= stretch;
  }
  for (Index j = 0; j < d_; ++j, next += each()) {
    for (Index b = 0; b < p; ++b) {
      next[b] *= root(b, b);
      for (Index a = b + 1; a < p; ++a) next[b] += next[a] * root(a, b);
    }
  }
}

void Factor::shift(const double* from, const double* to, double* statistics) const {
  for (Index j = 0; j < d_; ++j) {
    regression(j, from, statistics).shift(to + j * each(), statistics + j * each_statistics());
  }
  if (!spec_.heavy) return;
  statistics[count_at() + 1] += statistics[count_at() + 2] * (to[width() - 1] - from[width() - 1]);
}

bool Factor::collapsed(const double* at) const {
  for (Index c = 0; c < k(); ++c, at += width()) {
    for (Index j = 0; j < d_; ++j) {
      if (vanished(1e-4 * exp(at[(j + 1) * each() - 1]), 0, spec_.spread[j] * 1e-2)) return true;
    }
  }
  return false;
}

// In a Heywood case the likelihood levels off as a variance vanishes. Here it goes on rising.
bool Factor::spurious(const double* statistics) const {
  for (Index c = 0; c < k(); ++c) {
    Reals derivatives(width(), 0.0);
    gradient(c, raw(c), statistics + c * statistics_width(), derivatives.data());
    for (Index j = 0; j < d_; ++j) {
      const Index at = (j + 1) * each() - 1;
      if (raw(c)[at] < spec_.floor[j] + 2 && derivatives[at] < -0.1) return true;
    }
  }
  return false;
}

}  // namespace emlaplace
