#include "models/state_space.h"

#include "pass/units.h"

namespace emlaplace {

namespace {

using Entry = StateSpaceModel::Entry;

Series read_series(Reader& spec, Index rows) {
  const Index states = spec.count("states", 1, 1000);
  return {states,
          spec.columns("y", rows),
          spec.has("x") ? spec.columns("x", rows) : std::vector<const double*>(),
          spec.flags("diffuse", states),
          {}};
}

std::vector<Entry> read_entries(Reader& spec, const Series& series, Index size) {
  const auto kinds = spec.choices<Entry::Kind>("kind", size,
                                               {{"weight", Entry::kWeight},
                                                {"noise", Entry::kNoise},
                                                {"move", Entry::kMove},
                                                {"shock", Entry::kShock}});
  const std::vector<Index> rows = spec.indices("row", size, Reader::kMostCount);
  const std::vector<Index> columns = spec.indices("column", size, series.width());
  std::vector<Entry> out;
  for (Index j = 0; j < size; ++j) {
    const Entry& own = out.emplace_back(Entry{kinds[j], rows[j], columns[j]});
    const bool inside = own.of_states() ? std::max(own.row, own.column) < series.states
                                        : own.row < length(series.y);
    spec.require(inside, "row", "is outside its matrix");
  }
  return out;
}

}  // namespace

StateSpaceModel::Spec::Spec(Reader& spec)
    : parameters(read_parameters(spec)),
      prior(spec.list("prior", [&](Reader& own) { return Prior(own, parameters.map.raw_size()); })),
      rows(spec.count("rows", 1)),
      starts(read_starts(spec, rows)),
      weights(spec.weights("weights", rows)),
      series(read_series(spec, rows)),
      loadings(spec.reals("loadings", length(series.y) * series.states)),
      transition(spec.reals("transition", series.states * series.states)),
      root(spec.reals("root", series.states * series.states)),
      stationary(spec.flag("stationary")),
      entries(spec.list(
          "entries",
          [&](Reader& own) { return read_entries(own, series, parameters.map.raw_size()); })),
      metric_cap(spec.number("metric_cap")) {
  const Index m = series.states;
  const Index size = parameters.map.size();
  std::vector<bool> moves(m * m);
  for (Index i = 0; i < m * m; ++i) moves[i] = transition[i] != 0;
  for (const Entry& entry : entries) {
    if (entry.kind == Entry::kMove) moves[entry.column * m + entry.row] = true;
    dynamic =
        dynamic || entry.kind == Entry::kMove || (entry.kind == Entry::kWeight && entry.column < m);
  }
  for (Index i = 0; i < m * m; ++i) {
    if (moves[i]) series.moves.emplace_back(i % m, i / m);
  }
  spec.require(!dynamic || std::count(series.diffuse.begin(), series.diffuse.end(), true) == 0,
               "diffuse", "needs known weights and moves");
  const std::vector<Index> group = spec.indices("group", size, size);
  groups.resize(size);
  for (Index i = 0; i < size; ++i) groups[group[i]].push_back(i);
  if (spec.has("points") && size > 0) points = spec.columns("points", size);
}

Work StateSpaceModel::work() const {
  const auto m = static_cast<double>(spec_.series.states);
  const double step = static_cast<double>(spec_.rows * length(spec_.series.y)) * (300 + 60 * m * m);
  return {step, 2 * step * static_cast<double>(size())};
}

Vector StateSpaceModel::start(Index index, std::uint64_t seed) {
  if (size() == 0) return {};
  if (spec_.points.empty()) return Model::start(index, seed);
  const Vector theta = Eigen::Map<const Vector>(spec_.points[index % length(spec_.points)], size());
  Random random(seed);
  return index < length(spec_.points) ? theta : jolt(theta, random)(*this);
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
System<T> StateSpaceModel::build(const std::vector<T>& raw) const {
  const Series& series = spec_.series;
  const Index m = series.states;
  const Index d = length(series.y);
  System<T> out(series);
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
  out.initial = spec_.stationary ? solve_lyapunov(out.transition, out.shocks) : out.shocks;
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
    Scorer<T> scorer(series, system, rows, spec_.dynamic, *workers_.monitor);
    sum += weight * scorer.filter();
    scorer.add_score(weight, slopes, moments);
  });
  // Through P to T and Q, and through Q to its factor.
  Square<T> through(series.states);
  if (spec_.stationary) {
    slopes.initial = solve_lyapunov(transposed(system.transition), slopes.initial);
    through = product(slopes.initial, product(system.transition, system.initial));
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
    sum += weight * Scorer<double>(spec_.series, own, rows, false, *workers_.monitor).filter();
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
      Scorer<Dual>(spec_.series, own, rows, false, *workers_.monitor)
          .filter(&densities[rows.first]);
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
  StateResults out(spec_.series, spec_.rows);
  each_sequence([&](Rows rows, double /*weight*/) {
    describe_states(spec_.series, own, rows, *workers_.monitor, out);
  });
  return out;
}

}  // namespace emlaplace
