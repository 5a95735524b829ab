#include "models/state_space.h"

namespace emlaplace {

Work StateSpaceModel::work() const {
  const auto m = static_cast<double>(spec_.series.states);
  const double step = static_cast<double>(spec_.rows * length(spec_.series.y)) * (300 + 60 * m * m);
  return {step, 2 * step * static_cast<double>(size())};
}

template <class T>
Square<T> StateSpaceModel::shock_root(const std::vector<T>& raw) const {
  const Index m = spec_.series.states;
  Square<T> root(m);
  for (Index i = 0; i < m * m; ++i) root(i % m, i / m) = spec_.root[i];
  for (Index j = 0; j < length(raw); ++j) {
    const Entry& at = spec_.entries[j];
    if (at.kind == Entry::kShock) root(at.row, at.column) = at.is_log() ? exp(raw[j]) : raw[j];
  }
  return root;
}

template <class T>
Square<T> StateSpaceModel::stationary_moves(Square<T> transition) const {
  for (const auto& [a, b] : spec_.series.moves) {
    if (!spec_.stationary[a] || !spec_.stationary[b]) transition(a, b) = 0.0;
  }
  return transition;
}

// Any variance will do for a diffuse state. One like the model's others keeps all the digits.
template <class T>
void StateSpaceModel::add_start(System<T>& system) const {
  const Series& series = spec_.series;
  Square<T>& p = system.initial = system.shocks;
  if (spec_.has_stationary()) p = solve_lyapunov(stationary_moves(system.transition), p);
  double ratio = 1e-30;
  for (Index i = 0; i < length(series.y); ++i) {
    double size = 0;
    double variance = value_of(system.noise[i]);
    for (const Index a : series.seen[i]) {
      const double weight = value_of(system.weights[i * series.width() + a]);
      if (series.carriers[a] != nullptr) continue;
      size += std::abs(weight) * series.sizes[a];
      if (series.sizes[a] == 0) variance += weight * weight * value_of(p(a, a));
    }
    ratio = std::max(ratio, size > 0 ? variance / (size * size) : 1);
  }
  for (const Index a : series.diffuse) {
    ratio = std::max(ratio, value_of(p(a, a)) / (series.sizes[a] * series.sizes[a]));
  }
  for (const Index a : series.diffuse) {
    for (Index b = 0; b < series.states; ++b) p(a, b) = p(b, a) = 0.0;
    p(a, a) = ratio * series.sizes[a] * series.sizes[a];
  }
}

template <class T>
System<T> StateSpaceModel::build(const std::vector<T>& raw) const {
  const Series& series = spec_.series;
  const Index m = series.states;
  const Index d = length(series.y);
  System<T> out(series);
  std::copy_n(spec_.noise, d, out.noise.begin());
  for (Index i = 0; i < d * m; ++i) out.weights[i % d * series.width() + i / d] = spec_.loadings[i];
  for (Index i = 0; i < m * m; ++i) out.transition(i % m, i / m) = spec_.transition[i];
  for (Index j = 0; j < length(raw); ++j) {
    const Entry& at = spec_.entries[j];
    if (at.kind == Entry::kWeight) out.weights[at.row * series.width() + at.column] = raw[j];
    if (at.kind == Entry::kNoise) out.noise[at.row] = exp(2.0 * raw[j]);
    if (at.kind == Entry::kMove) out.transition(at.row, at.column) = raw[j];
  }
  const Square<T> root = shock_root(raw);
  out.shocks = product(root, transposed(root));
  add_start(out);
  return out;
}

template Square<double> StateSpaceModel::shock_root(const Reals&) const;
template System<Dual> StateSpaceModel::build(const std::vector<Dual>&) const;

template <class Visit>
void StateSpaceModel::each_sequence(Visit visit) const {
  for (Index s = 0; s + 1 < length(spec_.starts); ++s) {
    const Index first = spec_.starts[s];
    visit(Rows{first, spec_.starts[s + 1] - first},
          spec_.weights != nullptr ? spec_.weights[first] : 1);
  }
}

template <class T>
T StateSpaceModel::score(const std::vector<T>& raw, std::vector<T>& gradient,
                         SmoothedMoments* moments) const {
  const Series& series = spec_.series;
  const System<T> system = build(raw);
  System<T> slopes(series);
  T sum = 0.0;
  each_sequence([&](Rows rows, double weight) {
    Scorer<T> scorer(series, system, rows, *workers_.monitor);
    sum += weight * scorer.filter();
    scorer.add_score(weight, slopes, moments);
  });
  // Through P to T and Q, and through Q to its factor.
  Square<T> through(series.states);
  if (spec_.has_stationary()) {
    const Square<T> moves = stationary_moves(system.transition);
    slopes.initial = solve_lyapunov(transposed(moves), slopes.initial);
    through = product(slopes.initial, product(moves, system.initial));
  }
  for (Index a = 0; a < series.states; ++a) {
    for (Index b = 0; b < series.states; ++b) slopes.shocks(a, b) += slopes.initial(a, b);
  }
  const Square<T> root = shock_root(raw);
  const Square<T> for_root = product(slopes.shocks, root);
  gradient.clear();
  for (const auto& [kind, a, b] : spec_.entries) {
    gradient.push_back(kind == Entry::kWeight  ? slopes.weights[a * series.width() + b]
                       : kind == Entry::kNoise ? 2.0 * system.noise[a] * slopes.noise[a]
                       : kind == Entry::kMove
                           ? slopes.transition(a, b) + 2.0 * through(a, b)
                           : 2.0 * for_root(a, b) * (a == b ? root(a, a) : T(1.0)));
  }
  prior_.add_gradient(raw, gradient);
  return sum;
}

Point StateSpaceModel::slope_with(const Vector& theta, SmoothedMoments* moments) const {
  const Reals raw = map().expand(theta.data());
  Point point;
  point.theta = theta;
  point.log_likelihood = score(raw, point.raw_gradient, moments);
  point.objective = point.log_likelihood + prior_.log_density(raw);
  point.gradient = to_vector(map().pull_back(raw, point.raw_gradient));
  return point;
}

Point StateSpaceModel::evaluate(const Vector& theta) {
  SmoothedMoments moments(spec_.series);
  Point point = slope_with(theta, &moments);
  point.update = point.valid() ? m_step(point, moments) : theta;
  point.collapsed = !point.update.allFinite();
  return point;
}

double StateSpaceModel::objective(const Vector& theta) {
  const System<double> own = system(theta);
  double sum = prior_.log_density(map().expand(theta.data()));
  each_sequence([&](Rows rows, double weight) {
    sum += weight * Scorer<double>(spec_.series, own, rows, *workers_.monitor).filter();
  });
  return sum;
}

Matrix StateSpaceModel::information_times(const Point& at, const Matrix& directions) {
  Matrix out(size(), directions.cols());
  run_tasks(out.cols(), {work().step > 1e6 ? workers_.threads : 1, workers_.monitor},
            [&](Index v, Index /*worker*/) {
              const std::vector<Dual> raw =
                  map().expand_along(at.theta.data(), directions.col(v).data());
              std::vector<Dual> slopes;
              score(raw, slopes, nullptr);
              const std::vector<Dual> gradient = map().pull_back(raw, slopes);
              for (Index i = 0; i < size(); ++i) out(i, v) = -gradient[i].derivative;
            });
  return out;
}

Information StateSpaceModel::information(const Point& at) {
  SmoothedMoments moments(spec_.series);
  slope_with(at.theta, &moments);
  const Matrix observed = information_times(at, Matrix::Identity(size(), size()));
  return {complete_information(at.theta, moments, false), 0.5 * (observed + observed.transpose())};
}

Matrix StateSpaceModel::row_scores(const Vector& theta, const Matrix& directions) {
  Matrix out(spec_.rows, directions.cols());
  std::vector<Dual> densities(spec_.rows);
  for (Index v = 0; v < out.cols(); ++v) {
    const System<Dual> own = build(map().expand_along(theta.data(), directions.col(v).data()));
    each_sequence([&](Rows rows, double /*weight*/) {
      Scorer<Dual>(spec_.series, own, rows, *workers_.monitor).filter(&densities[rows.first]);
    });
    for (Index t = 0; t < spec_.rows; ++t) out(t, v) = densities[t].derivative;
  }
  return out;
}

System<double> StateSpaceModel::system(const Vector& theta) const {
  return build(map().expand(theta.data()));
}

StateResults StateSpaceModel::describe(const Vector& theta) const {
  const System<double> own = system(theta);
  StateResults out(spec_.series, spec_.rows, length(spec_.views.shown));
  each_sequence([&](Rows rows, double /*weight*/) {
    describe_states(spec_.series, own, spec_.views, rows, *workers_.monitor, out);
  });
  return out;
}

}  // namespace emlaplace
