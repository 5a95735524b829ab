// The random changes that a search makes for as long as it is in doubt.
#include <numeric>

#include "structures/rearrange.h"

namespace emlaplace {
namespace {

template <class T>
const T& one_of(const std::vector<T>& values, Random& random) {
  return values[random.below(length(values))];
}

// Between two positive numbers, and as often in any part of their logarithms.
double log_uniform(double low, double high, Random& random) {
  return low * std::pow(high / low, random.uniform());
}

}  // namespace

// The cut is at a random row, so it can also part the levels of a factor.
Rearranger::Members Rearranger::beyond_cut(const double* column, Random& random) const {
  Members rows;
  for (Index attempt = 0; attempt < 6 && (rows.empty() || length(rows) == rows_); ++attempt) {
    const double cut = column[random.below(rows_)];
    const double side = random.uniform() < 0.5 ? 1 : -1;
    rows.clear();
    for (Index t = 0; t < rows_; ++t) {
      if (side * column[t] >= side * cut) rows.push_back(t);
    }
  }
  return rows;
}

// Those that are alike in some way: in a summary, in the time that they spend in one state, or in
// nothing but chance.
Rearranger::Members Rearranger::some_sequences(Random& random) const {
  const std::vector<Index>& starts = spec_.sequences;
  const double kind = random.uniform();
  const double* column = one_of(spec_.views[0], random);
  if (kind < 0.4) column = &shares_[random.below(k_) * rows_];
  Reals keys(rows_);
  for (Index s = 0; s + 1 < length(starts); ++s) {
    const double sum = std::accumulate(column + starts[s], column + starts[s + 1], 0.0);
    std::fill(
        &keys[starts[s]], keys.data() + starts[s + 1],
        kind < 0.85 ? sum / static_cast<double>(starts[s + 1] - starts[s]) : random.uniform());
  }
  return beyond_cut(keys.data(), random);
}

Rearranger::Members Rearranger::region(Random& random) const {
  if (length(spec_.sequences) > 3 && random.uniform() < 0.4) return some_sequences(random);
  if (!spec_.sequences.empty() && random.uniform() < 0.4) {
    const auto width =
        static_cast<Index>(log_uniform(0.03, 0.6, random) * static_cast<double>(rows_));
    Members rows(width);
    std::iota(rows.begin(), rows.end(), random.below(rows_ - width + 1));
    return rows;
  }
  const bool along_covariate = !spec_.covariates.empty() && random.uniform() < 0.75;
  return beyond_cut(one_of(along_covariate ? spec_.covariates : spec_.views[0], random), random);
}

Labels Rearranger::settled() const {
  Labels labels = unchanged();
  labels.component = first_;
  return labels;
}

Labels Rearranger::exchanged(Random& random) const {
  const Index a = random.below(k_);
  Members others;
  for (Index c = 0; c < k_; ++c) {
    // A sequence stays within one class of chain.
    if (c != a && (spec_.class_views.empty() || spec_.classes[c] == spec_.classes[a])) {
      others.push_back(c);
    }
  }
  if (others.empty()) return scrambled(random);
  const Index b = one_of(others, random);
  const bool both = random.uniform() < 0.6;
  Labels labels = unchanged();
  for (const Index t : region(random)) {
    if (first_[t] == a) labels.component[t] = b;
    if (first_[t] == b) labels.component[t] = both ? a : b;
  }
  return give(std::move(labels), {}, 0);
}

Labels Rearranger::thinned(Random& random) const {
  Labels labels = settled();
  labels.shares = nullptr;
  std::vector<bool> kept(rows_, false);
  if (random.uniform() < 0.3) {
    for (const Index t : region(random)) kept[t] = true;
  } else {
    // Each component keeps anything from the rows that it needs to half of its own.
    Reals shares;
    for (const double size : sizes_) {
      shares.push_back(
          log_uniform(std::min(static_cast<double>(spec_.subset) / size, 0.5), 0.5, random));
    }
    for (Index t = 0; t < rows_; ++t) kept[t] = random.uniform() < shares[first_[t]];
  }
  for (Index t = 0; t < rows_; ++t) labels.component[t] = kept[t] ? first_[t] : -1;
  return labels;
}

Labels Rearranger::scrambled(Random& random) const {
  Labels labels = unchanged();
  const double share = log_uniform(0.05, 0.9, random);
  for (Index t = 0; t < rows_; ++t) {
    if (random.uniform() < share) labels.component[t] = random.below(k_);
  }
  return give(std::move(labels), {}, 0);
}

Index Rearranger::best_in_class(Index row, Index label) const {
  Index best = -1;
  for (Index c = 0; c < k_; ++c) {
    if (spec_.classes[c] != label) continue;
    if (best < 0 || logs_[c * rows_ + row] > logs_[best * rows_ + row]) best = c;
  }
  return best;
}

Labels Rearranger::regrouped(Random& random) const {
  const Index label = one_of(spec_.classes, random);
  Members own;
  Members others;
  for (Index c = 0; c < k_; ++c) (spec_.classes[c] == label ? own : others).push_back(c);
  if (others.empty()) return scrambled(random);
  const Index giver = spec_.classes[one_of(others, random)];
  Labels labels = settled();
  const bool anew = random.uniform() < 0.6;
  for (Index t = 0; anew && t < rows_; ++t) {
    if (spec_.classes[first_[t]] == label) labels.component[t] = best_in_class(t, giver);
  }
  // A class that is founded anew starts with copies of the other's states.
  const Index first =
      std::find(spec_.classes.begin(), spec_.classes.end(), giver) - spec_.classes.begin();
  for (const Index t : some_sequences(random)) {
    Index& state = labels.component[t];
    if (spec_.classes[state] != giver) continue;
    state = anew ? own[(state - first) % length(own)] : best_in_class(t, label);
  }
  return give(std::move(labels), {}, 0);
}

}  // namespace emlaplace
