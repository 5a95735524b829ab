// Where the chain has zeros, a state that is far too improbable for a double may later be the only
// one left. So alpha is normalised in each row, and its smallest entries are kept as logarithms.
#include "structures/chain.h"

namespace emlaplace {

namespace {

// A sum of at least kSmall loses nothing by leaving out the terms that are stored as logarithms.
constexpr double kSmall = 1e-200;
constexpr double kLogStored = -575;

double stored_log(double stored) { return stored > 0 ? log(stored) : stored; }

// Turns logarithms into probabilities that sum to one, and returns the logarithm of their total.
double normalise(double* logs, Index k, bool for_storage) {
  const double top = std::max(*std::max_element(logs, logs + k), -1e300);
  double total = 0;
  for (Index i = 0; i < k; ++i) total += exp(logs[i] - top);
  const double log_total = top + log(total);
  for (Index i = 0; i < k; ++i) {
    const double share = total == 0 ? -kInfinity : logs[i] - log_total;
    logs[i] = for_storage && share < kLogStored ? share : exp(share);
  }
  return log_total;
}

// Writes the probabilities of each state in row t - 1 together with state j in row t, and returns
// their sum.
template <class Transitions>
double arrivals(const double* alpha, const Transitions& transitions, Index t, Index j,
                double* out) {
  double total = 0;
  for (Index i = 0; i < transitions.k; ++i) {
    total += out[i] = stored_probability(alpha[i * kStride + t - 1]) *
                      transitions.probabilities[transitions.at(t, i, j)];
  }
  return total;
}

// The same by logarithms: writes the shares of that sum, and returns its logarithm.
template <class Transitions>
double rare_arrivals(const double* alpha, const Transitions& transitions, Index t, Index j,
                     double* out) {
  for (Index i = 0; i < transitions.k; ++i) {
    out[i] = stored_log(alpha[i * kStride + t - 1]) + transitions.logs[transitions.at(t, i, j)];
  }
  return normalise(out, transitions.k, false);
}

}  // namespace

const double* Chain::filter(Workspace& space, const Transitions& transitions,
                            double* predicted) const {
  const Block& block = space.block;
  const Index n = block.rows.padded();
  const double* logs = emissions(space, space.logs.columns(k()));
  double* scaled = space.scaled.columns(k());
  double* density = space.density.columns(2);
  double* totals = density + kStride;
  std::copy_n(logs, k() * kStride, scaled);
  kernels().shifted_exp(scaled, k(), n, density);
  std::fill_n(totals, n, 1.0);
  carry_alpha(block, block.segments[0].opens);
  double* prior = space.state.reserve(3 * k());
  double* joint = prior + k();
  double* work = joint + k();
  for (const Segment& segment : block.segments) {
    for (Index t = segment.first; t < segment.end; ++t) {
      const bool moved = t >= segment.first_moved();
      double total = 0;
      double least = kInfinity;
      for (Index j = 0; j < k(); ++j) {
        prior[j] = moved ? arrivals(block.alpha, transitions, t, j, work) : 1;
        total += joint[j] = prior[j] * scaled[j * kStride + t];
        least = std::min(least, joint[j]);
      }
      if (least >= kSmall) {
        totals[t] = total;
      } else {
        for (Index j = 0; j < k(); ++j) {
          joint[j] = logs[j * kStride + t] +
                     (prior[j] >= kSmall ? log(prior[j])
                                         : rare_arrivals(block.alpha, transitions, t, j, work));
        }
        density[t] = normalise(joint, k(), true);
      }
      const double scale = 1 / totals[t];
      for (Index j = 0; j < k(); ++j) block.alpha[j * kStride + t] = joint[j] * scale;
      for (Index j = 0; predicted != nullptr && j < k(); ++j) {
        predicted[j * kStride + t] =
            moved ? prior[j] : exp(space.initial.columns(k())[j * kStride + t]);
      }
    }
  }
  kernels().log(totals, n, totals);
  for (Index t = 0; t < n; ++t) density[t] += totals[t];
  return density;
}

double Chain::filter_task(Rows task, Workspace& space) const {
  double sum = 0;
  for (Index b = 0; b < task.blocks(); ++b) {
    const Block& block = enter(task, b, space);
    const double* density = filter(space, transitions(space));
    for (const Segment& segment : block.segments) {
      double own = 0;
      for (Index t = segment.first; t < segment.end; ++t) own += density[t];
      sum += segment.weight * own;
    }
  }
  return sum;
}

const double* Chain::look_back(Workspace& space, const Transitions& transitions) const {
  const Block& block = space.block;
  double* back = space.back.reserve(block.rows.count * k() * k());
  for (const Segment& segment : block.segments) {
    for (Index t = segment.first_moved(); t < segment.end; ++t) {
      for (Index j = 0; j < k(); ++j) {
        double* own = back + (t * k() + j) * k();
        const double total = arrivals(block.alpha, transitions, t, j, own);
        if (total >= kSmall) {
          const double scale = 1 / total;
          for (Index i = 0; i < k(); ++i) own[i] *= scale;
        } else {
          rare_arrivals(block.alpha, transitions, t, j, own);
        }
      }
    }
  }
  return back;
}

const double* Chain::smooth(Workspace& space, const double* back, Reals& carry,
                            double* pairs) const {
  const Block& block = space.block;
  double* r = space.r.zero_columns(k());
  carry.resize(k());
  for (auto segment = block.segments.rbegin(); segment != block.segments.rend(); ++segment) {
    for (Index c = 0; segment->closes && c < k(); ++c) {
      carry[c] = segment->weight * stored_probability(block.alpha[c * kStride + segment->end - 1]);
    }
    for (Index t = segment->end - 1; t >= segment->first; --t) {
      for (Index c = 0; c < k(); ++c) r[c * kStride + t] = carry[c];
      for (Index i = 0; t >= segment->first_moved() && i < k(); ++i) {
        double total = 0;
        for (Index j = 0; j < k(); ++j) {
          const double pair = back[(t * k() + j) * k() + i] * r[j * kStride + t];
          if (pairs != nullptr) pairs[(i * k() + j) * kStride + t] = pair;
          total += pair;
        }
        carry[i] = total;
      }
    }
  }
  return r;
}

void Chain::filtered_statistics(Rows task, Workspace& space, double* sum) const {
  sum[0] = filter_task(task, space);
  Reals carry;
  for (Index b = task.blocks() - 1; b >= 0; --b) {
    enter(task, b, space);
    double* pairs = space.pairs.zero_columns(k() * k());
    accumulate_states(space, smooth(space, look_back(space, transitions(space)), carry, pairs),
                      sum);
    accumulate_pairs(space, pairs, sum);
  }
}

double Chain::expected_transitions(Structure& other) {
  auto& theirs = dynamic_cast<Chain&>(other);
  if (homogeneous_) theirs.read_transitions();
  return sum_tasks(1, step_work(), [&](Rows task, Workspace& space, double* sum) {
    filter_task(task, space);
    Reals carry;
    for (Index b = task.blocks() - 1; b >= 0; --b) {
      const Index count = enter(task, b, space).rows.count;
      double* pairs = space.pairs.zero_columns(k() * k());
      smooth(space, look_back(space, transitions(space)), carry, pairs);
      const Transitions logs = theirs.transitions(space);
      for (Index j = 0; j < k() * k(); ++j, pairs += kStride) {
        for (Index t = 0; t < count; ++t) {
          if (pairs[t] > 0) *sum += pairs[t] * logs.logs[logs.at(t, j / k(), j % k())];
        }
      }
    }
  })[0];
}

void Chain::describe_task(Rows task, Workspace& space, const RowResults& out) const {
  for (Index b = 0; b < task.blocks(); ++b) {
    const Block& block = enter(task, b, space);
    double* predicted = space.r.columns(k());
    std::copy_n(filter(space, transitions(space), predicted), block.rows.count,
                out.log_density + block.rows.first);
    write_columns(predicted, block.rows, out.predicted);
    write_columns(space.logs.columns(k()), block.rows, out.logs);
    std::transform(block.alpha, block.alpha + k() * kStride, predicted, stored_probability);
    write_columns(predicted, block.rows, out.filtered);
  }
  Reals carry;
  for (Index b = task.blocks() - 1; out.probabilities != nullptr && b >= 0; --b) {
    const Rows own = enter(task, b, space).rows;
    const double* r = smooth(space, look_back(space, transitions(space)), carry, nullptr);
    // Rounding could leave a certain state just above one.
    double* capped = space.scaled.columns(k());
    std::transform(r, r + k() * kStride, capped, [](double p) { return std::min(p, 1.0); });
    write_columns(capped, own, out.probabilities);
  }
}

}  // namespace emlaplace
