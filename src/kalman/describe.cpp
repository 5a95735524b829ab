// While a state is diffuse, r and N are series in the reciprocal of its variance, and their next
// terms are needed too (Durbin and Koopman, 2012, section 5.3).
#include "kalman/describe.h"

#include "kalman/filter.h"

namespace emlaplace {

namespace {

using Filter = Kalman<double>;

Matrix to_matrix(const Square<double>& a) {
  return Eigen::Map<const Matrix>(a.data(), a.size(), a.size()).transpose();
}

Vector to_vector(const double* values, Index size) {
  return Eigen::Map<const Vector>(values, size);
}

Matrix sandwich(const Matrix& left, const Matrix& middle, const Matrix& right) {
  return multiply(left.transpose(), multiply(middle, right));
}

Matrix with_transpose(const Matrix& a) { return a + a.transpose(); }

struct Law {
  Vector mean;
  Matrix covariance;
  Matrix diffuse;

  double variance(const Vector& z) const {
    if (diffuse.size() > 0 && z.dot(multiply(diffuse, z).col(0)) > 100 * Filter::kVanished)
      return kInfinity;
    return std::max(z.dot(multiply(covariance, z).col(0)), 0.0);
  }

  void write(Index row, StateResults::Normal& out) const {
    for (Index a = 0; a < mean.size(); ++a) {
      const bool unknown = diffuse.size() > 0 && diffuse(a, a) > 100 * Filter::kVanished;
      out.mean(row, a) = mean[a];
      out.variance(row, a) = std::max(covariance(a, a), 0.0);
      if (unknown) out.variance(row, a) = kInfinity;
    }
  }
};

Law law_of(const Filter::State& state) {
  return {to_vector(state.mean.data(), length(state.mean)), to_matrix(state.covariance),
          to_matrix(state.diffuse)};
}

// The later terms of r and N.
struct Expansion {
  explicit Expansion(Index m) : r(Vector::Zero(m)), first(Matrix::Zero(m, m)), second(first) {}

  void carry(const Matrix& by) {
    r = multiply(by.transpose(), r);
    first = sandwich(by, first, by);
    second = sandwich(by, second, by);
  }

  // `spread` is the finite covariance times z, before the step.
  void undo(const Filter::Step& step, const Vector& z, const Vector& gain, const Vector& spread,
            const Filter::Adjoint& back) {
    const Matrix keep = Matrix::Identity(z.size(), z.size()) - multiply(gain, z.transpose());
    const Matrix before = first;
    carry(keep);
    if (step.diffuse == 0) return;
    const Matrix change = multiply((gain * step.variance - spread) / step.diffuse, z.transpose());
    const Matrix n = to_matrix(back.n);
    const Matrix seen = multiply(z, z.transpose()) / step.diffuse;
    r += z * (step.error / step.diffuse) +
         multiply(change.transpose(), to_vector(back.r.data(), z.size()));
    first += seen + with_transpose(sandwich(change, n, keep));
    second += with_transpose(sandwich(change, before, keep)) + sandwich(change, n, change) -
              seen * (step.variance / step.diffuse);
  }

  Vector r;
  Matrix first;
  Matrix second;
};

Law smoothed(const Law& predicted, const Filter::Adjoint& back, const Expansion& later) {
  const Matrix& p = predicted.covariance;
  const Matrix& diffuse = predicted.diffuse;
  Law out{predicted.mean + multiply(p, to_vector(back.r.data(), p.rows())),
          p - sandwich(p, to_matrix(back.n), p),
          {}};
  if (diffuse.size() == 0) return out;
  out.mean += multiply(diffuse, later.r);
  out.covariance -=
      with_transpose(sandwich(p, later.first, diffuse)) + sandwich(diffuse, later.second, diffuse);
  out.diffuse = diffuse - sandwich(diffuse, later.first, diffuse);
  return out;
}

}  // namespace

void describe_states(const Series& series, const System<double>& system, Rows rows,
                     Monitor& monitor, StateResults& out) {
  const Index m = series.states;
  const Index d = length(series.y);
  Filter filter(series, system, rows);
  const auto write_responses = [&](Index t, const Law& law, double noise,
                                   StateResults::Normal& to) {
    for (Index i = 0; i < d; ++i) {
      to.mean(rows.first + t, i) = filter.signal(t, i, law.mean.data());
      to.variance(rows.first + t, i) =
          law.variance(to_vector(filter.weights(i), m)) + noise * system.noise[i];
    }
  };
  std::vector<Law> predicted;
  std::vector<Vector> spreads;  // for each step of the rows that begin diffuse
  Filter::State state = filter.first_state();
  for (Index t = 0; t < rows.count; ++t, filter.advance(state)) {
    monitor.check();
    write_responses(t, predicted.emplace_back(law_of(state)), 1, out.predicted);
    for (Index i = 0; i < d; ++i) {
      if (state.diffuse.size() > 0)
        Filter::times(state.covariance, filter.weights(i), spreads.emplace_back(m).data());
      out.log_density[rows.first + t] += filter.observe(t, i, state);
    }
    law_of(state).write(rows.first + t, out.filtered);
  }
  Filter::Adjoint back(m);
  Expansion later(m);
  for (Index t = rows.count - 1; t >= 0; --t) {
    monitor.check();
    const bool diffuse = predicted[t].diffuse.size() > 0;
    filter.retreat(back.r);
    filter.retreat(back.n);
    if (diffuse) later.carry(to_matrix(system.transition));
    for (Index i = d - 1; i >= 0; --i) {
      if (std::isnan(filter.step(t, i).diffuse)) continue;
      if (diffuse) {
        later.undo(filter.step(t, i), to_vector(filter.weights(i), m),
                   to_vector(filter.gain(t, i), m), spreads[t * d + i], back);
      }
      filter.undo(t, i, back);
      out.deleted(rows.first + t, i) = back.u / sqrt(back.d);
    }
    const Law law = smoothed(predicted[t], back, later);
    law.write(rows.first + t, out.smoothed);
    write_responses(t, law, 0, out.signal);
  }
}

}  // namespace emlaplace
