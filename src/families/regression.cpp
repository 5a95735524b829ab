#include "families/regression.h"

#include "families/zeros.h"

namespace emlaplace {

Regression::Spec::Spec(Reader& spec, Shape shape)
    : density(read_density(spec, shape)),
      design(spec, shape.rows),
      link(read_link(spec, density.location)),
      guard(spec) {
  if (spec.has("zeros")) density = with_zeros(spec, density);
}

Regression::Regression(const Spec& spec, const Setting& setting, std::unique_ptr<Density> density)
    : QuadraticFamily(setting, spec.design.size() + density->width() - 1),
      density_(std::move(density)),
      y_(spec.density.data[0]),
      incomplete_(std::any_of(y_, y_ + setting.rows, [](double y) { return std::isnan(y); })),
      design_(spec.design),
      link_(spec.link),
      guard_(spec.guard) {}

double* Regression::evaluate(Rows rows, Index c, const double* x, bool derivatives,
                             Scratch& scratch) const {
  double* location = scratch.work.columns(3 + density_->columns());
  double* slope = location + kStride;
  double* bend = slope + kStride;
  double* out = bend + kStride;
  design_.predict(rows, x, raw(c), location);
  for (Index t = 0; link_ != nullptr && t < rows.count; ++t) {
    const SecondOrder own = std::isnan(y_[rows.first + t]) ? 0.0 : link_(variable(location[t]));
    location[t] = value_of(own);
    slope[t] = own.derivative.value;
    bend[t] = own.derivative.derivative;
  }
  density_->write(rows, c, location, derivatives, out, scratch);
  for (Index t = 0; link_ != nullptr && derivatives && t < rows.count; ++t) {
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
  const double* x = design_.load(rows, scratch.data.columns(design_.size()));
  const double one = 1;
  for (Index c = 0; c < k(); ++c, out += kStride) {
    kernels().add_combinations(&one, 1, 1, evaluate(rows, c, x, false, scratch), 1, rows.padded(),
                               out);
  }
}

void Regression::accumulate(Rows rows, const double* r, double* statistics,
                            Scratch& scratch) const {
  const Index p = design_.size();
  const Index n = rows.padded();
  const Index size = width();
  const Index count = density_->columns() - 1;
  double* x = design_.load(rows, scratch.data.columns(2 * p));
  double* scaled = x + p * kStride;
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
    statistics[size * (size + 1)] += std::max(seen, 0.0);
    kernels().scale_rows(own + kStride, count, r, n, own + kStride);
    const auto second = [&](Index i, Index j) { return own + density_->curvature(i, j) * kStride; };
    double* hessian = statistics + size;
    kernels().add_cross(own + kStride, 1, x, p, n, false, statistics, size);
    kernels().scale_rows(x, p, second(0, 0), n, scaled);
    kernels().add_cross(scaled, p, x, p, n, true, hessian, size);
    for (Index i = 1; i < density_->width(); ++i) {
      double* row = hessian + (p - 1 + i) * size;
      statistics[p - 1 + i] += kernels().sum(own + (1 + i) * kStride, n);
      kernels().add_cross(second(i, 0), 1, x, p, n, false, row, size);
      for (Index j = 1; j <= i; ++j) row[p - 1 + j] += kernels().sum(second(i, j), n);
    }
  }
}

void Regression::scores(Rows rows, Index c, double* out, Scratch& scratch) const {
  const Index p = design_.size();
  const double* x = design_.load(rows, scratch.data.columns(p));
  const double* own = evaluate(rows, c, x, true, scratch);
  kernels().scale_rows(x, p, own + kStride, rows.padded(), out);
  std::copy_n(own + 2 * kStride, (width() - p) * kStride, out + p * kStride);
}

bool Regression::collapsed(const double* at) const {
  for (Index c = 0; c < k(); ++c, at += width()) {
    if (guard_.collapsed(density_->log_precision(at + design_.size()))) return true;
  }
  return false;
}

bool Regression::spurious(const double* statistics) const {
  std::vector<Guard::Component> components;
  for (Index c = 0; c < k(); ++c) {
    const double count = statistics[(c + 1) * statistics_width() - 1];
    components.push_back({count, 0, exp(-density_->log_precision(raw(c) + design_.size()))});
  }
  return guard_.spurious(components, design_.size());
}

}  // namespace emlaplace
