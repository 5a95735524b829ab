// The M-step of Celeux and Govaert (1995), with orthogonal axes found by plane rotations.
#include "parameters/decomposition.h"

#include <algorithm>
#include <numeric>

namespace emlaplace {

namespace {

using Axes = Decomposition::Axes;

struct Component {
  double volume;
  Reals shape;  // the lengths, less the volume
  Square<double> u;
  Square<double> turned;  // U scatter U'
};

void turn_rows(Square<double>& a, Index i, Index j, double cosine, double sine) {
  kernels().rotate(cosine, sine, a.size(), &a(i, 0), &a(j, 0));
}

void turn_both(Square<double>& a, Index i, Index j, double cosine, double sine) {
  const double gap = sine * (sine * (a(j, j) - a(i, i)) + 2 * cosine * a(i, j));
  const double first = a(i, i) + gap;
  const double second = a(j, j) - gap;
  const double both = cosine * sine * (a(j, j) - a(i, i)) + (1 - 2 * sine * sine) * a(i, j);
  turn_rows(a, i, j, cosine, sine);
  a(i, i) = first;
  a(j, j) = second;
  a(i, j) = both;
  for (Index m = 0; m < a.size(); ++m) {
    a(m, i) = a(i, m);
    a(m, j) = a(j, m);
  }
}

void negate_row(Square<double>& a, Index i) {
  for (Index j = 0; j < a.size(); ++j) a(i, j) = -a(i, j);
}

// The axes' signs are arbitrary. They change only where Cayley's numbers would otherwise be large.
void write_cayley(Square<double> u, double* numbers) {
  const Index d = u.size();
  Square<double> rest = u;
  for (Index p = 0; p < d; ++p) {
    if (rest(p, p) < -0.95) {
      negate_row(u, p);
      negate_row(rest, p);
    }
    for (Index i = p + 1; i < d; ++i) {
      const double factor = rest(i, p) / (rest(p, p) + 1);
      add_scaled(-factor, &rest(p, p + 1), d - p - 1, &rest(i, p + 1));
    }
  }
  for (Index attempt = 0; attempt < 10 * d; ++attempt) {
    Square<double> inverse = u;
    for (Index i = 0; i < d; ++i) inverse(i, i) += 1;
    invert(inverse);
    std::pair<Index, Index> largest{1, 0};
    for (Index i = 1; i < d; ++i) {
      for (Index j = 0; j < i; ++j) {
        numbers[pairs(i) + j] = inverse(j, i) - inverse(i, j);
        if (std::abs(inverse(i, j)) > std::abs(inverse(largest.first, largest.second))) {
          largest = {i, j};
        }
      }
    }
    if (!(std::abs(inverse(largest.first, largest.second)) > 1)) return;
    negate_row(u, largest.first);
    negate_row(u, largest.second);
  }
}

class Fitter {
 public:
  Fitter(const Decomposition& form, const std::vector<ScatterEvidence>& evidence,
         const double* scales, Index step, const double* raw)
      : form_(form), d_(form.d), k_(length(evidence)), evidence_(evidence), scales_(scales) {
    for (Index c = 0; c < k_; ++c, raw += step) {
      Component& own = components_.emplace_back();
      own.volume = raw[0];
      own.shape = form.lengths(raw);
      for (double& value : own.shape) value -= own.volume;
      own.u = form.same_axes && c > 0 ? components_[0].u : form.axes_of(raw);
      turn_scatter(c);
    }
    raw -= k_ * step;
    const bool fresh = std::all_of(raw + d_, raw + form.width(), [](double x) { return x == 0; });
    for (Index sweep = 0; fresh && form.axes == Axes::kOrthogonal && sweep < 6; ++sweep) {
      turn_axes(true);
    }
  }

  // Returns the largest change.
  double improve() {
    least_turn_ = 1e-3 * std::min(change_, 1.0);
    change_ = 0;
    if (form_.axes == Axes::kOrthogonal && !form_.same_axes) turn_axes(true);
    each_pool(form_.same_shape, [&](Index first, Index end) { fit_shape(first, end); });
    each_pool(form_.same_volume, [&](Index first, Index end) { fit_volume(first, end); });
    if (form_.axes == Axes::kOrthogonal && form_.same_axes) turn_axes(false);
    return change_;
  }

  void write(Index step, double* raw) const {
    for (const Component& own : components_) {
      std::fill_n(raw, d_, 0.0);
      form_.add_contrasts(own.shape, raw);
      raw[0] = own.volume;
      if (form_.same_axes && &own != components_.data()) {
        std::copy(raw - step + d_, raw - step + form_.width(), raw + d_);
      } else if (form_.axes == Axes::kOrthogonal) {
        write_cayley(own.u, raw + d_);
      } else {
        for (Index i = 1; form_.correlated() && i < d_; ++i) {
          std::copy_n(&own.u(i, 0), i, raw + d_ + pairs(i));
        }
      }
      raw += step;
    }
  }

 private:
  template <class Fit>
  void each_pool(bool same, Fit fit) const {
    for (Index first = 0; first < k_; first += same ? k_ : 1) fit(first, same ? k_ : first + 1);
  }

  void set(double& value, double to) {
    change_ = std::max(change_, std::abs(to - value));
    value = to;
  }

  void turn_scatter(Index c) {
    Component& own = components_[c];
    const Square<double>& scatter = evidence_[c].scatter;
    own.turned = form_.correlated() ? product(product(own.u, scatter), transposed(own.u)) : scatter;
  }

  // The prior's logarithm lies below its tangent, which acts as a multiple of `scales` added to the
  // scatter.
  double prior_weight(Index c) const {
    if (evidence_[c].power == 0) return 0;
    const Component& own = components_[c];
    double trace = 0;
    for (Index i = 0; i < d_; ++i) {
      double squares = 0;
      for (Index j = 0; j < d_; ++j) squares += own.u(i, j) * own.u(i, j) * scales_[j];
      trace += squares * exp(-2 * own.shape[i]);
    }
    return 2 * evidence_[c].power / trace;
  }

  void fit_shape(Index first, Index end) {
    const bool triangular = form_.axes == Axes::kTriangular;
    Square<double> pooled(d_);
    for (Index c = first; c < end; ++c) {
      const Square<double>& scatter = triangular ? evidence_[c].scatter : components_[c].turned;
      const double weight = exp(-2 * components_[c].volume);
      const double extra = prior_weight(c);
      for (Index i = 0; i < d_; ++i) {
        for (Index j = triangular ? 0 : i; j <= i; ++j) pooled(i, j) += weight * scatter(i, j);
        if (extra > 0) pooled(i, i) += extra * scales_[i];
      }
    }
    if (triangular) cholesky(pooled);
    Reals lengths(d_);
    for (Index i = 0; i < d_; ++i) lengths[i] = log(pooled(i, i)) * (triangular ? 1 : 0.5);
    const double mean =
        std::accumulate(lengths.begin(), lengths.end(), 0.0) / static_cast<double>(d_);
    for (Index c = first; c < end; ++c) {
      Component& own = components_[c];
      for (Index i = 0; i < d_; ++i) set(own.shape[i], lengths[i] - mean);
      if (!triangular) continue;
      invert_lower(pooled, own.u);
      for (Index i = 0; i < d_; ++i) {
        for (Index j = 0; j <= i; ++j) own.u(i, j) *= pooled(i, i);
      }
      own.turned = whiten(own.u, evidence_[c].scatter);
    }
  }

  void fit_volume(Index first, Index end) {
    double squares = 0;
    double count = 0;
    for (Index c = first; c < end; ++c) {
      const Component& own = components_[c];
      for (Index i = 0; i < d_; ++i) squares += own.turned(i, i) * exp(-2 * own.shape[i]);
      squares += 2 * evidence_[c].b;
      count += evidence_[c].count * static_cast<double>(d_) + 2 * evidence_[c].a;
    }
    for (Index c = first; c < end; ++c) set(components_[c].volume, 0.5 * log(squares / count));
  }

  // A sweep over the pairs of axes. With `by_rank`, it leads to the eigenvectors of the pooled
  // scatter, in the order of the shape.
  void turn_axes(bool by_rank) {
    Reals precisions;
    for (const Component& own : components_) {
      for (const double shape : own.shape) precisions.push_back(exp(-2 * (own.volume + shape)));
    }
    each_pool(form_.same_axes, [&](Index first, Index end) {
      for (Index i = 1; i < d_; ++i) {
        for (Index j = 0; j < i; ++j) {
          double a = 0;
          double b = 0;
          for (Index c = first; c < end; ++c) {
            const Index at = (by_rank ? first : c) * d_;
            const double gap = precisions[at + i] - precisions[at + j];
            const double weight = by_rank ? (gap >= 0 ? 1 : -1) : gap;
            const Square<double>& turned = components_[c].turned;
            a += weight * (turned(j, j) - turned(i, i)) / 2;
            b -= weight * turned(i, j);
          }
          turn_pair(first, end, i, j, a, b);
        }
      }
    });
  }

  // By the angle that maximises a cos(2 angle) + b sin(2 angle).
  void turn_pair(Index first, Index end, Index i, Index j, double a, double b) {
    const double size = std::abs(a) + std::abs(b);
    if (!(size > 0) || (a > 0 && std::abs(b) < least_turn_ * a)) return;
    a /= size;
    b /= size;
    const double radius = sqrt(a * a + b * b);
    const double larger = sqrt((1 + std::abs(a) / radius) / 2);
    const double smaller = std::abs(b) / radius / (2 * larger);
    const double cosine = a >= 0 ? larger : smaller;
    const double sine = std::copysign(a >= 0 ? smaller : larger, b);
    change_ = std::max(change_, std::abs(sine));
    for (Index c = first; c < end; ++c) {
      turn_rows(components_[c].u, i, j, cosine, sine);
      turn_both(components_[c].turned, i, j, cosine, sine);
    }
  }

  const Decomposition& form_;
  Index d_;
  Index k_;
  const std::vector<ScatterEvidence>& evidence_;
  const double* scales_;
  std::vector<Component> components_;
  double change_ = 0;
  double least_turn_ = 0;  // smaller ones add little to the last round's
};

}  // namespace

void fit_decomposition(const Decomposition& form, const std::vector<ScatterEvidence>& evidence,
                       const double* scales, Index most_rounds, double fraction, Index step,
                       double* raw) {
  Fitter fitter(form, evidence, scales, step, raw);
  const double enough = std::max(fraction * fitter.improve(), 1e-15);
  for (Index round = 1; round < most_rounds; ++round) {
    if (!(fitter.improve() > enough)) break;
  }
  fitter.write(step, raw);
}

}  // namespace emlaplace
