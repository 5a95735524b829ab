#include "structures/chain.h"

#include "latent/classes.h"
#include "latent/stationary.h"
#include "latent/table.h"
#include "pass/units.h"

namespace emlaplace {

Chain::Spec::Spec(Reader& spec, Index raw_size)
    : StructureSpec(spec, raw_size), starts(read_starts(spec, shape.rows)) {
  const auto read_law = [&](Reader& part) {
    part.require(!part.has("components"), "components", "cannot restrict a law of the states");
    return PartSpec(part, shape, raw_size, read_state_law);
  };
  transitions = spec.lists("transitions", [&](Reader& part) {
    homogeneous = homogeneous && part.text("type") == "constant";
    return read_law(part);
  });
  spec.require(length(transitions) == shape.k, "transitions", "is not one for each state");
  for (Index i = 0; homogeneous && i < shape.k; ++i) {
    spec.require(transitions[i].first == transitions[0].first + i * shape.k, "transitions",
                 "does not make one matrix");
  }
  chains = spans_of(spec.counts("sizes", Reader::kAnySize, 1, shape.k), shape.k);
  const Index classes = length(chains);
  if (spec.flag("stationary")) {
    spec.require(homogeneous, "stationary", "needs constant transitions");
    initial.emplace_back(shape, transitions[0].first, [chains = chains](const Setting& setting) {
      return std::make_unique<Stationary>(setting, chains);
    });
  } else {
    initial = spec.lists(
        "initial", [&](Reader& part) { return PartSpec(part, shape, raw_size, read_state_law); });
  }
  if (classes == 1) return;
  PartSpec& law = initial.emplace_back(spec.list("membership", [&](Reader& part) {
    part.require(!part.has("components"), "components", "cannot restrict the classes");
    return PartSpec(part, {shape.rows, classes}, raw_size, read_state_law);
  }));
  law.make = [inner = law.make, chains = chains](const Setting& setting) {
    return std::make_unique<Classes>(setting, inner(setting), chains);
  };
}

Chain::Chain(const Spec& spec, const Prior& prior, const Workers& workers)
    : Structure(spec.shape, spec.weights, prior, workers),
      homogeneous_(spec.homogeneous),
      chains_(spec.chains),
      starts_(spec.starts),
      spaces_(workers.threads) {
  initial_ = add_parts(spec.initial);
  transitions_ = add_parts(spec.transitions);
  families_ = add_parts(spec.responses);
  check_ownership();
  for (const Part* part : transitions_.parts()) {
    const auto* logit = dynamic_cast<const Logit*>(part->family.get());
    if (logit == nullptr) break;
    if (logits_.empty() || logit->design().has_columns_of(logits_[0]->design()))
      logits_.push_back(logit);
  }
  focus({0, rows()});
  for (const Part* part : families_.parts()) width_ += part->family->width();
}

double Chain::step_work() const {
  return static_cast<double>(k() * (2 * width_ + 100 + k() * (homogeneous_ ? 5 : 50)));
}

double Chain::hessian_work(Index size) const {
  return static_cast<double>(whole_lanes(size) * k() * (6 * width_ + 40 + 12 * k())) +
         step_work() * 10;
}

Reals Chain::sum_tasks(Index size, double work, const TaskSum& add) {
  if (homogeneous_) read_transitions();
  return ordered_sum(
      length(tasks_), size, workers(work),
      [&](Index task, Index worker, double* sum) { add(tasks_[task], spaces_[worker], sum); });
}

void Chain::read_transitions() {
  const Index width = whole_lanes(k());
  forward_ = matrices_.zeros(2 * k() * width);
  backward_ = forward_ + k() * width;
  logs_.clear();
  probabilities_.clear();
  for (Index i = 0; i < k(); ++i) {
    for (Index j = 0; j < k(); ++j) {
      logs_.push_back(*transitions_.parts()[i]->family->raw(j));
      probabilities_.push_back(exp(logs_.back()));
    }
  }
  for (const Span& chain : chains_) {
    const Index step = whole_lanes(chain.size);
    for (Index i = 0; i < chain.size; ++i) {
      for (Index j = 0; j < chain.size; ++j) {
        forward_[corner(chain) + i * step + j] = backward_[corner(chain) + j * step + i] =
            probabilities_[(chain.head + i) * k() + chain.head + j];
      }
    }
  }
}

// One lift then makes up for the most that any row can take from the forward probabilities.
bool Chain::scalable() const {
  if (!homogeneous_) return length(logits_) == k() && chains_.size() == 1;
  for (const auto& [head, size] : chains_) {
    for (Index i = 0; i < size * size; ++i) {
      if (!(probabilities_[(head + i / size) * k() + head + i % size] > kLeastScalable))
        return false;
    }
  }
  return true;
}

const Chain::Block& Chain::enter(Rows task, Index b, Workspace& space) const {
  monitor().check();
  Block& block = space.block;
  const Rows rows = block.rows = task.block(b);
  const Index size = k() * kStride;
  block.alpha = space.alphas.reserve(kLanes + task.blocks() * size) + kLanes + b * size;
  block.segments.clear();
  block.opens = false;
  auto start = std::upper_bound(starts_.begin(), starts_.end(), rows.first) - 1;
  for (; *start < rows.end(); ++start) {
    block.segments.push_back({std::max(start[0], rows.first) - rows.first,
                              std::min(start[1], rows.end()) - rows.first, start[0] >= rows.first,
                              start[1] <= rows.end(),
                              weights() != nullptr ? weights()[*start] : 1});
    block.opens = block.opens || block.segments.back().opens;
  }
  return block;
}

void Chain::carry_alpha(const Block& block, bool first) const {
  for (Index c = 0; c < k(); ++c) {
    double* column = block.alpha + c * kStride;
    column[-1] = first ? 1 : column[kBlock - 1 - k() * kStride];
  }
}

double* Chain::emissions(Workspace& space, double* out) const {
  const Block& block = space.block;
  std::fill_n(out, k() * kStride, 0.0);
  families_.add_log_density(block.rows, out, space.scratch);
  if (!block.opens) return out;
  double* initial = space.initial.zero_columns(k());
  initial_.add_log_density(block.rows, initial, space.scratch);
  for (const Segment& segment : block.segments) {
    for (Index c = 0; segment.opens && c < k(); ++c) {
      out[c * kStride + segment.first] += initial[c * kStride + segment.first];
    }
  }
  return out;
}

Chain::Transitions Chain::transitions(Workspace& space) const {
  if (homogeneous_) return {logs_.data(), probabilities_.data(), k(), 1, 0};
  const Rows rows = space.block.rows;
  double* logs = space.transitions.zero_columns(2 * k() * k());
  double* probabilities = logs + k() * k() * kStride;
  for (Index i = 0; i < k(); ++i) {
    transitions_.parts()[i]->family->add_log_density(rows, logs + i * k() * kStride, space.scratch);
  }
  for (Index j = 0; j < k() * k(); ++j) {
    kernels().exp(logs + j * kStride, rows.padded(), probabilities + j * kStride);
  }
  return {logs, probabilities, k(), kStride, 1};
}

void Chain::accumulate_states(Workspace& space, const double* r, double* sum) const {
  const Block& block = space.block;
  families_.accumulate(block.rows, r, sum, space.scratch);
  if (!block.opens) return;
  double* first = space.initial.zero_columns(k());
  for (const Segment& segment : block.segments) {
    for (Index c = 0; segment.opens && c < k(); ++c) {
      first[c * kStride + segment.first] = r[c * kStride + segment.first];
    }
  }
  initial_.accumulate(block.rows, first, sum, space.scratch);
}

void Chain::accumulate_pairs(Workspace& space, const double* pairs, double* sum) const {
  for (const Part* part : transitions_.parts()) {
    part->family->accumulate(space.block.rows, pairs, sum + part->first_statistic, space.scratch);
    pairs += k() * kStride;
  }
}

double Chain::log_likelihood() {
  return sum_tasks(1, step_work(), [&](Rows task, Workspace& space, double* sum) {
    *sum = scalable() ? scaled_forward({task, 0, task.blocks(), nullptr}, space) : kNotANumber;
    if (std::isnan(*sum)) *sum = filter_task(task, space);
  })[0];
}

Reals Chain::statistics() {
  if (homogeneous_) read_transitions();
  if (scalable()) {
    Reals total = scaled_statistics();
    if (!std::isnan(total[0])) return total;
  }
  return sum_tasks(statistics_size(), step_work(), [&](Rows task, Workspace& space, double* sum) {
    filtered_statistics(task, space, sum);
  });
}

// Labels are only a guess, so every transition gets some weight, and all rows speak for the initial
// law.
Reals Chain::statistics(const Labels& labels) {
  return sum_tasks(statistics_size(), step_work(), [&](Rows task, Workspace& space, double* sum) {
    for (Index b = 0; b < task.blocks(); ++b) {
      const Rows rows = enter(task, b, space).rows;
      const double* w = load_weights(rows, space.density);
      double* r = space.r.columns(k());
      labels.fill(rows, k(), w, r);
      families_.accumulate(rows, r, sum, space.scratch);
      initial_.accumulate(rows, r, sum, space.scratch);
      double* pairs = space.pairs.zero_columns(k() * k());
      for (const Segment& segment : space.block.segments) {
        for (Index t = segment.first_moved(); t < segment.end; ++t) {
          for (Index i = 0; i < k(); ++i) {
            for (Index j = 0; j < k(); ++j) {
              pairs[(i * k() + j) * kStride + t] = w[t] * labels.pair(rows.first + t, i, j, k());
            }
          }
        }
      }
      accumulate_pairs(space, pairs, sum);
    }
  });
}

void Chain::describe_rows(const RowResults& out) {
  sum_tasks(1, 10 * step_work(), [&](Rows task, Workspace& space, double* /*sum*/) {
    describe_task(task, space, out);
    if (out.path != nullptr) viterbi(task, space, out.path + task.first);
  });
}

}  // namespace emlaplace
