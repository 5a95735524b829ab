#include "latent/logit.h"

namespace emlaplace {

Logit::Logit(const Spec& spec, const Setting& setting)
    : Family(setting, spec.design.size(),
             spec.design.size() * (1 + spec.design.size() * setting.k)),
      spec_(spec) {}

void Logit::predict(Rows rows, const double* x, double* out) const {
  for (Index c = 0; c < k(); ++c, out += kStride) {
    if (c == spec_.baseline) {
      std::fill_n(out, rows.padded(), 0.0);
    } else if (spec_.blocked[c]) {
      std::fill_n(out, rows.padded(), -kInfinity);
    } else {
      spec_.design.predict(rows, x, raw(c), out);
    }
  }
}

double Logit::write_probabilities(Rows rows, const double* x, double* out) const {
  predict(rows, x, out);
  return kernels().probabilities(out, k(), spec_.baseline, rows.padded());
}

Logit::Block Logit::evaluate(Rows rows, Scratch& scratch) const {
  double* probabilities = scratch.work.columns(k());
  const double* x = spec_.design.load(rows, scratch.data.columns(width()));
  write_probabilities(rows, x, probabilities);
  return {x, probabilities};
}

void Logit::add_log_density(Rows rows, double* out, Scratch& scratch) const {
  const Index n = rows.padded();
  double* predictors = scratch.work.columns(k() + 2);
  double* log_total = predictors + k() * kStride;
  double* ones = log_total + kStride;
  predict(rows, spec_.design.load(rows, scratch.data.columns(width())), predictors);
  const double signs[] = {1, -1};
  for (Index c = 0; c < k() * kStride; c += kStride)
    kernels().add_combinations(signs, 1, 1, predictors + c, 1, n, out + c);
  std::fill_n(ones, n, 1.0);
  kernels().softmax(predictors, k(), ones, n, log_total);
  for (Index c = 0; c < k() * kStride; c += kStride)
    kernels().add_combinations(signs + 1, 1, 1, log_total, 1, n, out + c);
}

void Logit::accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const {
  const Block block = evaluate(rows, scratch);
  accumulate_at(rows, block.x, block.probabilities, r, statistics, scratch);
}

void Logit::accumulate_at(Rows rows, const double* x, const double* probabilities, const double* r,
                          double* statistics, Scratch& scratch) const {
  const Index p = width();
  const Index n = rows.padded();
  // Each component's probability times the covariates, in turn.
  double* leaning = scratch.extra.columns((k() + 1) * p + 2);
  double* scaled = leaning + k() * p * kStride;
  double* total = scaled + p * kStride;
  double* weights = total + kStride;
  std::copy_n(r, n, total);
  const double one = 1;
  for (Index c = 1; c < k(); ++c)
    kernels().add_combinations(&one, 1, 1, r + c * kStride, 1, n, total);
  for (Index c = 0; c < k(); ++c, statistics += statistics_width()) {
    if (c == spec_.baseline) continue;
    const double* own = probabilities + c * kStride;
    double* curvature = statistics + p;
    std::copy_n(r + c * kStride, n, weights);
    kernels().add_product(-1, own, total, 0, total, n, weights);
    kernels().add_cross(weights, 1, x, p, n, false, statistics, p);

    kernels().scale_rows(own, 1, total, n, weights);
    kernels().scale_rows(x, p, weights, n, scaled);
    for (Index other = 0; other < c; ++other) {
      if (other == spec_.baseline) continue;
      kernels().add_cross(scaled, p, leaning + other * p * kStride, p, n, false,
                          curvature + other * p, k() * p);
    }
    kernels().scale_rows(x, p, own, n, leaning + c * p * kStride);
    std::copy_n(own, n, weights);
    kernels().add_constant(-1, n, weights);
    kernels().scale_rows(scaled, p, weights, n, scaled);
    kernels().add_cross(scaled, p, x, p, n, false, curvature + c * p, k() * p);
  }
}

void Logit::scores(Rows rows, Index /*c*/, double* out, Scratch& /*scratch*/) const {
  spec_.design.load(rows, out);
}

// A chain has a logit for each state that it leaves, so the normalising term must be kept here.
void Logit::add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const {
  const Block block = evaluate(rows, scratch);
  for (Index s = 0; s < out.sets; ++s) {
    double* own = scratch.extra.zeros(k() * kLaneStride);
    for (Index c = 0; c < k(); ++c) {
      kernels().add_tangents(block.x, width(), directions.set(s) + c * width() * kLanes, rows.count,
                             own + c * kLaneStride);
    }
    kernels().centre_lanes(block.probabilities, k(), rows.count, own);
    for (Index i = 0; i < k() * kLaneStride; ++i) out.set(s)[i] += own[i];
  }
}

void Logit::add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const {
  const Block block = evaluate(rows, scratch);
  const Index size = rows.count * kLanes;
  for (Index s = 0; s < out.sets; ++s) {
    double* total = scratch.extra.zeros(2 * kLaneStride);
    double* own = total + kLaneStride;
    for (Index c = 0; c < k(); ++c) {
      for (Index i = 0; i < size; ++i) total[i] += weights.set(s)[c * kLaneStride + i];
    }
    for (Index c = 0; c < k(); ++c) {
      for (Index i = 0; i < size; ++i) {
        own[i] = weights.set(s)[c * kLaneStride + i] -
                 block.probabilities[c * kStride + i / kLanes] * total[i];
      }
      kernels().add_pull_back(block.x, width(), own, rows.count, out.set(s) + c * width() * kLanes);
    }
  }
}

// The prior is normal about the components' mean, so that it does not single out the baseline.
template <class T>
T Logit::prior_centre(const T* at, Index j) const {
  T sum = 0.0;
  double weight = 0;
  for (Index c = 0; c < k(); ++c) {
    sum += prior(c)[j].b * at[c * width() + j];
    weight += prior(c)[j].b;
  }
  return weight > 0 ? sum / weight : sum;
}

double Logit::log_joint_prior() const {
  double sum = 0;
  for (Index j = 0; j < width(); ++j) {
    const double centre = prior_centre(raw(0), j);
    for (Index c = 0; c < k(); ++c) sum -= 0.5 * prior(c)[j].b * std::pow(raw(c)[j] - centre, 2);
  }
  return sum;
}

template <class T>
void Logit::add_quadratic_gradient(const double* from, const T* to, const double* statistics,
                                   T* out) const {
  const Index p = width();
  for (Index i = 0; i < k() * p; ++i) {
    const Index c = i / p;
    const double* own = statistics + c * statistics_width();
    const double* row = own + p + i % p * k() * p;
    out[i] += own[i % p];
    for (Index m = 0; m < (c + 1) * p; ++m) {
      out[i] += row[m] * (to[m] - from[m]);
      if (m < c * p) out[m] += row[m] * (to[i] - from[i]);
    }
  }
}

void Logit::shift_all(const double* from, const double* to, double* statistics) const {
  Reals derivatives(k() * width(), 0.0);
  add_quadratic_gradient(from, to, statistics, derivatives.data());
  for (Index c = 0; c < k(); ++c)
    std::copy_n(&derivatives[c * width()], width(), statistics + c * statistics_width());
}

template <class T>
void Logit::gradient(const T* at, const double* statistics, T* out) const {
  add_quadratic_gradient(raw(0), at, statistics, out);
  for (Index j = 0; j < width(); ++j) {
    const T centre = prior_centre(at, j);
    for (Index c = 0; c < k(); ++c)
      out[c * width() + j] -= prior(c)[j].b * (at[c * width() + j] - centre);
  }
}

void Logit::add_gradient(const double* raw, const double* statistics, double* out) const {
  gradient(raw, statistics, out);
}

void Logit::add_gradient(const Dual* raw, const double* statistics, Dual* out) const {
  gradient(raw, statistics, out);
}

}  // namespace emlaplace
