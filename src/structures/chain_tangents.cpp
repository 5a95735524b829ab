// Forward, the tangent of log alpha is the expected score so far, given the state. Backward, it
// turns into the tangents of the posteriors. The forward tangents are kept only where each block
// begins, and worked out again on the way back.
#include <numeric>

#include "structures/chain.h"

namespace emlaplace {

namespace {

// Calls visit(i, j) for the lanes of k states: i counts within one row of k lane columns, and j
// within k * kLanes numbers that follow one another.
template <class Visit>
void each_lane(Index k, Visit visit) {
  for (Index c = 0; c < k; ++c) {
    for (Index lane = 0; lane < kLanes; ++lane) visit(c * kLaneStride + lane, c * kLanes + lane);
  }
}

// Takes from one row of tangents their mean under the filter's probabilities.
void centre(const double* alpha, Index k, double* row) {
  double mean[kLanes] = {};
  each_lane(k, [&](Index i, Index j) {
    mean[j % kLanes] += stored_probability(alpha[j / kLanes * kStride]) * row[i];
  });
  each_lane(k, [&](Index i, Index j) { row[i] -= mean[j % kLanes]; });
}

Lanes zero_lanes(Buffer& buffer, Index sets, Index columns) {
  return {buffer.zeros(kLanes + sets * columns * kLaneStride) + kLanes, sets,
          columns * kLaneStride};
}

}  // namespace

// The parameters of a homogeneous chain are its log probabilities, so its lanes serve every row.
TransitionLanes Chain::transition_lanes(double* data) const {
  return homogeneous_ ? TransitionLanes{data, kLanes, 0}
                      : TransitionLanes{data, kLaneStride, kLanes};
}

Chain::Tangents Chain::forward_tangents(Workspace& space, const double* back, Lanes directions,
                                        const double* checkpoint, double* scores) const {
  const Block& block = space.block;
  const Index sets = directions.sets;
  Tangents out{zero_lanes(space.lanes, sets, k()),
               directions.shifted(transitions_.parts()[0]->first * kLanes)};
  families_.add_tangents(block.rows, directions, out.states, space.scratch);
  Lanes initial{};
  if (block.opens) {
    initial = zero_lanes(space.initial_lanes, sets, k());
    initial_.add_tangents(block.rows, directions, initial, space.scratch);
  }
  if (!homogeneous_) out.transitions = zero_lanes(space.transition_lanes, sets, k() * k());
  for (Index i = 0; !homogeneous_ && i < k(); ++i) {
    const Part& part = *transitions_.parts()[i];
    part.family->add_tangents(block.rows, directions.shifted(part.first * kLanes),
                              out.transitions.shifted(i * k() * kLaneStride), space.scratch);
  }
  for (Index s = 0; s < sets; ++s, checkpoint += k() * kLanes) {
    double* a = out.states.set(s);
    each_lane(k(), [&](Index i, Index j) { a[i - kLanes] = checkpoint[j]; });
    for (const Segment& segment : block.segments) {
      const Index row = segment.first * kLanes;
      if (segment.opens)
        each_lane(k(), [&](Index i, Index) { a[row + i] += initial.set(s)[row + i]; });
      kernels().push_forward(back, k(), transition_lanes(out.transitions.set(s)),
                             segment.first_moved(), segment.end, a);
      // The mean of the tangents is the slope of the log-likelihood so far.
      for (Index t = segment.first; scores != nullptr && t < segment.end; ++t) {
        const Index at = block.rows.first + t;
        add_mean_lanes(block.alpha + t, a + t * kLanes, s, at, scores);
      }
      for (Index lane = 0; scores != nullptr && lane < kLanes; ++lane) {
        double* own = scores + (s * kLanes + lane) * rows() + block.rows.first;
        std::adjacent_difference(own + segment.first, own + segment.end, own + segment.first);
      }
      centre(block.alpha + segment.end - 1, k(), a + (segment.end - 1) * kLanes);
    }
  }
  return out;
}

void Chain::backward_tangents(Workspace& space, const double* back, const double* r,
                              const Tangents& tangents, Reals& carry, Lanes out) const {
  const Block& block = space.block;
  const Lanes pairs = homogeneous_ ? out.shifted(transitions_.parts()[0]->first * kLanes)
                                   : zero_lanes(space.pair_lanes, out.sets, k() * k());
  const Lanes initial = block.opens ? zero_lanes(space.initial_lanes, out.sets, k()) : Lanes{};
  for (Index s = 0; s < out.sets; ++s) {
    double* a = tangents.states.set(s);
    double* carried = &carry[s * k() * kLanes];
    for (const Segment& segment : block.segments) {
      const Index last = segment.end - 1;
      each_lane(k(), [&](Index i, Index j) {
        double& own = a[last * kLanes + i];
        own = segment.closes ? own * r[j / kLanes * kStride + last] : carried[j];
      });
      kernels().push_back(back, k(), transition_lanes(tangents.transitions.set(s)), r,
                          segment.first_moved(), segment.end, a, pairs.set(s),
                          space.state.reserve(k() * kLanes));
      const Index row = segment.first * kLanes;
      if (segment.opens)
        each_lane(k(), [&](Index i, Index) { initial.set(s)[row + i] = a[row + i]; });
    }
    each_lane(k(), [&](Index i, Index j) { carried[j] = a[i - kLanes]; });
  }
  families_.add_pull_back(block.rows, tangents.states, out, space.scratch);
  if (block.opens) initial_.add_pull_back(block.rows, initial, out, space.scratch);
  for (Index i = 0; !homogeneous_ && i < k(); ++i) {
    const Part& part = *transitions_.parts()[i];
    part.family->add_pull_back(block.rows, pairs.shifted(i * k() * kLaneStride),
                               out.shifted(part.first * kLanes), space.scratch);
  }
}

Reals Chain::checkpoints(Rows task, Workspace& space, Lanes directions, double* scores) const {
  const Index size = directions.sets * k() * kLanes;
  Reals out((task.blocks() + 1) * size, 0.0);
  for (Index b = 0; b < task.blocks(); ++b) {
    const Block& block = enter(task, b, space);
    const Transitions own = transitions(space);
    filter(space, own);
    if (block.segments.back().closes && scores == nullptr) continue;
    const Lanes states =
        forward_tangents(space, look_back(space, own), directions, &out[b * size], scores).states;
    for (Index s = 0; s < directions.sets; ++s) {
      double* next = &out[(b + 1) * size + s * k() * kLanes];
      each_lane(k(), [&](Index i, Index j) { next[j] = states.set(s)[(kBlock - 1) * kLanes + i]; });
    }
  }
  return out;
}

void Chain::row_scores(Lanes directions, double* out) {
  sum_tasks(1, hessian_work(directions.sets * kLanes),
            [&](Rows task, Workspace& space, double* /*sum*/) {
              checkpoints(task, space, directions, out);
            });
}

void Chain::task_products(Rows task, Workspace& space, Lanes directions, Lanes out) const {
  const Index size = out.sets * k() * kLanes;
  const Reals saved = checkpoints(task, space, directions, nullptr);
  Reals carry;
  Reals carried_lanes(size, 0.0);
  for (Index b = task.blocks() - 1; b >= 0; --b) {
    const Rows rows = enter(task, b, space).rows;
    const double* back = look_back(space, transitions(space));
    const double* r = smooth(space, back, carry, nullptr);
    const Tangents tangents = forward_tangents(space, back, directions, &saved[b * size]);
    backward_tangents(space, back, r, tangents, carried_lanes, out);
    families_.add_hidden_curvature(rows, r, directions, out, space.scratch);
  }
}

Reals Chain::missing_products(Lanes directions) {
  return sum_tasks(
      directions.sets * directions.step, hessian_work(directions.sets * kLanes),
      [&](Rows task, Workspace& space, double* sum) {
        task_products(task, space, directions, {sum, directions.sets, directions.step});
      });
}

}  // namespace emlaplace
