#include "structures/long_chain.h"

namespace emlaplace {

LongChain::Spec::Spec(Reader& spec, Index raw_size)
    : Chain::Spec(spec, raw_size),
      memory(spec.count("memory", 1, 200)),
      histories{shape.k, shape.k},
      expanded(spec.flag("expanded")) {
  for (Index j = 0; j < memory && histories.count <= 4096; ++j) histories.count *= shape.k;
  spec.require(histories.count <= 4096 && spec.size("sizes") == 1, "memory", "is too long");
  for (const std::vector<PartSpec>* parts : {&responses, &initial}) {
    for (const PartSpec& part : *parts) {
      spec.require(part.shape.k == shape.k, "responses", "must serve all states");
    }
  }
}

LongChain::LongChain(const Spec& spec, const Prior& prior, const Workers& workers)
    : Structure({spec.shape.rows, spec.expanded ? spec.histories.count : spec.shape.k},
                spec.weights, prior, workers),
      shape_(spec.histories),
      starts_(spec.starts) {
  const Product initial = add_parts(spec.initial);
  const Product transitions = add_parts(spec.transitions);
  const Product responses = add_parts(spec.responses, spec.memory);
  check_ownership();
  for (const Part* part : initial.parts()) links_.push_back({part, 0, shape_.k, shape_.k, true});
  for (Index i = 0; i < shape_.k; ++i) {
    const Index first = shape_.move(i, 0);
    links_.push_back({transitions.parts()[i], first, shape_.k, first + shape_.k, false});
  }
  for (const Part* part : responses.parts()) {
    links_.push_back(
        {part, 0, part->family->memory() > 0 ? shape_.count : shape_.k, shape_.count, false});
  }
  focus({0, rows()});
}

Reals LongChain::sum_tasks(Index size, const std::function<void(Rows, double*)>& add) const {
  return ordered_sum(length(tasks_), size, workers(step_work()),
                     [&](Index task, Index /*worker*/, double* sum) { add(tasks_[task], sum); });
}

template <class Visit>
void LongChain::each_sequence(Rows task, Visit visit) const {
  for (auto at = std::lower_bound(starts_.begin(), starts_.end(), task.first); *at < task.end();
       ++at) {
    monitor().check();
    visit(Rows{at[0], at[1] - at[0]}, (at[0] - task.first) * shape_.record());
  }
}

template <class Visit>
void LongChain::each_cell(const Link& link, Rows task, Rows block, Visit visit) const {
  for (Index t = 0; t < block.count; ++t) {
    const Index row = block.first + t;
    if (link.opening && !std::binary_search(starts_.begin(), starts_.end(), row)) continue;
    const Index record = (row - task.first) * shape_.record();
    for (Index first = link.first; first < link.end; first += link.columns) {
      for (Index c = 0; c < link.columns; ++c) visit(t, c, record + first + c);
    }
  }
}

Reals LongChain::records(Rows task) const {
  Reals out(task.count * shape_.record(), 0.0);
  Scratch scratch;
  Buffer buffer;
  for (Index b = 0; b < task.blocks(); ++b) {
    for (const Link& link : links_) {
      double* logs = buffer.zero_columns(link.columns);
      link.part->family->add_log_density(task.block(b), logs, scratch);
      each_cell(link, task, task.block(b),
                [&](Index t, Index c, Index at) { out[at] += logs[c * kStride + t]; });
    }
  }
  return out;
}

Reals LongChain::tangents(Rows task, Lanes directions, Index set) const {
  Reals out(task.count * shape_.record() * kLanes, 0.0);
  Scratch scratch;
  Buffer buffer;
  for (Index b = 0; b < task.blocks(); ++b) {
    for (const Link& link : links_) {
      double* lanes = buffer.zeros(link.columns * kLaneStride);
      link.part->family->add_tangents(task.block(b),
                                      {directions.set(set) + link.part->first * kLanes, 1, 0},
                                      {lanes, 1, 0}, scratch);
      each_cell(link, task, task.block(b), [&](Index t, Index c, Index at) {
        for (Index v = 0; v < kLanes; ++v)
          out[at * kLanes + v] += lanes[c * kLaneStride + t * kLanes + v];
      });
    }
  }
  return out;
}

Reals LongChain::sum_statistics(const Expect& expect) const {
  return sum_tasks(statistics_size(), [&](Rows task, double* sum) {
    const Reals logs = records(task);
    Reals posteriors(logs.size(), 0.0);
    each_sequence(task, [&](Rows sequence, Index at) {
      *sum += expect(sequence, &logs[at], &posteriors[at]);
    });
    Scratch scratch;
    Buffer buffer;
    for (Index b = 0; b < task.blocks(); ++b) {
      for (const Link& link : links_) {
        double* r = buffer.zero_columns(link.columns);
        each_cell(link, task, task.block(b),
                  [&](Index t, Index c, Index at) { r[c * kStride + t] += posteriors[at]; });
        link.part->family->accumulate(task.block(b), r, sum + link.part->first_statistic, scratch);
      }
    }
  });
}

double LongChain::log_likelihood() { return statistics()[0]; }

Reals LongChain::statistics() {
  return sum_statistics([&](Rows sequence, const double* logs, double* out) {
    const HistoryPass<double> pass(shape_, logs, sequence.count);
    pass.smooth(weight(sequence), out);
    double sum = 0;
    for (Index t = 0; t < sequence.count; ++t) sum += pass.density(t);
    return weight(sequence) * sum;
  });
}

// The labels of a history's rows are taken as independent.
Reals LongChain::statistics(const Labels& labels) {
  if (k() != shape_.k) throw std::invalid_argument("labels are for states");
  return sum_statistics([&](Rows sequence, const double* /*logs*/, double* out) {
    const auto share = [&](Index row, Index c) {
      return row < sequence.first ? (c == 0 ? 1 : 0) : labels.smoothing + labels.share(row, c);
    };
    for (Index row = sequence.first; row < sequence.end(); ++row, out += shape_.record()) {
      for (Index s = 0; s < shape_.count; ++s) {
        out[s] = weight(sequence);
        for (Index digit = 1, at = row; digit < shape_.count; digit *= k())
          out[s] *= share(at--, s / digit % k());
      }
      for (Index j = 0; row > sequence.first && j < k() * k(); ++j) {
        out[shape_.count + j] = weight(sequence) * labels.pair(row, j / k(), j % k(), k());
      }
    }
    return 0.0;
  });
}

Reals LongChain::hard_statistics() {
  return sum_statistics([&](Rows sequence, const double* logs, double* out) {
    std::vector<int> path(sequence.count);
    const double best = best_histories(shape_, logs, sequence.count, path.data());
    for (Index t = 0; t < sequence.count; ++t, out += shape_.record()) {
      out[path[t]] = weight(sequence);
      if (t > 0) out[shape_.move(path[t - 1], path[t])] = weight(sequence);
    }
    return weight(sequence) * best;
  });
}

template <class Visit>
void LongChain::along_lanes(Rows task, Lanes directions, Index set, Visit visit) const {
  const Reals logs = records(task);
  const Reals slopes = tangents(task, directions, set);
  std::vector<Dual> moved(logs.size());
  for (Index v = 0; v < kLanes; ++v) {
    for (Index i = 0; i < length(logs); ++i) moved[i] = {logs[i], slopes[i * kLanes + v]};
    each_sequence(task, [&](Rows sequence, Index at) {
      visit(sequence, at, v, HistoryPass<Dual>(shape_, &moved[at], sequence.count));
    });
  }
}

void LongChain::row_scores(Lanes directions, double* out) {
  sum_tasks(1, [&](Rows task, double* /*sum*/) {
    for (Index set = 0; set < directions.sets; ++set) {
      along_lanes(task, directions, set,
                  [&](Rows sequence, Index, Index v, const HistoryPass<Dual>& pass) {
                    double* own = out + (set * kLanes + v) * rows() + sequence.first;
                    for (Index t = 0; t < sequence.count; ++t) own[t] += pass.density(t).derivative;
                  });
    }
  });
}

Reals LongChain::missing_products(Lanes directions) {
  return sum_tasks(directions.sets * directions.step, [&](Rows task, double* sum) {
    Reals changes(task.count * shape_.record() * kLanes);
    Scratch scratch;
    Buffer buffer;
    for (Index set = 0; set < directions.sets; ++set, sum += directions.step) {
      along_lanes(task, directions, set,
                  [&](Rows sequence, Index at, Index v, const HistoryPass<Dual>& pass) {
                    std::vector<Dual> posteriors(sequence.count * shape_.record());
                    pass.smooth(weight(sequence), posteriors.data());
                    for (const Dual& own : posteriors) changes[at++ * kLanes + v] = own.derivative;
                  });
      for (Index b = 0; b < task.blocks(); ++b) {
        for (const Link& link : links_) {
          double* lanes = buffer.zeros(link.columns * kLaneStride);
          each_cell(link, task, task.block(b), [&](Index t, Index c, Index at) {
            for (Index v = 0; v < kLanes; ++v)
              lanes[c * kLaneStride + t * kLanes + v] += changes[at * kLanes + v];
          });
          link.part->family->add_pull_back(task.block(b), {lanes, 1, 0},
                                           {sum + link.part->first * kLanes, 1, 0}, scratch);
        }
      }
    }
  });
}

void LongChain::describe_sequence(Rows sequence, const double* records,
                                  const RowResults& out) const {
  const HistoryPass<double> pass(shape_, records, sequence.count);
  Reals posteriors(sequence.count * shape_.record(), 0.0);
  pass.smooth(1, posteriors.data());
  for (Index t = 0; t < sequence.count; ++t) {
    const Index row = sequence.first + t;
    const double* own = records + t * shape_.record();
    out.log_density[row] = pass.density(t);
    for (Index c = 0; c < k(); ++c) {
      // The logarithm of a sum over the column's histories.
      const auto total = [&](auto term) {
        return log_sum<double>(shape_.count / k(), [&](Index i) { return term(c + i * k()); });
      };
      const auto write = [&](double* matrix, double value) {
        if (matrix != nullptr) matrix[c * rows() + row] = value;
      };
      const double prior = total([&](Index s) { return pass.predicted(t, s); });
      const double filtered = total([&](Index s) { return pass.filtered(t, s); });
      write(out.probabilities, std::min(1.0, exp(total([&](Index s) {
                                          return log(posteriors[t * shape_.record() + s]);
                                        }))));
      write(out.filtered, exp(filtered));
      // A first row has no lags, and so no density beside its initial law.
      write(out.predicted, exp(t > 0 ? prior : filtered));
      write(out.logs, k() == shape_.count ? own[c] : filtered + pass.density(t) - prior);
    }
  }
  if (out.path == nullptr) return;
  int* path = out.path + sequence.first;
  best_histories(shape_, records, sequence.count, path);
  for (Index t = 0; t < sequence.count; ++t) path[t] %= static_cast<int>(k());
}

void LongChain::describe_rows(const RowResults& out) {
  sum_tasks(1, [&](Rows task, double* /*sum*/) {
    const Reals logs = records(task);
    each_sequence(task,
                  [&](Rows sequence, Index at) { describe_sequence(sequence, &logs[at], out); });
  });
}

double LongChain::expected_transitions(Structure& other) {
  return sum_tasks(1, [&](Rows task, double* sum) {
    const Reals logs = records(task);
    const Reals theirs = dynamic_cast<LongChain&>(other).records(task);
    Reals posteriors(logs.size(), 0.0);
    each_sequence(task, [&](Rows sequence, Index at) {
      HistoryPass<double>(shape_, &logs[at], sequence.count)
          .smooth(weight(sequence), &posteriors[at]);
    });
    for (Index i = 0; i < length(logs); ++i) {
      if (i % shape_.record() >= shape_.count && posteriors[i] > 0)
        *sum += posteriors[i] * theirs[i];
    }
  })[0];
}

}  // namespace emlaplace
