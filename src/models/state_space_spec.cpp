// Reading a state-space model.
#include <set>

#include "models/state_space.h"
#include "pass/units.h"

namespace emlaplace {

namespace {

using Entry = StateSpaceModel::Entry;

Series read_series(Reader& spec, Index rows) {
  const auto columns = [&](const char* key) {
    return spec.has(key) ? spec.columns(key, rows) : std::vector<const double*>();
  };
  Series out{};
  out.states = spec.count("states", 1, 1000);
  out.y = spec.columns("y", rows);
  out.x = columns("x");
  const std::vector<const double*> carriers = columns("carriers");
  for (const Index j : spec.indices_or_none("carried", out.states, length(carriers))) {
    out.carriers.push_back(j >= 0 ? carriers[j] : nullptr);
  }
  const double* sizes = spec.reals("diffuse", out.states);
  out.sizes.assign(sizes, sizes + out.states);
  for (Index a = 0; a < out.states; ++a) {
    if (sizes[a] != 0) out.diffuse.push_back(a);
  }
  return out;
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
      noise(spec.reals("noise", length(series.y))),
      stationary(spec.flags("stationary", series.states)),
      views{spec.columns("shown", series.states), spec.flags("signal", series.states)},
      entries(spec.list(
          "entries",
          [&](Reader& own) { return read_entries(own, series, parameters.map.raw_size()); })),
      metric_cap(spec.number("metric_cap")) {
  find_cells();
  for (const Index a : series.open) {
    spec.require(series.sizes[a] == 0 && series.carriers[a] == nullptr, "diffuse",
                 "needs known weights and moves");
  }
  const Index size = parameters.map.size();
  const std::vector<Index> group = spec.indices("group", size, size);
  groups.resize(size);
  for (Index i = 0; i < size; ++i) groups[group[i]].push_back(i);
  if (spec.has("points") && size > 0) points = spec.columns("points", size);
}

void StateSpaceModel::Spec::find_cells() {
  const Index m = series.states;
  const Index d = length(series.y);
  Reals z(loadings, loadings + d * m), t(transition, transition + m * m), q(root, root + m * m);
  std::set<Index> open;
  for (const auto& [kind, row, column] : entries) {
    if (kind == Entry::kNoise || column >= m) continue;
    (kind == Entry::kWeight ? z[column * d + row]
                            : (kind == Entry::kMove ? t : q)[column * m + row]) = 1;
    if (kind != Entry::kShock) open.insert(column);
    if (kind == Entry::kMove) series.open_moves.emplace_back(row, column);
  }
  series.open.assign(open.begin(), open.end());
  series.seen.resize(d);
  for (Index i = 0; i < d * m; ++i) {
    if (z[i] != 0) series.seen[i % d].push_back(i / d);
  }
  for (Index i = 0; i < m * m; ++i) {
    if (t[i] != 0) series.moves.emplace_back(i % m, i / m);
  }
  std::set<std::pair<Index, Index>> shocks;
  for (const Entry& entry : entries) {
    for (Index a = 0; entry.kind == Entry::kShock && a < m; ++a) {
      if (q[entry.column * m + a] != 0) shocks.emplace(entry.row, a);
    }
  }
  series.open_shocks.assign(shocks.begin(), shocks.end());
}

}  // namespace emlaplace
