#include "families/regression.h"

#include "families/zeros.h"

namespace emlaplace {

Regression::Spec::Spec(Reader& spec, Shape shape)
    : density(read_density(spec, shape)),
      predictors(spec.lists("predictors", [&](Reader& own) { return Predictor(own, shape.rows); })),
      firsts{0},
      link(read_link(spec, density.location)),
      guard(spec) {
  if (spec.has("zeros")) density = with_zeros(spec, density);
  for (const Predictor& own : predictors) firsts.push_back(firsts.back() + own.size());
}

Regression::Regression(const Spec& spec, const Setting& setting)
    : QuadraticFamily(setting, spec.firsts.back()),
      spec_(spec),
      density_(spec.density.make(spec.density.data, setting.rows)),
      y_(spec.density.data[0]),
      rows_(setting.rows),
      incomplete_(std::any_of(y_, y_ + rows_, [](double y) { return std::isnan(y); })) {
  if (length(spec.predictors) != density_->width()) {
    throw std::invalid_argument("a law needs one predictor for each parameter");
  }
}

void Regression::prepare() {
  std::vector<Reals> constants(k());
  for (Index c = 0; c < k(); ++c) {
    for (Index i = 0; i < density_->width(); ++i) {
      constants[c].push_back(spec_.predictors[i].varies() ? kNotANumber : raw(c)[first(i)]);
    }
  }
  density_->set(constants);
}

double* Regression::load(Rows rows, Scratch& scratch) const {
  double* x = scratch.data.columns(2 * width());
  for (Index i = 0; i < density_->width(); ++i) {
    spec_.predictors[i].load(rows, x + first(i) * kStride);
  }
  return x;
}

double* Regression::evaluate(Rows rows, Index c, const double* x, bool derivatives,
                             Scratch& scratch) const {
  double* at = scratch.work.columns(density_->width() + 2 + density_->columns());
  double* slope = at + density_->width() * kStride;
  double* bend = slope + kStride;
  double* out = bend + kStride;
  for (Index i = 0; i < density_->width(); ++i) {
    spec_.predictors[i].predict(rows, x + first(i) * kStride, raw(c) + first(i), at + i * kStride);
  }
  const Link link = spec_.link;
  for (Index t = 0; link != nullptr && t < rows.count; ++t) {
    const SecondOrder own = std::isnan(y_[rows.first + t]) ? 0.0 : link(variable(at[t]));
    at[t] = value_of(own);
    slope[t] = own.derivative.value;
    bend[t] = own.derivative.derivative;
  }
  density_->write(rows, c, at, derivatives, out, scratch);
  for (Index t = 0; link != nullptr && derivatives && t < rows.count; ++t) {
    for (Index i = 0; i < density_->width(); ++i) {
      out[density_->curvature(i, 0) * kStride + t] *= slope[t];
    }
    double& second = out[density_->curvature(0, 0) * kStride + t];
    second = second * slope[t] + out[kStride + t] * bend[t];
    out[kStride + t] *= slope[t];
  }
  return out;
}

void Regression::add_log_density(Rows rows, double* out, Scratch& scratch) const {
  const double* x = load(rows, scratch);
  const double one = 1;
  for (Index c = 0; c < k(); ++c, out += kStride) {
    kernels().add_combinations(&one, 1, 1, evaluate(rows, c, x, false, scratch), 1, rows.padded(),
                               out);
  }
}

void Regression::accumulate(Rows rows, const double* r, double* statistics,
                            Scratch& scratch) const {
  const Index n = rows.padded();
  const Index count = density_->columns() - 1;
  double* x = load(rows, scratch);
  double* scaled = x + width() * kStride;
  for (Index c = 0; c < k(); ++c, r += kStride, statistics += statistics_width()) {
    double* own = evaluate(rows, c, x, true, scratch);
    // A row that a component cannot give has no weight there, and perhaps no derivatives.
    for (Index t = 0; t < n; ++t) {
      if (r[t] != 0) continue;
      for (Index j = 1; j <= count; ++j) own[j * kStride + t] = 0;
    }
    double seen = kernels().sum(r, n);
    for (Index t = 0; incomplete_ && t < rows.count; ++t)
      seen -= std::isnan(y_[rows.first + t]) ? r[t] : 0;
    statistics[statistics_width() - 1] += std::max(seen, 0.0);
    kernels().scale_rows(own + kStride, count, r, n, own + kStride);
    for (Index i = 0; i < density_->width(); ++i) {
      const double* left = x + first(i) * kStride;
      kernels().add_cross(own + (1 + i) * kStride, 1, left, size(i), n, false,
                          statistics + first(i), width());
      for (Index j = 0; j <= i; ++j) {
        kernels().scale_rows(left, size(i), own + density_->curvature(i, j) * kStride, n, scaled);
        kernels().add_cross(scaled, size(i), x + first(j) * kStride, size(j), n, i == j,
                            statistics + (1 + first(i)) * width() + first(j), width());
      }
    }
  }
}

void Regression::scores(Rows rows, Index c, double* out, Scratch& scratch) const {
  const double* x = load(rows, scratch);
  const double* own = evaluate(rows, c, x, true, scratch);
  for (Index i = 0; i < density_->width(); ++i) {
    kernels().scale_rows(x + first(i) * kStride, size(i), own + (1 + i) * kStride, rows.padded(),
                         out + first(i) * kStride);
  }
}

double Regression::log_precision(const double* at) const {
  // The location bears on it only in a law that has no other parameter, and then no covariates.
  Reals low(density_->width(), at[0]);
  Reals high = low;
  for (Index i = 1; i < density_->width(); ++i) {
    std::tie(low[i], high[i]) = spec_.predictors[i].range(at + first(i), y_, rows_);
  }
  if (!std::equal(low.begin(), low.end(), high.begin(), std::less_equal<>())) return -kInfinity;
  return std::max(density_->log_precision(low.data()), density_->log_precision(high.data()));
}

bool Regression::collapsed(const double* at) const {
  for (Index c = 0; spec_.guard.has_ceiling() && c < k(); ++c, at += width()) {
    if (spec_.guard.collapsed(log_precision(at))) return true;
  }
  return false;
}

bool Regression::spurious(const double* statistics) const {
  std::vector<Guard::Component> components;
  for (Index c = 0; c < k(); ++c) {
    const double count = statistics[(c + 1) * statistics_width() - 1];
    components.push_back({count, 0, exp(-log_precision(raw(c)))});
  }
  const Index slopes = width() - size(0) - (density_->width() - 1);
  return spec_.guard.spurious(components, size(0) + slopes);
}

}  // namespace emlaplace
