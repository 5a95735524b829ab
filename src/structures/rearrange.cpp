#include "structures/rearrange.h"

#include <map>
#include <numeric>

namespace emlaplace {
namespace {

constexpr double kLowestLog = -1e100;

double bounded(double log) { return log > kLowestLog ? std::min(log, -kLowestLog) : kLowestLog; }

std::vector<Index> counting(Index size) {
  std::vector<Index> out(size);
  std::iota(out.begin(), out.end(), 0);
  return out;
}

}  // namespace

Rearranger::Rearranger(const PartitionSpec& spec, Structure& structure)
    : spec_(spec),
      rows_(spec.shape.rows),
      k_(spec.shape.k),
      shares_(rows_ * k_),
      logs_(rows_ * k_),
      log_density_(rows_) {
  structure.describe_rows({log_density_.data(), shares_.data(), logs_.data()});
  summarise();
}

Rearranger::Rearranger(const PartitionSpec& spec, Reals shares)
    : spec_(spec),
      rows_(spec.shape.rows),
      k_(spec.shape.k),
      shares_(std::move(shares)),
      log_density_(rows_, 0.0) {
  if (length(shares_) != rows_ * k_) throw std::invalid_argument("the shares are for other data");
  for (const double share : shares_) logs_.push_back(std::log(share));
  summarise();
}

void Rearranger::summarise() {
  for (double& share : shares_) share = share > 0 ? std::min(share, 1.0) : 0;
  std::transform(logs_.begin(), logs_.end(), logs_.begin(), bounded);
  std::transform(log_density_.begin(), log_density_.end(), log_density_.begin(), bounded);
  first_.assign(rows_, 0);
  second_.assign(rows_, 0);
  sizes_.assign(k_, 0.0);
  losses_.assign(k_, 0.0);
  for (Index c = 0; c < k_; ++c) {
    for (Index t = 0; t < rows_; ++t) {
      if (shares_[c * rows_ + t] > shares_[first_[t] * rows_ + t]) first_[t] = c;
    }
  }
  for (Index c = 0; c < k_; ++c) {
    for (Index t = 0; t < rows_; ++t) {
      const double share = shares_[c * rows_ + t];
      sizes_[c] += weight(t) * share;
      if (c == first_[t]) continue;
      if (share > 1e-3) losses_[c] -= weight(t) * std::log1p(-std::min(share, 0.5));
      if (second_[t] == first_[t] || logs_[c * rows_ + t] > logs_[second_[t] * rows_ + t]) {
        second_[t] = c;
      }
    }
  }
  for (Index t = 0; t < rows_; ++t) {
    const Index own = first_[t] * rows_ + t;
    const double rest = 1 - shares_[own];
    const double lead = std::max(logs_[own] - logs_[second_[t] * rows_ + t], 0.0);
    losses_[first_[t]] += weight(t) * (rest > 1e-9 ? -std::log(rest) : std::max(lead, 20.0));
  }
}

double Rearranger::clarity() const {
  double least = 1;
  for (Index c = 0; c < k_; ++c) {
    double squares = 0;
    for (Index t = 0; t < rows_; ++t) squares += weight(t) * std::pow(shares_[c * rows_ + t], 2);
    least = std::min(least, sizes_[c] > 0 ? squares / sizes_[c] : 0);
  }
  return least;
}

Reals Rearranger::remoteness() const {
  Reals sums(k_, 0.0);
  Reals counts(k_, 0.0);
  double total = 0;
  for (Index t = 0; t < rows_; ++t) {
    // A sequence's first row also pays for its initial state, which is often all but ruled out.
    if (std::binary_search(spec_.sequences.begin(), spec_.sequences.end(), t)) continue;
    total += weight(t) * log_density_[t];
    sums[first_[t]] += weight(t) * logs_[second_[t] * rows_ + t];
    counts[first_[t]] += weight(t);
  }
  const double mean = total / std::accumulate(counts.begin(), counts.end(), 0.0);
  for (Index c = 0; c < k_; ++c) sums[c] = counts[c] > 0 ? mean - sums[c] / counts[c] : 0;
  return sums;
}

Labels Rearranger::unchanged() const {
  // Enough of every row to keep a new component's parameters inside their ranges.
  const double smoothing = std::max(spec_.smoothing / 10, 0.1 / static_cast<double>(rows_ + 100));
  return give({Members(rows_, -1), smoothing, 0, 0.01, shares_.data(), counting(k_)}, {}, 0);
}

Labels Rearranger::give(Labels labels, const Members& rows, Index component) const {
  for (const Index t : rows) labels.component[t] = component;
  for (Index t = 0; t < length(spec_.known); ++t) {
    const Index label = spec_.known[t];
    Index& own = labels.component[t];
    if (label < 0 || (own >= 0 && spec_.classes[own] == label)) continue;
    // The row goes to the component of its class that it belongs to most.
    own = -1;
    for (Index c = 0; c < k_; ++c) {
      if (spec_.classes[c] != label) continue;
      if (own < 0 || labels.share_before(t, c) > labels.share_before(t, own)) own = c;
    }
  }
  return labels;
}

Labels Rearranger::reordered(Labels labels, const std::vector<Index>& from) const {
  Members to(k_);
  const Members columns = labels.columns;
  for (Index c = 0; c < k_; ++c) {
    to[from[c]] = c;
    labels.columns[c] = columns[from[c]];
  }
  for (Index& component : labels.component) component = component < 0 ? -1 : to[component];
  return give(std::move(labels), {}, 0);
}

Labels Rearranger::without(Index freed, bool merge) const {
  Labels labels = unchanged();
  labels.columns[freed] = -1;
  Reals votes(k_, 0.0);
  const Members rows = members(labels, freed);
  for (const Index t : rows) votes[second_[t]] += weight(t);
  const Index partner = std::max_element(votes.begin(), votes.end()) - votes.begin();
  for (const Index t : rows) labels.component[t] = merge ? partner : second_[t];
  return labels;
}

Rearranger::Members Rearranger::members(const Labels& labels, Index component) const {
  Members rows;
  for (Index t = 0; t < rows_; ++t) {
    const Index given = labels.component[t];
    if ((given < 0 ? first_[t] : given) == component && weight(t) > 0) rows.push_back(t);
  }
  return rows;
}

Rearranger::Members Rearranger::lowest(Members rows, const Reals& keys, Index count) {
  Members order = counting(length(rows));
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return keys[a] < keys[b]; });
  order.resize(std::min(count, length(order)));
  for (Index& i : order) i = rows[i];
  return order;
}

// By a few rounds of the power method, from the row that is farthest out.
Reals Rearranger::along_main_axis(const Members& rows) const {
  const Index n = length(rows);
  std::vector<Reals> columns;
  Reals keys(n, 0.0);
  for (const double* column : spec_.views[0]) {
    Reals& own = columns.emplace_back(n);
    for (Index i = 0; i < n; ++i) own[i] = column[rows[i]];
    const double mean = std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(n);
    for (Index i = 0; i < n; ++i) keys[i] += (own[i] -= mean) * own[i];
  }
  const Index far = std::max_element(keys.begin(), keys.end()) - keys.begin();
  for (Index i = 0; i < n; ++i) keys[i] = i == far ? 1 : 0;
  for (Index round = 0; round < 6; ++round) {
    Reals next(n, 0.0);
    for (const Reals& own : columns) {
      const double along = std::inner_product(own.begin(), own.end(), keys.begin(), 0.0);
      for (Index i = 0; i < n; ++i) next[i] += along * own[i];
    }
    const double size = std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.0));
    if (!(size > 0 && size < kInfinity)) break;
    for (Index i = 0; i < n; ++i) keys[i] = next[i] / size;
  }
  return keys;
}

Reals Rearranger::between_two_centres(const Members& rows, Random& random) const {
  const Index a = rows[random.below(length(rows))];
  const Index b = rows[random.below(length(rows))];
  Reals keys(rows.size(), 0.0);
  for (const double* column : spec_.views[random.below(length(spec_.views))]) {
    for (Index i = 0; i < length(rows); ++i) keys[i] += (column[a] - column[b]) * column[rows[i]];
  }
  return keys;
}

// From 0 at the start of each run of consecutive rows to 1 at its end.
Reals Rearranger::time_in_visit(const Members& rows) const {
  Reals keys(rows.size());
  for (Index first = 0, end = 1; first < length(rows); first = end++) {
    while (end < length(rows) && rows[end] == rows[end - 1] + 1) ++end;
    for (Index i = first; i < end; ++i) {
      keys[i] = (static_cast<double>(i - first) + 0.5) / static_cast<double>(end - first);
    }
  }
  return keys;
}

Rearranger::Members Rearranger::best_cut(const Members& rows, const Reals& keys,
                                         double* gain) const {
  Members order = lowest(counting(length(rows)), keys, length(rows));
  double count = 0, sum = 0, squares = 0;
  for (const Index i : order) {
    count += weight(rows[i]);
    sum += weight(rows[i]) * keys[i];
    squares += weight(rows[i]) * keys[i] * keys[i];
  }
  double best = 0, below = 0, below_sum = 0, share = 0.5;
  Index taken = length(rows) / 2;
  for (Index i = 0; i + 1 < length(rows); ++i) {
    below += weight(rows[order[i]]);
    below_sum += weight(rows[order[i]]) * (keys[order[i]] - sum / count);
    const double between = below_sum * below_sum * count / (below * (count - below));
    if (between > best) std::tie(best, taken, share) = std::tuple(between, i + 1, below / count);
  }
  if (gain != nullptr && best > 0) {
    const double left = std::max(1 - best / (squares - sum * sum / count), 1e-2);
    const double entropy = -share * std::log(share) - (1 - share) * std::log1p(-share);
    // A Gaussian's own rows would give -0.19 each.
    *gain = bounded(count * (0.3 - std::log(left) / 2 - entropy));
  }
  order.resize(taken);
  for (Index& i : order) i = rows[i];
  return order;
}

Reals Rearranger::split_gains() const {
  std::vector<Members> rows(k_);
  for (Index t = 0; t < rows_; ++t) {
    if (weight(t) > 0) rows[first_[t]].push_back(t);
  }
  Reals gains(k_, kLowestLog);
  for (Index c = 0; c < k_; ++c) {
    if (length(rows[c]) > 1) best_cut(rows[c], along_main_axis(rows[c]), &gains[c]);
  }
  return gains;
}

Labels Rearranger::split(Index freed, bool merge, Index whole, Cut cut, Random& random) const {
  Labels labels = without(freed, merge);
  const Members rows = members(labels, whole);
  if (length(rows) < 2) return unchanged();
  const auto keys_from = [&](auto key) {
    Reals keys(rows.size());
    std::transform(rows.begin(), rows.end(), keys.begin(), key);
    return keys;
  };
  Members taken;
  if (cut == Cut::kMainAxis) {
    taken = best_cut(rows, along_main_axis(rows));
  } else if (cut == Cut::kTwoCentres) {
    taken = best_cut(rows, between_two_centres(rows, random));
  } else if (cut == Cut::kTime) {
    taken = best_cut(rows, time_in_visit(rows));
  } else if (cut == Cut::kColumn) {
    // From either end of a column, and of any size.
    const double* column = spec_.views[0][random.below(length(spec_.views[0]))];
    const double sign = random.uniform() < 0.5 ? 1 : -1;
    const double share = std::pow(0.07, random.uniform()) * 0.6;
    const auto count = static_cast<Index>(share * static_cast<double>(rows.size()));
    taken = lowest(rows, keys_from([&](Index t) { return sign * column[t]; }),
                   std::max(count, spec_.subset));
  } else if (cut == Cut::kCore) {
    const auto misfit = [&](Index t) { return -logs_[whole * rows_ + t]; };
    taken = lowest(rows, keys_from(misfit), length(rows) * 2 / 5);
  } else {
    taken = lowest(rows, keys_from([&](Index) { return random.uniform(); }), spec_.subset + 1);
  }
  return give(std::move(labels), taken, freed);
}

Labels Rearranger::to_worst(Index freed, Index count, bool near, Random& random) const {
  Members rows;
  Reals keys;
  for (Index t = 0; t < rows_; ++t) {
    if (!(weight(t) > 0)) continue;
    rows.push_back(t);
    keys.push_back(log_density_[t]);
  }
  if (near && !rows.empty()) {
    // Mostly one of the very worst, and now and then any row.
    const double rank = std::pow(static_cast<double>(rows.size()), random.uniform());
    const Index centre = lowest(rows, keys, std::max<Index>(static_cast<Index>(rank), 1)).back();
    std::fill(keys.begin(), keys.end(), 0.0);
    for (const double* column : spec_.views[0]) {
      for (Index i = 0; i < length(rows); ++i) {
        keys[i] += (column[rows[i]] - column[centre]) * (column[rows[i]] - column[centre]);
      }
    }
  }
  return give(without(freed, false), lowest(rows, keys, count), freed);
}

Labels Rearranger::to_stretch(Index freed, Index width, double side) const {
  // Each row is judged against the others of its state.
  Reals means(k_, 0.0), counts(k_, 0.0), totals(rows_ + 1, 0.0);
  for (Index t = 0; t < rows_; ++t) {
    means[first_[t]] += (log_density_[t] - means[first_[t]]) / ++counts[first_[t]];
  }
  for (Index t = 0; t < rows_; ++t) {
    totals[t + 1] = totals[t] + side * (log_density_[t] - means[first_[t]]);
  }
  width = std::min(width, rows_ / 2);
  Index best = 0;
  for (Index t = 0; t + width <= rows_; ++t) {
    if (totals[t + width] - totals[t] > totals[best + width] - totals[best]) best = t;
  }
  Members rows = counting(width);
  for (Index& t : rows) t += best;
  return give(without(freed, false), rows, freed);
}

// Under the fit, the reciprocals of the densities in a cell have the same sum in every cell.
Labels Rearranger::to_crowd(Index freed, double width, Random& random) const {
  std::vector<std::uint64_t> keys(rows_, 0);
  for (const double* column : spec_.views[0]) {
    const double offset = random.uniform();
    for (Index t = 0; t < rows_; ++t) {
      const double place = std::clamp(std::floor(column[t] / width + offset), -1e9, 1e9);
      keys[t] = keys[t] * 1000003 + static_cast<std::uint64_t>(place + 1e9);
    }
  }
  std::map<std::uint64_t, Members> cells;
  for (Index t = 0; t < rows_; ++t) cells[keys[t]].push_back(t);
  std::vector<std::pair<double, const Members*>> sums;
  for (const auto& [key, rows] : cells) {
    if (length(rows) < 2 * spec_.subset) continue;
    double logs = 0;
    for (const Index t : rows) logs += log_density_[t];
    const auto count = static_cast<double>(rows.size());
    sums.emplace_back(std::log(count) - logs / count, &rows);
  }
  if (sums.empty()) return unchanged();
  std::stable_sort(sums.begin(), sums.end(), [](auto a, auto b) { return a.first < b.first; });
  const auto surprise = [usual = sums[sums.size() / 4].first](auto cell) {
    const double excess = std::max(cell.first - usual, 0.0);
    return static_cast<double>(cell.second->size()) * (excess + std::expm1(-excess));
  };
  const auto less = [&](auto a, auto b) { return surprise(a) < surprise(b); };
  Labels labels =
      give(without(freed, false), *std::max_element(sums.begin(), sums.end(), less)->second, freed);
  // Any share of the other rows would swamp so small a spread.
  labels.smoothing *= width * width;
  return labels;
}

Labels Rearranger::to_core(Index component, double share) const {
  const Members rows = members(unchanged(), component);
  Reals keys;
  for (const Index t : rows) keys.push_back(-logs_[component * rows_ + t]);
  const auto count = static_cast<Index>(share * static_cast<double>(rows.size()));
  return give(without(component, false), lowest(rows, keys, std::max(count, spec_.subset)),
              component);
}

}  // namespace emlaplace
