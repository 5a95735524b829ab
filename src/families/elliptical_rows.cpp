// The elliptical family's passes over rows. Complete Gaussian data go straight to the kernels.
// Otherwise each block is first completed, and the same kernels then run on that.
#include <numeric>

#include "families/elliptical.h"

namespace emlaplace {
namespace {

bool incomplete(const double* y, Index d) {
  double total = 0;
  for (Index j = 0; j < d; ++j) {
    total += y[j * kStride];
  }
  return std::isnan(total);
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

template <class T, class Visit, class Use>
void Elliptical::complete(Rows rows, const Ellipse<T>& ellipse, Index first, Index end,
                          Scratch& scratch, Visit visit, Use use) const {
  const Index d = layout_.d;
  const Index n = rows.padded();
  double* extra = scratch.extra.columns(2);
  const Completed block{load(rows, first, scratch), extra, extra + kStride};
  std::fill_n(block.observed, n, static_cast<double>(d));
  std::vector<std::pair<double*, T>> gaps;
  if (spec_.incomplete) {
    gaps.reserve(2 * n);
    EllipseRow<T> row(ellipse);
    for (Index t = 0; t < n; ++t) {
      if (!incomplete(block.y + t, d)) continue;
      row.read(block.y + t, kStride);
      for (Index a = 0; a < length(row.missing()); ++a) {
        const Index j = row.missing()[a];
        gaps.emplace_back(block.y + j * kStride + t, ellipse.centre[j] + row.expected(a));
      }
      block.observed[t] = static_cast<double>(row.observed());
      visit(first, end, t, row);
    }
  }
  for (Index c = first; c < end; ++c) {
    for (const auto& [cell, value] : gaps) *cell = member(value, c - first);
    if (layout_.heavy) {
      std::fill_n(block.distance, n, 0.0);
      kernels().add_distance(block.y, d, centre(c), ellipses_[c].whitener.data(), 1, 0, n,
                             scratch.work.columns(d), block.distance);
    }
    use(c, block);
  }
}

template <class Visit, class Use>
void Elliptical::complete_all(Rows rows, Scratch& scratch, Visit visit, Use use) const {
  for (Index p = 0; p < length(packs_); ++p) {
    const Index first = p * Pack::kSize;
    complete(rows, packs_[p], first, std::min(first + Pack::kSize, k()), scratch, visit, use);
  }
  // Without gaps or covariates, one block serves all the components.
  const Index count = spec_.incomplete || spec_.design ? 1 : k();
  for (Index c = 0; packs_.empty() && c < k(); c += count)
    complete(rows, ellipses_[c], c, c + count, scratch, visit, use);
}

template <class Visit>
Elliptical::Completed Elliptical::complete_one(Rows rows, Index c, Scratch& scratch,
                                               Visit visit) const {
  Completed out{};
  complete(
      rows, ellipses_[c], c, c + 1, scratch,
      [&](Index, Index, Index t, const auto& row) { visit(t, row); },
      [&](Index, const Completed& block) { out = block; });
  return out;
}

void Elliptical::add_log_density(Rows rows, double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const Index n = rows.padded();
  const double per_value = layout_.heavy ? 0 : 0.5 * kLogTwoPi;
  const auto visit = [&](Index first, Index end, Index t, const auto& row) {
    const auto change =
        per_value * static_cast<double>(row.missing().size()) - row.log_root_change();
    for (Index c = first; c < end; ++c) out[c * kStride + t] += member(change, c - first);
    for (Index c = first; layout_.heavy && c < end; ++c) {
      out[c * kStride + t] +=
          value_of(tail(c, row.observed()).constant) - value_of(tail(c, d).constant);
    }
  };
  complete_all(rows, scratch, visit, [&](Index c, const Completed& block) {
    double* own = out + c * kStride;
    const double offset = -ellipses_[c].log_root - per_value * static_cast<double>(d);
    if (layout_.heavy) {
      kernels().add_constant(offset + value_of(tail(c, d).constant), n, own);
      kernels().add_student(block.distance, block.observed, value_of(tail(c, d).df), n, own);
    } else {
      kernels().add_distance(block.y, d, centre(c), ellipses_[c].whitener.data(), -0.5, offset, n,
                             scratch.work.columns(d), own);
    }
  });
}

void Elliptical::accumulate(Rows rows, const double* r, double* statistics,
                            Scratch& scratch) const {
  const Index d = layout_.d;
  const Index n = rows.padded();
  const auto add_constant = [&](Index c, Index observed, double weight) {
    const Dual& derivatives = tail(c, observed).constant.derivative;
    statistics[c * statistics_width() + layout_.df_score()] += weight * derivatives.value;
    statistics[c * statistics_width() + layout_.df_curvature()] += weight * derivatives.derivative;
  };
  const auto visit = [&](Index first, Index end, Index t, const auto& row) {
    row.each_covariance([&](Index at, const auto& value) {
      for (Index c = first; c < end; ++c) {
        statistics[c * statistics_width() + at] += r[c * kStride + t] * member(value, c - first);
      }
    });
    for (Index c = first; layout_.heavy && c < end; ++c) {
      add_constant(c, row.observed(), r[c * kStride + t]);
      add_constant(c, d, -r[c * kStride + t]);
    }
  };
  complete_all(rows, scratch, visit, [&](Index c, const Completed& block) {
    double* own = statistics + c * statistics_width();
    const double count = kernels().sum(r + c * kStride, n);
    own[layout_.count()] += count;
    if (layout_.heavy) {
      add_constant(c, d, count);
      kernels().student_weights(block.distance, block.observed, value_of(tail(c, d).df),
                                r + c * kStride, n, own + layout_.df_score());
    }
    kernels().add_moments(block.y, d + layout_.p, centre(c),
                          layout_.heavy ? block.distance : r + c * kStride, n,
                          scratch.work.columns(d + layout_.p + 1), own);
  });
}

void Elliptical::scores(Rows rows, Index c, double* out, Scratch& scratch) const {
  const Index d = layout_.d;
  const Index n = rows.padded();
  const Ellipse<double>& ellipse = ellipses_[c];
  std::fill_n(out, width() * kStride, 0.0);

  // A row's missing values add their covariance to the outer product of its residuals.
  Square<double> b;
  Reals added(width());
  const Completed block = complete_one(rows, c, scratch, [&](Index t, const auto& row) {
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
      const StudentTail<SecondOrder>& shape = tail(c, static_cast<Index>(block.observed[t]));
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
  const Completed block = complete_one(rows, c, scratch, [](Index, const auto&) {});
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
      row.write_residual(y + t, kStride, e.data());
      row.each_covariance([&](Index at, const Dual& value) { statistics[at] += r[t] * value; });
      Dual weight = r[t];
      if (layout_.heavy) {
        const StudentTail<SecondOrder>& shape = tail(c, row.observed());
        const Dual distance = moved.distance(e.data());
        weight *= (df + shape.d) / (df + distance);
        out[layout_.log_df()] += r[t] * df_score(shape, distance).derivative;
      }
      for (Index i = 0; i < d; ++i) {
        e[i] += Dual(0, moves[i]);  // about the centre before it moved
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
