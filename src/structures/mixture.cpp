#include "structures/mixture.h"

#include "latent/table.h"

namespace emlaplace {

Mixture::Spec::Spec(Reader& spec, Index raw_size)
    : StructureSpec(spec, raw_size), parts{spec.list("mixing", [&](Reader& part) {
        return PartSpec(part, shape, raw_size, read_state_law);
      })} {
  parts.insert(parts.end(), responses.begin(), responses.end());
}

Mixture::Mixture(const Spec& spec, const Prior& prior, const Workers& workers)
    : Structure(spec.shape, spec.weights, prior, workers),
      families_(add_parts(spec.parts)),
      focus_{0, rows()},
      spaces_(workers.threads) {
  check_ownership();
  std::vector<const Part*> before_responses;
  for (const Part& part : parts()) {
    width_ += part.family->width();
    cost_ = std::max(cost_, part.family->cost());
    if (&part == &parts().front() || !part.owner) before_responses.push_back(&part);
  }
  prior_ = Product(before_responses);
}

double Mixture::step_work() const { return cost_ * static_cast<double>(k() * (2 * width_ + 40)); }

double Mixture::hessian_work(Index size) const {
  const auto raw = static_cast<double>(raw_size());
  return step_work() * 4 + raw * std::min(raw / 2, 2 * static_cast<double>(size));
}

Reals Mixture::sum_blocks(Index size, double work, const BlockSum& add) {
  const Index each = task_rows();
  return ordered_sum(
      (focus_.count + each - 1) / each, size, workers(work),
      [&](Index task, Index worker, double* sum) {
        const Rows own{focus_.first + task * each, std::min(each, focus_.count - task * each)};
        for (Index b = 0; b < own.blocks(); ++b) {
          monitor().check();
          add(own.block(b), spaces_[worker], sum);
        }
      });
}

Mixture::Posterior Mixture::posterior(Rows rows, Workspace& space, bool brief) const {
  double* r = space.r.zero_columns(k());
  families_.add_log_density(rows, r, space.scratch);
  if (brief && weights() == nullptr && rows.count == kBlock) {
    return {r, nullptr, nullptr, kernels().plain_softmax(r, k())};
  }
  const double* w = load_weights(rows, space.w);
  double* log_total = space.log_total.columns(1);
  return {r, w, log_total, kernels().softmax(r, k(), w, rows.padded(), log_total)};
}

double* Mixture::probabilities(Rows rows, const Posterior& block, Workspace& space) const {
  double* p = space.p.columns(k() + 1);
  double* inverse = p + k() * kStride;
  for (Index t = 0; t < rows.padded(); ++t) inverse[t] = block.w[t] > 0 ? 1 / block.w[t] : 0;
  kernels().scale_rows(block.r, k(), inverse, rows.padded(), p);
  return p;
}

double Mixture::log_likelihood() {
  return sum_blocks(1, step_work(), [&](Rows rows, Workspace& space, double* sum) {
    *sum += posterior(rows, space, true).log_likelihood;
  })[0];
}

Reals Mixture::statistics() {
  return sum_blocks(statistics_size(), step_work(), [&](Rows rows, Workspace& space, double* sum) {
    const Posterior block = posterior(rows, space, true);
    sum[0] += block.log_likelihood;
    families_.accumulate(rows, block.r, sum, space.scratch);
  });
}

Reals Mixture::statistics(const Labels& labels) {
  return sum_blocks(statistics_size(), step_work(), [&](Rows rows, Workspace& space, double* sum) {
    double* r = space.r.columns(k());
    labels.fill(rows, k(), load_weights(rows, space.w), r);
    families_.accumulate(rows, r, sum, space.scratch);
  });
}

Reals Mixture::missing_products(Lanes directions) {
  const Index sets = directions.sets;
  const auto add = [&](Rows rows, Workspace& space, double* sum) {
    const Posterior block = posterior(rows, space);
    const double* p = probabilities(rows, block, space);
    const Lanes tangents{space.lanes.zeros(sets * k() * kLaneStride), sets, k() * kLaneStride};
    const Lanes out{sum, sets, directions.step};
    families_.add_tangents(rows, directions, tangents, space.scratch);
    // Through the softmax: dr = r (dl - the mean of dl).
    for (Index s = 0; s < sets; ++s) {
      kernels().centre_lanes(p, k(), rows.count, tangents.set(s));
      kernels().scale_lanes(block.r, k(), rows.count, tangents.set(s));
    }
    families_.add_pull_back(rows, tangents, out, space.scratch);
    families_.add_hidden_curvature(rows, block.r, directions, out, space.scratch);
  };
  return sum_blocks(sets * directions.step, hessian_work(sets * kLanes), add);
}

void Mixture::row_scores(Lanes directions, double* out) {
  const Index sets = directions.sets;
  sum_blocks(1, hessian_work(sets * kLanes), [&](Rows rows, Workspace& space, double* /*sum*/) {
    const double* p = probabilities(rows, posterior(rows, space), space);
    const Lanes tangents{space.lanes.zeros(sets * k() * kLaneStride), sets, k() * kLaneStride};
    families_.add_tangents(rows, directions, tangents, space.scratch);
    for (Index s = 0; s < sets; ++s) {
      for (Index t = 0; t < rows.count; ++t)
        add_mean_lanes(p + t, tangents.set(s) + t * kLanes, s, rows.first + t, out);
    }
  });
}

// Louis's form: the missing information is the posterior covariance of the scores. The sum is the
// lower triangle of a matrix with one component's parameters after another's.
void Mixture::add_score_covariance(Rows rows, Workspace& space, double* sum) const {
  const Index n = rows.padded();
  const Index size = k() * width_;
  const Posterior block = posterior(rows, space);
  add_hidden_information(rows, block.r, space, sum);
  if (k() == 1) return;
  const double* p = probabilities(rows, block, space);
  double* scores = space.lanes.columns(size);
  double* next = scores;
  for (Index c = 0; c < k(); ++c) {
    for (const Part& part : parts()) {
      part.family->scores(rows, c, next, space.scratch);
      next += part.family->width() * kStride;
    }
  }
  double* scaled = space.scaled.columns(width_ + 1);
  double* weight = scaled + width_ * kStride;
  for (Index a = 0; a < k(); ++a) {
    monitor().check();
    for (Index b = 0; b <= a; ++b) {
      // 1 - p is summed from the other components, since it may be tiny.
      std::fill_n(weight, n, 0.0);
      for (Index other = 0; other < k(); ++other) {
        if (other == a || (a != b && other != b)) continue;
        kernels().add_product(a == b ? 1 : -1, block.r + a * kStride, p + other * kStride, 0, p, n,
                              weight);
      }
      if (kernels().sum(weight, n) == 0) continue;
      kernels().scale_rows(scores + a * width_ * kStride, width_, weight, n, scaled);
      kernels().add_cross(scaled, width_, scores + b * width_ * kStride, width_, n, a == b,
                          sum + (a * size + b) * width_, size);
    }
  }
}

// A family's own hidden variables couple only the parameters of one component, so one direction
// gives a column for every component.
void Mixture::add_hidden_information(Rows rows, const double* r, Workspace& space,
                                     double* sum) const {
  Index first = 0;
  for (const Part& part : parts()) {
    const Family& family = *part.family;
    const Index width = family.width();
    for (Index j = 0; family.has_hidden() && j < width; ++j) {
      monitor().check();
      Reals direction(k() * width, 0.0);
      Reals change(k() * width, 0.0);
      for (Index c = 0; c < k(); ++c) direction[c * width + j] = 1;
      family.add_hidden_curvature(rows, r, direction.data(), change.data(), space.scratch);
      for (Index c = 0; c < k(); ++c) {
        const Index corner = c * width_ + first;
        for (Index i = j; i < width; ++i) {
          sum[(corner + i) * k() * width_ + corner + j] += change[c * width + i];
        }
      }
    }
    first += width;
  }
}

Reals Mixture::missing_information() {
  if (!has_missing_information()) return {};
  const Index size = raw_size();
  const Reals lower = sum_blocks(
      size * size, hessian_work(size),
      [&](Rows rows, Workspace& space, double* sum) { add_score_covariance(rows, space, sum); });
  std::vector<Index> raw;
  for (Index c = 0; c < k(); ++c) {
    for (const Part& part : parts()) {
      const Index width = part.family->width();
      for (Index j = 0; j < width; ++j) raw.push_back(part.first + c * width + j);
    }
  }
  Reals out(size * size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) {
      out[raw[i] * size + raw[j]] = out[raw[j] * size + raw[i]] = lower[i * size + j];
    }
  }
  return out;
}

void Mixture::describe_rows(const RowResults& out) {
  sum_blocks(1, step_work(), [&](Rows rows, Workspace& space, double* /*sum*/) {
    if (out.logs != nullptr) {
      double* logs = space.r.zero_columns(k());
      families_.add_log_density(rows, logs, space.scratch);
      write_columns(logs, rows, out.logs);
    }
    if (out.predicted != nullptr) {
      double* logs = space.r.zero_columns(k());
      prior_.add_log_density(rows, logs, space.scratch);
      double* ones = space.w.columns(1);
      std::fill_n(ones, rows.padded(), 1.0);
      kernels().softmax(logs, k(), ones, rows.padded(), space.log_total.columns(1));
      write_columns(logs, rows, out.predicted);
    }
    const Posterior block = posterior(rows, space);
    std::copy_n(block.log_density, rows.count, out.log_density + rows.first);
    write_columns(probabilities(rows, block, space), rows, out.probabilities);
  });
}

}  // namespace emlaplace
