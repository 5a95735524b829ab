// The forward pass stores alpha, unnormalised and lifted whenever it runs low. With `predicted` the
// last row's alpha times the transition matrix G, and rho the posterior over that,
//
//   rho[t] = (G rho[t + 1]) alpha[t] / predicted[t],
//
// so the backward pass is the same recursion, and needs neither the densities nor any scaling.
//
// Where G depends on covariates, the state that goes back from row t is G rho[t], with that row's
// G.
//
// A long sequence is cut into pieces that fit in cache and can run side by side. The result is kept
// only if neighbouring pieces agree to rounding at every seam.
#include "structures/chain.h"

namespace emlaplace {

namespace {

double row_total(const double* columns, Index k, Index t) {
  double total = 0;
  for (Index c = 0; c < k; ++c) total += columns[c * kStride + t];
  return total;
}

// A piece's seams, in order: alpha where it begins and ends, and then rho.
enum Seam { kAlphaIn, kAlphaOut, kRhoOut, kRhoIn, kSeams };

void record(const double* values, Index step, Index k, double* seams, Seam seam) {
  if (seams == nullptr) return;
  double total = 0;
  for (Index c = 0; c < k; ++c) total += values[c * step];
  for (Index c = 0; c < k; ++c) seams[seam * k + c] = values[c * step] / total;
}

bool agree(const double* a, const double* b, Index k) {
  return std::equal(a, a + k, b,
                    [](double x, double y) { return std::abs(x - y) <= 1e-14 * x + 1e-200; });
}

}  // namespace

const double* Chain::varying_transitions(Workspace& space) const {
  const Design& design = logits_[0]->design();
  double* moves = space.transitions.columns(k() * k() + design.size());
  const double* x = design.load(space.block.rows, moves + k() * k() * kStride);
  for (Index i = 0; i < k(); ++i) {
    const double least =
        logits_[i]->write_probabilities(space.block.rows, x, moves + i * k() * kStride);
    if (!(least > kLeastScalable)) return nullptr;
  }
  return moves;
}

// Adds to zeros.
void Chain::predict(const Block& block, const double* moves, double* predicted) const {
  const Index n = block.rows.padded();
  if (homogeneous_) {
    kernels().add_combinations(backward_, whole_lanes(k()), k(), block.alpha - 1, k(), n,
                               predicted);
    return;
  }
  for (Index move = 0; move < k() * k(); ++move, moves += kStride) {
    kernels().add_product(1, block.alpha + move / k() * kStride - 1, moves, 0, moves, n,
                          predicted + move % k() * kStride);
  }
}

void Chain::accumulate_varying(Workspace& space, const double* moves, const double* rho,
                               double* sum) const {
  const Block& block = space.block;
  const Index n = block.rows.padded();
  const double* x = moves + k() * k() * kStride;
  double* pairs = space.pairs.columns(k());
  for (Index i = 0; i < k(); ++i, moves += k() * kStride) {
    kernels().scale_rows(rho, k(), block.alpha + i * kStride - 1, n, pairs);
    for (Index j = 0; j < k() * kStride; j += kStride)
      kernels().scale_rows(moves + j, 1, pairs + j, n, pairs + j);
    logits_[i]->accumulate_at(block.rows, x, moves, pairs,
                              sum + transitions_.parts()[i]->first_statistic, space.scratch);
  }
}

double Chain::scaled_forward(const Piece& piece, Workspace& space) const {
  double* state = space.state.reserve(2 * whole_lanes(k()));
  double* shift = space.density.columns(1);
  double sum = 0;
  for (Index b = 0; b < piece.rows.blocks(); ++b) {
    const Block& block = enter(piece.rows, b, space);
    const Index n = block.rows.padded();
    kernels().shifted_exp(emissions(space, block.alpha), k(), n, shift);
    const double* moves = homogeneous_ ? nullptr : varying_transitions(space);
    if (!homogeneous_ && moves == nullptr) return kNotANumber;
    carry_alpha(block, b == 0);
    if (b == piece.first) {
      record(block.alpha - 1, kStride, k(), piece.seams, kAlphaIn);
      const Segment& first = block.segments[0];
      if (!first.opens) sum -= first.weight * log(row_total(block.alpha, k(), -1));
    }
    for (const Segment& segment : block.segments) {
      const Index first = segment.first_moved();
      for (Index c = 0; c < k(); ++c) state[c] = block.alpha[c * kStride + first - 1];
      const Index count = segment.end - first;
      const Index lifts =
          homogeneous_
              ? kernels().recur(forward_, k(), count, 1, 1, state, block.alpha + first)
              : kernels().recur_varying(moves + first, k(), count, 1, state, block.alpha + first);
      if (b < piece.first || b >= piece.end) continue;
      double own = -static_cast<double>(lifts) * log(kLift);
      if (segment.end - segment.first == n) {
        own += kernels().sum(shift, n);
      } else {
        for (Index t = segment.first; t < segment.end; ++t) own += shift[t];
      }
      if (segment.closes || b + 1 == piece.end)
        own += log(row_total(block.alpha, k(), segment.end - 1));
      sum += segment.weight * own;
    }
    if (b + 1 == piece.end)
      record(block.alpha + block.rows.count - 1, kStride, k(), piece.seams, kAlphaOut);
  }
  return sum;
}

void Chain::scaled_backward(const Piece& piece, Workspace& space, double* sum) const {
  double* state = space.state.reserve(2 * whole_lanes(k()));
  double* counts = space.back.zeros(k() * k());
  for (Index b = piece.rows.blocks() - 1; b >= piece.first; --b) {
    const Block& block = enter(piece.rows, b, space);
    const Index n = block.rows.padded();
    double* predicted = space.r.zero_columns(k());
    double* rho = space.scaled.columns(k());
    const auto set_row = [&](double* columns, Index t, double value) {
      for (Index c = 0; c < k(); ++c) columns[c * kStride + t] = value;
    };
    const double* moves = homogeneous_ ? nullptr : varying_transitions(space);
    predict(block, moves, predicted);
    for (const Segment& segment : block.segments) {
      if (segment.opens) set_row(predicted, segment.first, 1);
    }
    kernels().divide(block.alpha, predicted, k(), n, rho);
    for (Index t = block.rows.count; t < n; ++t) set_row(rho, t, 0);
    for (auto segment = block.segments.rbegin(); segment != block.segments.rend(); ++segment) {
      Index last = segment->end - 1;
      if (segment->closes || b + 1 == piece.rows.blocks()) {
        const double scale = segment->weight / row_total(block.alpha, k(), last);
        for (Index c = 0; c < k(); ++c)
          state[c] = homogeneous_ ? rho[c * kStride + last] *= scale : scale;
        if (homogeneous_) --last;
      }
      const Index count = last + 1 - segment->first;
      if (homogeneous_) {
        kernels().recur(backward_, k(), count, -1, 0, state, rho + last);
      } else {
        kernels().recur_varying(moves + last, k(), count, -1, state, rho + last);
      }
    }
    if (b == piece.first || b == piece.end)
      record(state, 1, k(), piece.seams, b == piece.end ? kRhoIn : kRhoOut);
    if (b >= piece.end) continue;
    double* r = predicted;
    for (Index c = 0; c < k() * kStride; c += kStride)
      kernels().scale_rows(rho + c, 1, r + c, n, r + c);
    accumulate_states(space, r, sum);
    for (const Segment& segment : block.segments) {
      if (segment.opens) set_row(rho, segment.first, 0);
    }
    if (homogeneous_) {
      kernels().add_cross(block.alpha - 1, k(), rho, k(), n, false, counts, k());
    } else {
      accumulate_varying(space, moves, rho, sum);
    }
  }
  for (Index i = 0; homogeneous_ && i < k(); ++i) {
    double* own = sum + transitions_.parts()[i]->first_statistic;
    for (Index j = 0; j < k(); ++j) own[j] += counts[i * k() + j] * probabilities_[i * k() + j];
  }
}

std::optional<Reals> Chain::statistics_in_pieces() {
  const Index margin = margin_ * kBlock;
  const Index each = 48 * margin;
  const Index count = (rows() + each - 1) / each;
  const Index size = kSeams * k();
  Reals seams(count * size);
  Reals total = ordered_sum(
      count, statistics_size(), workers(step_work()), [&](Index i, Index worker, double* sum) {
        const Index first = std::max<Index>(i * each - margin, 0);
        const Rows own{first, std::min((i + 1) * each + margin, rows()) - first};
        const Piece piece{own, (i * each - first) / kBlock,
                          std::min(((i + 1) * each - first) / kBlock, own.blocks()),
                          &seams[i * size]};
        sum[0] = scaled_forward(piece, spaces_[worker]);
        if (!std::isnan(sum[0])) scaled_backward(piece, spaces_[worker], sum);
      });
  if (std::isnan(total[0])) return total;
  for (Index i = 1; i < count; ++i) {
    const double* before = &seams[(i - 1) * size];
    const double* after = before + size;
    if (!agree(before + kAlphaOut * k(), after + kAlphaIn * k(), k()) ||
        !agree(before + kRhoIn * k(), after + kRhoOut * k(), k())) {
      return std::nullopt;
    }
  }
  return total;
}

Reals Chain::scaled_statistics() {
  Index longest = 0;
  const bool whole_data = tasks_.front().first == 0 && tasks_.back().end() == rows();
  for (const Rows task : tasks_) longest = std::max(longest, whole_data ? task.count : 0);
  for (; longest > 2 * task_rows() && longest > 128 * margin_ * kBlock; margin_ *= 4) {
    if (auto total = statistics_in_pieces()) return *total;
  }
  return sum_tasks(statistics_size(), step_work(), [&](Rows task, Workspace& space, double* sum) {
    const Piece whole{task, 0, task.blocks(), nullptr};
    sum[0] = scaled_forward(whole, space);
    if (!std::isnan(sum[0])) scaled_backward(whole, space, sum);
  });
}

}  // namespace emlaplace
