// The elliptical family's passes over rows. Complete Gaussian data go straight to the kernels.
// Otherwise each block is first completed, and the same kernels then run on that.
#include "families/elliptical.h"

namespace emlaplace {
namespace {

bool incomplete(const double* y, Index d) {
  for (Index j = 0; j < d; ++j) {
    if (std::isnan(y[j * kStride])) return true;
  }
  return false;
}

double expected_scale(const StudentTail<SecondOrder>& tail, double distance) {
  const double df = value_of(tail.df);
  return (df + tail.d) / (df + distance);
}

// The derivative of a t's log-density for the log degrees of freedom.
template <class T>
T df_score(const StudentTail<SecondOrder>& tail, const T& distance) {
  const double df = value_of(tail.df);
  return tail.constant.derivative.value - 0.5 * df * log1p(distance / df) +
         0.5 * (df + tail.d) * distance / (df + distance);
}

}  // namespace

template <class Visit>
Elliptical::Completed Elliptical::complete(Rows rows, Index c, Scratch& scratch,
                                           Visit visit) const {
  const Index d = layout_.d;
  double* extra = scratch.extra.zero_columns(2);
  const Completed block{spec_.y.load(rows, scratch.data), extra, extra + kStride};
  std::fill_n(block.observed, rows.padded(), static_cast<double>(d));
  EllipseRow<double> row(ellipses_[c]);
  for (Index t = 0; spec_.incomplete && t < rows.padded(); ++t) {
    if (!incomplete(block.y + t, d)) continue;
    row.read(block.y + t, kStride);
    for (const Index j : row.missing()) block.y[j * kStride + t] = raw(c)[j] + row.residual()[j];
    block.observed[t] = static_cast<double>(row.observed());
    visit(t, row);
  }
  if (layout_.heavy) {
    kernels().add_distance(block.y, d, raw(c), ellipses_[c].whitener.data(), 1, 0, rows.padded(),
                           scratch.work.columns(d), block.distance);
  }
  return block;
}

void Elliptical::add_log_density(Rows rows, double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const double* y = has_hidden() ? nullptr : spec_.y.load(rows, scratch.data);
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
    }
    if (layout_.heavy) continue;
    kernels().add_distance(y, d, raw(c), ellipses_[c].whitener.data(), -0.5, offset, rows.padded(),
                           scratch.work.columns(d), out);
  }
}

void Elliptical::accumulate(Rows rows, const double* r, double* statistics,
                            Scratch& scratch) const {
  const Index d = layout_.d;
  const double* y = has_hidden() ? nullptr : spec_.y.load(rows, scratch.data);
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
    }
    statistics[layout_.count()] += kernels().sum(r, rows.padded());
    kernels().add_moments(y, d, raw(c), weights, rows.padded(), scratch.work.columns(d + 1),
                          statistics);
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
    for (Index j = d; j < layout_.log_df(); ++j) out[j * kStride + t] = added[j];
  });

  // With w = W e and a = u W' w, the scores are a for the means and B = a w' for the scatter.
  double* e = block.y;
  double* w = scratch.work.zero_columns(d + 1);
  double* along = w + d * kStride;
  for (Index i = 0; i < d; ++i) kernels().add_constant(-raw(c)[i], n, e + i * kStride);
  kernels().add_combinations(ellipse.whitener.data(), d, d, e, d, n, w);
  kernels().add_combinations(ellipse.precision.data(), d, d, e, d, n, out);
  if (layout_.heavy) {
    for (Index t = 0; t < n; ++t) {
      const StudentTail<SecondOrder>& shape = tail(c, block.observed[t]);
      out[layout_.log_df() * kStride + t] = df_score(shape, block.distance[t]);
      along[t] = expected_scale(shape, block.distance[t]);
    }
    kernels().scale_rows(out, d, along, n, out);
  }
  for (Index i = 0; i < d; ++i) {
    const double* a = out + i * kStride;
    kernels().scale_rows(e + i * kStride, 1, a, n, along);
    kernels().add_constant(-1, n, along);
    const double one = 1;
    kernels().add_combinations(&one, 1, 1, along, 1, n, out + (d + i) * kStride);
    const double unexplained = ellipse.unexplained(i);
    for (Index j = 0; layout_.correlated && j < i; ++j) {
      const Index at = 2 * d + pairs(i) + j;
      kernels().add_product(ellipse.factor(i, i), a, w + j * kStride, -raw(c)[at] * unexplained,
                            along, n, out + at * kStride);
    }
  }
}

void Elliptical::hidden_means(Rows rows, Index c, double* out, Scratch& scratch) const {
  const Completed block = complete(rows, c, scratch, [](Index, const auto&) {});
  std::copy_n(block.y, layout_.d * kStride, out);
}

void Elliptical::add_hidden_curvature(Rows rows, const double* r, const double* direction,
                                      double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const double* y = spec_.y.load(rows, scratch.data);
  std::vector<Dual> seeded(width());
  for (Index c = 0; c < k(); ++c, r += kStride, direction += width(), out += width()) {
    if (std::all_of(direction, direction + width(), [](double v) { return v == 0; })) continue;
    for (Index j = 0; j < width(); ++j) seeded[j] = Dual(raw(c)[j], direction[j]);
    const Ellipse<Dual> moved(layout_, seeded.data());
    const Dual df = layout_.heavy ? exp(seeded[layout_.log_df()]) : Dual();
    EllipseRow<Dual> row(moved);
    std::vector<Dual> statistics(statistics_width());
    std::vector<Dual> e(d);
    for (Index t = 0; t < rows.count; ++t) {
      if (r[t] == 0 || !(layout_.heavy || incomplete(y + t, d))) continue;
      row.read(y + t, kStride);
      row.add_covariance(r[t], statistics.data());
      Dual weight = r[t];
      if (layout_.heavy) {
        const StudentTail<SecondOrder>& shape = tail(c, static_cast<double>(row.observed()));
        const Dual distance = moved.distance(row.residual().data());
        weight *= (df + shape.d) / (df + distance);
        out[layout_.log_df()] += r[t] * df_score(shape, distance).derivative;
      }
      statistics[0] += weight;
      for (Index i = 0; i < d; ++i) {
        e[i] = row.residual()[i] + Dual(0, direction[i]);  // about the mean before it moved
        const Dual weighted = weight * e[i];
        statistics[layout_.first(i)] += weighted;
        for (Index j = 0; j <= i; ++j) statistics[layout_.second(i, j)] += weighted * e[j];
      }
    }
    // The gradient is linear in the statistics, so it carries their tangent.
    Reals tangent(statistics_width());
    for (Index j = 0; j < length(tangent); ++j) tangent[j] = statistics[j].derivative;
    Reals first;
    Square<double> scatter;
    recentre(layout_, tangent.data(), Reals(d, 0.0), first, scatter);
    ellipses_[c].add_gradient(first, scatter, 0, out);
  }
}

}  // namespace emlaplace
