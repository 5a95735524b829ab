// The variants of EM that take an M-step after only part of an E-step. Statistics are sums about
// the parameters at which they were taken, so they are shifted whenever the parameters move.
#include "models/composed_model.h"

namespace emlaplace {

namespace {

void add_multiple(double factor, const Reals& values, Reals& sum) {
  sum.resize(values.size(), 0.0);
  for (Index i = 0; i < length(values); ++i) sum[i] += factor * values[i];
}

}  // namespace

void ComposedModel::shift(Sums& sums) const {
  for (const Part& part : structure_->parts()) {
    if (!sums.values.empty()) {
      part.family->shift_all(&sums.raw[part.first], &raw_[part.first],
                             sums.values.data() + part.first_statistic);
    }
  }
  sums.raw = raw_;
}

Reals ComposedModel::batch_statistics(Rows batch) {
  structure_->focus(batch);
  Reals statistics = structure_->statistics();
  structure_->focus({0, structure_->rows()});
  return statistics;
}

// A step on few rows may be wild. It is then left out, and the statistics wait for more.
Vector ComposedModel::safe_m_step(const Vector& theta, const Reals& statistics) const {
  const Vector next = m_step(theta, statistics);
  return collapsed(next) ? theta : next;
}

Vector ComposedModel::sweep(const Vector& theta, Index step, const Variant& variant) {
  if (variant.method == Method::kSparse) return sparse_sweep(theta);
  const std::vector<Rows> batches = structure_->batches(variant.batch_rows);
  if (step == 0) {
    total_ = {};
    batch_sums_.clear();
  }
  return variant.method == Method::kOnline ? online_sweep(theta, step, batches, variant.decay)
                                           : incremental_sweep(theta, batches);
}

// Each batch's old statistics give way to its new ones.
Vector ComposedModel::incremental_sweep(Vector theta, const std::vector<Rows>& batches) {
  at(theta);
  for (Index b = length(batch_sums_); b < length(batches); ++b) {
    batch_sums_.push_back({batch_statistics(batches[b]), raw_});
  }
  Sums total{{}, raw_};
  for (Sums& own : batch_sums_) {
    shift(own);
    add_multiple(1, own.values, total.values);
  }
  for (Index b = 0; b < length(batches); ++b) {
    Sums& own = batch_sums_[b];
    at(theta);
    shift(total);
    shift(own);
    add_multiple(-1, own.values, total.values);
    own.values = batch_statistics(batches[b]);
    add_multiple(1, own.values, total.values);
    theta = safe_m_step(theta, total.values);
  }
  return theta;
}

// The statistics are a running average, in which each new batch counts for less than the last.
Vector ComposedModel::online_sweep(Vector theta, Index step, const std::vector<Rows>& batches,
                                   double decay) {
  const auto rows = static_cast<double>(structure_->rows());
  const auto count = static_cast<double>(length(batches));
  for (Index b = 0; b < length(batches); ++b) {
    at(theta);
    shift(total_);
    const double done = static_cast<double>(step) * count + static_cast<double>(b);
    const double rate = std::min(
        1.0, std::pow(done + 2, -decay) * static_cast<double>(batches[b].count) * count / rows);
    const double kept = total_.values.empty() ? 0 : 1 - rate;
    for (double& value : total_.values) value *= kept;
    add_multiple((1 - kept) * rows / static_cast<double>(batches[b].count),
                 batch_statistics(batches[b]), total_.values);
    // The first batches may lack a level, or a whole component.
    if (done >= std::min(3.0, count - 1)) theta = safe_m_step(theta, total_.values);
  }
  return theta;
}

Vector ComposedModel::sparse_sweep(Vector theta) {
  constexpr Index kSparseSteps = 5;
  for (Index step = 0; step <= kSparseSteps; ++step) {
    theta = safe_m_step(theta, at(theta).sparse_statistics(step == 0));
  }
  return theta;
}

Vector ComposedModel::absorb(Vector theta, Reals& statistics, Index batch_rows) {
  if (length(statistics) != at(theta).statistics_size() || batch_rows < 1) {
    throw std::invalid_argument("the statistics are not this model's");
  }
  Sums total{statistics, raw_};
  for (const Rows batch : structure_->batches(batch_rows)) {
    // What the old rows never showed may yet come.
    at(soften(theta));
    Sums own{batch_statistics(batch), raw_};
    at(theta);
    shift(own);
    add_multiple(1, own.values, total.values);
    if (!std::isfinite(total.values[0])) break;
    theta = safe_m_step(theta, total.values);
    at(theta);
    shift(total);
  }
  statistics = total.values;
  return theta;
}

}  // namespace emlaplace
