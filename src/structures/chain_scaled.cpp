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
// In a mixture of chains, each is scaled by itself, and its rho takes its share of the sequence.
//
// A long sequence is cut into pieces that fit in cache and can run side by side. The result is kept
// only if neighbouring pieces agree to rounding at every seam.
#include <numeric>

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

// Returns the logarithm of a sequence's density, from those under each chain, and sets these to
// zero. Several chains add their probabilities to `shares`, and give NaN if one is impossible.
double share_out(Reals& logs, Reals& shares) {
  if (logs.size() == 1) return std::exchange(logs[0], 0);
  const auto [least, top] = std::minmax_element(logs.begin(), logs.end());
  if (!(*least > -1e200)) return kNotANumber;
  double total = 0;
  for (const double own : logs) total += exp(own - *top);
  total = *top + log(total);
  for (double& own : logs) shares.push_back(exp(std::exchange(own, 0) - total));
  return total;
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
    for (const Span& chain : chains_) {
      const Index at = chain.head * kStride;
      kernels().add_combinations(backward_ + corner(chain), whole_lanes(chain.size), chain.size,
                                 block.alpha + at - 1, chain.size, n, predicted + at);
    }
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

// Returns the logarithm of what its lifts have left out.
double Chain::scaled_segment(const Block& block, const Segment& segment, const Span& chain,
                             const double* moves, double* state) const {
  const Index first = segment.first_moved();
  const Index count = segment.end - first;
  double* alpha = block.alpha + chain.head * kStride + first;
  for (Index c = 0; c < chain.size; ++c) state[c] = alpha[c * kStride - 1];
  const Index lifts =
      homogeneous_
          ? kernels().recur(forward_ + corner(chain), chain.size, count, 1, 1, state, alpha)
          : kernels().recur_varying(moves + first, k(), count, 1, state, alpha);
  return -static_cast<double>(lifts) * log(kLift);
}

double Chain::scaled_forward(const Piece& piece, Workspace& space) const {
  const Index count = length(chains_);
  double* state = space.state.reserve(2 * whole_lanes(k()));
  double* shifts = space.density.columns(count);
  Reals logs(count, 0.0);  // of the sequence so far, under each chain
  space.chain_shares.clear();
  double sum = 0;
  for (Index b = 0; b < piece.rows.blocks(); ++b) {
    const Block& block = enter(piece.rows, b, space);
    const Index n = block.rows.padded();
    emissions(space, block.alpha);
    for (Index c = 0; c < count; ++c) {
      kernels().shifted_exp(block.alpha + chains_[c].head * kStride, chains_[c].size, n,
                            shifts + c * kStride);
    }
    const double* moves = homogeneous_ ? nullptr : varying_transitions(space);
    if (!homogeneous_ && moves == nullptr) return kNotANumber;
    carry_alpha(block, b == 0);
    if (b == piece.first) {
      record(block.alpha - 1, kStride, k(), piece.seams, kAlphaIn);
      if (!block.segments[0].opens) logs[0] = -log(row_total(block.alpha, k(), -1));
    }
    const bool counts = b >= piece.first && b < piece.end;
    for (const Segment& segment : block.segments) {
      const bool ends = counts && (segment.closes || (b + 1 == piece.end));
      for (Index c = 0; c < count; ++c) {
        const double lifted = scaled_segment(block, segment, chains_[c], moves, state);
        if (!counts) continue;
        const double* shift = shifts + c * kStride;
        logs[c] +=
            lifted + (segment.end - segment.first == n
                          ? kernels().sum(shift, n)
                          : std::accumulate(shift + segment.first, shift + segment.end, 0.0));
        const double* alpha = block.alpha + chains_[c].head * kStride;
        if (ends) logs[c] += log(row_total(alpha, chains_[c].size, segment.end - 1));
      }
      if (ends) sum += segment.weight * share_out(logs, space.chain_shares);
    }
    if (b + 1 == piece.end)
      record(block.alpha + block.rows.count - 1, kStride, k(), piece.seams, kAlphaOut);
  }
  return sum;
}

void Chain::scaled_backward(const Piece& piece, Workspace& space, double* sum) const {
  const Index width = 2 * whole_lanes(k());
  double* state = space.state.reserve(length(chains_) * width);
  const double* shares = space.chain_shares.data() + space.chain_shares.size();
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
      const bool ends = segment->closes || b + 1 == piece.rows.blocks();
      for (Index c = length(chains_) - 1; c >= 0; --c) {
        const auto [head, size] = chains_[c];
        double* own = state + c * width;
        double* at = rho + head * kStride + segment->end - 1;
        Index count = segment->end - segment->first;
        if (ends) {
          const double share = chains_.size() > 1 ? *--shares : 1;
          const double scale = segment->weight * share /
                               row_total(block.alpha + head * kStride, size, segment->end - 1);
          for (Index j = 0; j < size; ++j) own[j] = homogeneous_ ? at[j * kStride] *= scale : scale;
          if (homogeneous_) {
            --at;
            --count;
          }
        }
        if (homogeneous_) {
          kernels().recur(backward_ + corner(chains_[c]), size, count, -1, 0, own, at);
        } else {
          kernels().recur_varying(moves + segment->end - 1, k(), count, -1, own, at);
        }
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
    for (Index j = 0, at = i * k(); j < k(); ++j, ++at) {
      if (probabilities_[at] > 0) own[j] += counts[at] * probabilities_[at];
    }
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
  const bool whole_data =
      chains_.size() == 1 && tasks_.front().first == 0 && tasks_.back().end() == rows();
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
