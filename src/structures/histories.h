// Forward-backward over histories: the states of a row and of some rows before it. A history is a
// number in base k whose last digit is the row's own state, so each has only k successors. It works
// in logarithms, for any scalar type.
//
// For each row there is a record: the log-densities of the histories, and then the k by k log
// probabilities of the move into that row. Before a sequence's first row, all states count as zero.
#pragma once

#include <algorithm>

#include "base/types.h"
#include "math/dual.h"

namespace emlaplace {

struct Histories {
  Index k;
  Index count;

  Index record() const { return count + k * k; }
  // The history before s whose oldest state is `oldest`, and its move's place in a record.
  Index before(Index s, Index oldest) const { return s / k + oldest * (count / k); }
  Index move(Index from, Index to) const { return count + from % k * k + to % k; }
};

template <class T, class Term>
T log_sum(Index count, Term term) {
  double top = -kInfinity;
  for (Index i = 0; i < count; ++i) top = std::max(top, value_of(term(i)));
  if (top == -kInfinity) return top;
  T total = 0.0;
  for (Index i = 0; i < count; ++i) {
    const T own = term(i);
    if (!(value_of(own) < top - 40)) total += exp(own - top);
  }
  return log(total) + top;
}

// One sequence.
template <class T>
class HistoryPass {
 public:
  HistoryPass(Histories shape, const T* records, Index rows)
      : shape_(shape),
        records_(records),
        predicted_(rows * shape.count),
        filtered_(predicted_),
        density_(rows) {
    for (Index t = 0; t < rows; ++t) {
      const T* own = records + t * shape.record();
      T* prior = &predicted_[t * shape.count];
      T* alpha = &filtered_[t * shape.count];
      for (Index s = 0; s < shape.count; ++s) {
        prior[s] = t == 0 ? T(s < shape.k ? 0.0 : -kInfinity) : log_sum<T>(shape.k, [&](Index i) {
          return arrival(t, shape.before(s, i), s);
        });
        alpha[s] = prior[s] + own[s];
      }
      density_[t] = log_sum<T>(shape.count, [&](Index s) { return alpha[s]; });
      for (Index s = 0; s < shape.count; ++s) alpha[s] -= density_[t];
    }
  }

  // All are logarithms.
  const T& density(Index t) const { return density_[t]; }
  const T& predicted(Index t, Index s) const { return predicted_[t * shape_.count + s]; }
  const T& filtered(Index t, Index s) const { return filtered_[t * shape_.count + s]; }

  // Adds to zeroed records the posteriors of the histories and of the moves, times a weight.
  void smooth(double weight, T* out) const {
    const Index last = length(density_) - 1;
    for (Index s = 0; s < shape_.count; ++s) {
      if (value_of(filtered(last, s)) > -700)
        out[last * shape_.record() + s] = weight * exp(filtered(last, s));
    }
    for (Index t = last; t > 0; --t) {
      T* own = out + t * shape_.record();
      for (Index s = 0; s < shape_.count; ++s) {
        for (Index i = 0; i < shape_.k && value_of(own[s]) > 0; ++i) {
          const Index from = shape_.before(s, i);
          const T share = arrival(t, from, s) - predicted(t, s);
          if (!(value_of(share) > -700)) continue;
          const T pair = own[s] * exp(share);
          own[shape_.move(from, s)] += pair;
          own[from - shape_.record()] += pair;
        }
      }
    }
  }

 private:
  T arrival(Index t, Index from, Index to) const {
    return filtered(t - 1, from) + records_[t * shape_.record() + shape_.move(from, to)];
  }

  Histories shape_;
  const T* records_;
  std::vector<T> predicted_;
  std::vector<T> filtered_;
  std::vector<T> density_;
};

// Writes one sequence's most probable histories, and returns their log probability with the data.
inline double best_histories(Histories shape, const double* records, Index rows, int* path) {
  std::vector<int> sources(rows * shape.count, 0);
  Reals best(records, records + shape.count), next(shape.count);
  std::fill(best.begin() + shape.k, best.end(), -kInfinity);
  for (Index t = 1; t < rows; ++t, best.swap(next)) {
    const double* own = records + t * shape.record();
    std::fill(next.begin(), next.end(), -kInfinity);
    for (Index s = 0; s < shape.count; ++s) {
      for (Index i = 0; i < shape.k; ++i) {
        const Index from = shape.before(s, i);
        const double through = best[from] + own[shape.move(from, s)] + own[s];
        if (through > next[s]) sources[t * shape.count + s] = static_cast<int>(from);
        next[s] = std::max(next[s], through);
      }
    }
  }
  const auto top = std::max_element(best.begin(), best.end());
  path[rows - 1] = static_cast<int>(top - best.begin());
  for (Index t = rows - 1; t > 0; --t) path[t - 1] = sources[t * shape.count + path[t]];
  return *top;
}

}  // namespace emlaplace
