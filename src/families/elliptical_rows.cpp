// The elliptical family's passes over rows. Complete Gaussian data go straight to the kernels.
// Otherwise each block is first completed, and the same kernels then run on that.
#include <numeric>

#include "families/elliptical.h"

namespace emlaplace {
namespace {

bool incomplete(const double* y, Index d) {
  for (Index j = 0; j < d; ++j) {
    if (std::isnan(y[j * kStride])) return true;
  }
  return false;
}

}  // namespace

void Elliptical::add_predictors(Rows rows, Index c, double sign, double* y,
                                Scratch& scratch) const {
  double* predictor = scratch.work.columns(1);
  for (Index i = 0; spec_.design && i < layout_.d; ++i) {
    spec_.design->predict(rows, y + layout_.d * kStride, raw(c) + i * layout_.p, predictor);
    kernels().add_combinations(&sign, 1, 1, predictor, 1, rows.padded(), y + i * kStride);
  }
}

double* Elliptical::load(Rows rows, Index c, Scratch& scratch) const {
  double* y = spec_.y.load(rows, scratch.data.columns(layout_.d + layout_.p));
  if (spec_.design) spec_.design->load(rows, y + layout_.d * kStride);
  add_predictors(rows, c, -1, y, scratch);
  return y;
}

template <class Visit>
Elliptical::Completed Elliptical::complete(Rows rows, Index c, Scratch& scratch,
                                           Visit visit) const {
  const Index d = layout_.d;
  double* extra = scratch.extra.zero_columns(2);
  const Completed block{load(rows, c, scratch), extra, extra + kStride};
  std::fill_n(block.observed, rows.padded(), static_cast<double>(d));
  EllipseRow<double> row(ellipses_[c]);
  for (Index t = 0; spec_.incomplete && t < rows.padded(); ++t) {
    if (!incomplete(block.y + t, d)) continue;
    row.read(block.y + t, kStride);
    for (const Index j : row.missing()) block.y[j * kStride + t] = centre(c)[j] + row.residual()[j];
    block.observed[t] = static_cast<double>(row.observed());
    visit(t, row);
  }
  if (layout_.heavy) {
    kernels().add_distance(block.y, d, centre(c), ellipses_[c].whitener.data(), 1, 0, rows.padded(),
                           scratch.work.columns(d), block.distance);
  }
  return block;
}

void Elliptical::add_log_density(Rows rows, double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const double* y = nullptr;
  const double per_value = layout_.heavy ? 0 : 0.5 * kLogTwoPi;
  for (Index c = 0; c < k(); ++c, out += kStride) {
    const double offset = -ellipses_[c].log_root - per_value * static_cast<double>(d);
    if (has_hidden()) {
      const Completed block = complete(rows, c, scratch, [&](Index t, const auto& row) {
        out[t] += per_value * static_cast<double>(row.missing().size()) - row.log_root_change();
      });
      y = block.y;
      for (Index t = 0; layout_.heavy && t < rows.count; ++t) {
        const StudentTail<SecondOrder>& shape = tail(c, block.observed[t]);
        const double df = value_of(shape.df);
        out[t] += offset + value_of(shape.constant) -
                  0.5 * (df + shape.d) * log1p(block.distance[t] / df);
      }
    } else if (c == 0 || spec_.design) {
      y = load(rows, c, scratch);
    }
    if (layout_.heavy) continue;
    kernels().add_distance(y, d, centre(c), ellipses_[c].whitener.data(), -0.5, offset,
                           rows.padded(), scratch.work.columns(d), out);
  }
}

void Elliptical::accumulate(Rows rows, const double* r, double* statistics,
                            Scratch& scratch) const {
  const Index d = layout_.d;
  const double* y = nullptr;
  for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
    const double* weights = r;
    if (has_hidden()) {
      const Completed block = complete(rows, c, scratch, [&](Index t, const auto& row) {
        row.add_covariance(r[t], statistics);
      });
      y = block.y;
      for (Index t = 0; layout_.heavy && t < rows.padded(); ++t) {
        const StudentTail<SecondOrder>& shape = tail(c, block.observed[t]);
        const Dual derivatives = shape.log_density(block.distance[t]).derivative;
        statistics[layout_.df_score()] += r[t] * derivatives.value;
        statistics[layout_.df_curvature()] += r[t] * derivatives.derivative;
        block.distance[t] = r[t] * expected_scale(shape, block.distance[t]);
      }
      if (layout_.heavy) weights = block.distance;
    } else if (c == 0 || spec_.design) {
      y = load(rows, c, scratch);
    }
    statistics[layout_.count()] += kernels().sum(r, rows.padded());
    kernels().add_moments(y, d + layout_.p, centre(c), weights, rows.padded(),
                          scratch.work.columns(d + layout_.p + 1), statistics);
  }
}

void Elliptical::scores(Rows rows, Index c, double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const Index n = rows.padded();
  const Ellipse<double>& ellipse = ellipses_[c];
  std::fill_n(out, width() * kStride, 0.0);

  // A row's missing values add their covariance to the outer product of its residuals.
  Square<double> b;
  Reals added(width());
  const Completed block = complete(rows, c, scratch, [&](Index t, const auto& row) {
    b.reset(d);
    for (Index p = 0; p < length(row.missing()); ++p) {
      for (Index i = 0; i < d; ++i) {
        double left = 0;
        for (Index q = 0; q < length(row.missing()); ++q) {
          left += ellipse.precision(i, row.missing()[q]) * row.covariance()(q, p);
        }
        for (Index j = 0; j <= i; ++j) b(i, j) += left * ellipse.whitener(j, row.missing()[p]);
      }
    }
    std::fill(added.begin(), added.end(), 0.0);
    ellipse.add_scatter_gradient(b, 0, added.data());
    for (Index j = layout_.centres(); j < layout_.log_df(); ++j) out[j * kStride + t] = added[j];
  });

  // With w = W e and a = u W' w, the scores are a for the means and B = a w' for the scatter.
  double* e = block.y;
  double* w = scratch.work.zero_columns(2 * d + 1);
  double* along = w + d * kStride;
  double* pull = spec_.design ? along + kStride : out;
  for (Index i = 0; i < d; ++i) kernels().add_constant(-centre(c)[i], n, e + i * kStride);
  kernels().add_combinations(ellipse.whitener.data(), d, d, e, d, n, w);
  kernels().add_combinations(ellipse.precision.data(), d, d, e, d, n, pull);
  if (layout_.heavy) {
    for (Index t = 0; t < n; ++t) {
      const StudentTail<SecondOrder>& shape = tail(c, block.observed[t]);
      out[layout_.log_df() * kStride + t] = df_score(shape, block.distance[t]);
      along[t] = expected_scale(shape, block.distance[t]);
    }
    kernels().scale_rows(pull, d, along, n, pull);
  }
  for (Index i = 0; i < d; ++i) {
    const double* a = pull + i * kStride;
    kernels().scale_rows(e + d * kStride, layout_.p, a, n, out + i * layout_.p * kStride);
    kernels().scale_rows(e + i * kStride, 1, a, n, along);
    kernels().add_constant(-1, n, along);
    const double one = 1;
    kernels().add_combinations(&one, 1, 1, along, 1, n, out + (layout_.centres() + i) * kStride);
    const double unexplained = ellipse.unexplained(i);
    for (Index j = 0; layout_.correlated && j < i; ++j) {
      const Index at = layout_.numbers() + pairs(i) + j;
      kernels().add_product(ellipse.factor(i, i), a, w + j * kStride, -raw(c)[at] * unexplained,
                            along, n, out + at * kStride);
    }
  }
}

void Elliptical::hidden_means(Rows rows, Index c, double* out, Scratch& scratch) const {
  const Completed block = complete(rows, c, scratch, [](Index, const auto&) {});
  add_predictors(rows, c, 1, block.y, scratch);
  std::copy_n(block.y, layout_.d * kStride, out);
}

void Elliptical::add_hidden_curvature(Rows rows, const double* r, const double* direction,
                                      double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const Index each = layout_.each();
  std::vector<Dual> seeded(width());
  Reals x(each, 1.0);
  Reals moves(d);
  for (Index c = 0; c < k(); ++c, r += kStride, direction += width(), out += width()) {
    if (std::all_of(direction, direction + width(), [](double v) { return v == 0; })) continue;
    for (Index j = 0; j < width(); ++j) seeded[j] = Dual(raw(c)[j], direction[j]);
    const double* y = load(rows, c, scratch);
    Ellipse<Dual> moved(layout_, seeded.data());
    const Dual df = layout_.heavy ? exp(seeded[layout_.log_df()]) : Dual();
    EllipseRow<Dual> row(moved);
    std::vector<Dual> statistics(statistics_width());
    std::vector<Dual> e(d);
    for (Index t = 0; t < rows.count; ++t) {
      if (r[t] == 0 || !(layout_.heavy || incomplete(y + t, d))) continue;
      for (Index a = 0; a < layout_.p; ++a) x[a] = y[(d + a) * kStride + t];
      for (Index i = 0; i < d; ++i) {
        moves[i] = std::inner_product(x.begin(), x.end(), direction + i * each, 0.0);
        moved.centre[i].derivative = moves[i];
      }
      row.read(y + t, kStride);
      row.add_covariance(r[t], statistics.data());
      Dual weight = r[t];
      if (layout_.heavy) {
        const StudentTail<SecondOrder>& shape = tail(c, static_cast<double>(row.observed()));
        const Dual distance = moved.distance(row.residual().data());
        weight *= (df + shape.d) / (df + distance);
        out[layout_.log_df()] += r[t] * df_score(shape, distance).derivative;
      }
      for (Index i = 0; i < d; ++i) {
        e[i] = row.residual()[i] + Dual(0, moves[i]);  // about the centre before it moved
        const Dual weighted = weight * e[i];
        for (Index a = 0; a < each; ++a) statistics[layout_.first(i, a)] += weighted * x[a];
        for (Index j = 0; j <= i; ++j) statistics[layout_.second(i, j)] += weighted * e[j];
      }
    }
    // The gradient is linear in the statistics, so it carries their tangent.
    Reals tangent(statistics_width());
    for (Index j = 0; j < length(tangent); ++j) tangent[j] = statistics[j].derivative;
    Reals first;
    Square<double> scatter;
    recentre(layout_, tangent.data(), Reals(layout_.centres(), 0.0), first, scatter);
    ellipses_[c].add_gradient(first, scatter, 0, out);
  }
}

}  // namespace emlaplace
