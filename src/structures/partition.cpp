#include "structures/partition.h"

#include <numeric>
#include <utility>

#include "math/random.h"
#include "pass/units.h"
#include "structures/ward.h"

namespace emlaplace {
namespace {

using View = std::vector<const double*>;
using Groups = std::vector<Index>;

class Partitioner {
 public:
  Partitioner(const std::vector<View>& views, Reals weights, Index k, std::uint64_t seed)
      : rows_(length(weights)),
        k_(k),
        weights_(std::move(weights)),
        cumulative_(rows_),
        views_(views),
        random_(seed) {
    std::partial_sum(weights_.begin(), weights_.end(), cumulative_.begin());
  }

  const View& view(Index i) const { return views_[i % length(views_)]; }

  // Centres are drawn as in k-means++ if `spread`, and otherwise as random rows.
  Groups k_means(const View& view, bool spread, Index rounds, double* misfit = nullptr) {
    Groups groups(rows_, 0);
    Reals nearest(rows_, kInfinity);
    Reals chance = cumulative_;
    Reals centre(view.size());
    for (Index c = 0; c < k_; ++c) {
      const Index row = random_.pick(chance);
      for (Index j = 0; j < length(view); ++j) centre[j] = view[j][row];
      claim(view, centre.data(), c, nearest, groups);
      double total = 0;
      for (Index t = 0; t < rows_; ++t) {
        chance[t] = total += weights_[t] * (spread ? nearest[t] : nearest[t] > 0 ? 1 : 0);
      }
    }
    for (Index round = 0; round < rounds; ++round) {
      const Reals centres = means(view, groups);
      const Groups before = groups;
      std::fill(nearest.begin(), nearest.end(), kInfinity);
      for (Index c = 0; c < k_; ++c) claim(view, &centres[c * length(view)], c, nearest, groups);
      if (groups == before) break;
    }
    if (misfit != nullptr) {
      *misfit = std::inner_product(nearest.begin(), nearest.end(), weights_.begin(), 0.0);
    }
    return groups;
  }

  // Ward's method, on the cells of a much finer k-means.
  Groups agglomerate(const View& view) {
    const Index k = std::exchange(k_, std::min({rows_, 5 * k_ + 15, k_ + 1000}));
    Groups groups = k_means(view, true, 1);
    Reals counts(k_, 0.0);
    for (Index t = 0; t < rows_; ++t) counts[groups[t]] += weights_[t];
    const Groups joined = ward(means(view, groups), counts, length(view), k);
    for (Index& group : groups) group = joined[group];
    k_ = k;
    return groups;
  }

  // The k-means of the single column that comes `rank`-th in how cleanly it splits.
  Groups split_column(Index rank) {
    constexpr Index kMostColumns = 16;
    const View& main = view(0);
    std::vector<std::pair<double, Groups>> splits;
    for (Index j = 0; j < std::min(length(main), kMostColumns); ++j) {
      const Index column = length(main) > kMostColumns ? random_.below(length(main)) : j;
      double misfit = 0;
      Groups groups = k_means({main[column]}, true, 5, &misfit);
      splits.emplace_back(misfit, std::move(groups));
    }
    std::sort(splits.begin(), splits.end());
    return splits[rank % length(splits)].second;
  }

  // Slices of the rows in the order of a key, of equal or of random sizes.
  Groups slice(const double* key, bool even) {
    Groups order(rows_);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return key[a] < key[b]; });
    Reals cuts(k_);
    double total = 0;
    for (double& cut : cuts) cut = total += even ? 1 : 0.05 - log1p(-random_.uniform());
    Groups groups(rows_);
    double seen = 0;
    Index c = 0;
    for (const Index t : order) {
      if (c + 1 < k_ && seen >= cuts[c] / total * cumulative_.back()) ++c;
      groups[t] = c;
      seen += weights_[t];
    }
    return groups;
  }

  // Shells about the centre, for components that differ in spread.
  Groups shells() {
    Reals distance(rows_, kInfinity);
    Groups unused(rows_);
    claim(view(0), Reals(view(0).size(), 0.0).data(), 0, distance, unused);
    return slice(distance.data(), true);
  }

  Groups random_slices(Index round) {
    const View& chosen = view(round);
    return slice(chosen[random_.below(length(chosen))], false);
  }

  // A few random rows for each component, and the rest for none.
  Groups subsets(Index size) {
    Groups groups(rows_, -1);
    for (Index i = 0; i < size * k_; ++i) groups[random_.pick(cumulative_)] = i % k_;
    return groups;
  }

  // Numbers the groups by their mean in the first column, or else at random.
  void renumber(Groups& groups, bool sorted) {
    Reals key = means({view(0)[0]}, groups);
    for (double& value : key) value = sorted && !std::isnan(value) ? value : random_.uniform();
    Groups rank(k_, 0);
    for (Index a = 0; a < k_; ++a) {
      for (Index b = 0; b < a; ++b) ++rank[key[a] >= key[b] ? a : b];
    }
    for (Index& group : groups) group = group < 0 ? group : rank[group];
  }

  // Numbers the groups to agree with the known labels, and then imposes those.
  void obey(Groups& groups, const std::vector<Index>& known) const {
    Reals overlap(k_ * k_, 0.0);
    for (Index t = 0; t < rows_; ++t) {
      if (groups[t] >= 0 && known[t] >= 0 && known[t] < k_)
        overlap[groups[t] * k_ + known[t]] += weights_[t];
    }
    Groups target(k_);
    for (Index i = 0; i < k_; ++i) {
      const Index best = std::max_element(overlap.begin(), overlap.end()) - overlap.begin();
      target[best / k_] = best % k_;
      for (Index j = 0; j < k_; ++j) overlap[best / k_ * k_ + j] = overlap[j * k_ + best % k_] = -1;
    }
    for (Index t = 0; t < rows_; ++t) {
      groups[t] = known[t] >= 0 ? known[t] : groups[t] < 0 ? -1 : target[groups[t]];
    }
  }

 private:
  // Gives group c the rows to which its centre is the nearest yet.
  void claim(const View& view, const double* centre, Index c, Reals& nearest, Groups& groups) {
    distance_.assign(rows_, 0.0);
    for (Index j = 0; j < length(view); ++j) {
      const double* column = view[j];
      const double at = centre[j];
      for (Index t = 0; t < rows_; ++t) distance_[t] += (column[t] - at) * (column[t] - at);
    }
    for (Index t = 0; t < rows_; ++t) {
      groups[t] = distance_[t] < nearest[t] ? c : groups[t];
      nearest[t] = std::min(nearest[t], distance_[t]);
    }
  }

  // NaN for an empty group.
  Reals means(const View& view, const Groups& groups) const {
    const Index d = length(view);
    Reals sums(k_ * d, 0.0);
    Reals counts(k_, 0.0);
    for (Index t = 0; t < rows_; ++t) {
      if (groups[t] < 0) continue;
      counts[groups[t]] += weights_[t];
      for (Index j = 0; j < d; ++j) sums[groups[t] * d + j] += weights_[t] * view[j][t];
    }
    for (Index i = 0; i < k_ * d; ++i) sums[i] /= counts[i / d];
    return sums;
  }

  Index rows_;
  Index k_;
  Reals weights_;
  Reals cumulative_;
  Reals distance_;
  const std::vector<View>& views_;
  Random random_;
};

}  // namespace

using Approach = PartitionSpec::Approach;

PartitionSpec::PartitionSpec(Reader& spec, Shape data)
    : shape(data),
      views(spec.lists("views", [&](Reader& view) { return view.columns("x", data.rows); })),
      approaches(spec.choices<Approach>("approaches", Reader::kAnySize,
                                        {{"k_means", Approach::kKMeans},
                                         {"best_column", Approach::kBestColumn},
                                         {"other_view", Approach::kOtherView},
                                         {"subsets", Approach::kSubsets},
                                         {"slices", Approach::kSlices},
                                         {"random_centres", Approach::kRandomCentres},
                                         {"ward", Approach::kWard}})),
      smoothing(spec.number("smoothing")),
      subset(spec.count("subset", 1, 100000)),
      weights(spec.weights("weights", data.rows)),
      classes(spec.indices("classes", data.k, data.k)),
      isolation(spec.reals_or_null("isolation", data.rows)) {
  const auto read_view = [&](Reader& view) { return view.columns("x", data.rows); };
  if (spec.has("class_views")) class_views = spec.lists("class_views", read_view);
  if (spec.has("covariates")) covariates = spec.columns("covariates", data.rows);
  if (spec.has("starts")) sequences = read_starts(spec, data.rows);
  spec.require(clusters() > 0, "isolation", "leaves no component");
  spec.require(!views.empty(), "views", "is empty");
  spec.require(!approaches.empty(), "approaches", "is empty");
  // Sorting is undefined for keys that cannot be compared.
  const auto finite = [](double x) { return std::abs(x) < 1e150; };
  for (const std::vector<View>* set : {&views, &class_views}) {
    for (const View& view : *set) {
      for (const double* column : view) {
        spec.require(std::all_of(column, column + data.rows, finite), "views", "is not finite");
      }
    }
  }
  if (spec.has("known")) known = spec.indices_or_none("known", data.rows, data.k);
}

namespace {

Groups guess(Partitioner& rule, const PartitionSpec& spec, Index index) {
  const Index round = index / length(spec.approaches);
  switch (spec.approaches[index % length(spec.approaches)]) {
    case Approach::kKMeans:
      return rule.k_means(rule.view(0), true, 10);
    case Approach::kBestColumn:
      return rule.split_column(round);
    case Approach::kOtherView:
      return rule.k_means(rule.view(round + 1), true, round % 2 == 0 ? 10 : 0);
    case Approach::kSubsets:
      return rule.subsets(spec.subset);
    case Approach::kSlices:
      return round == 0 ? rule.shells() : rule.random_slices(round);
    case Approach::kWard:
      return rule.agglomerate(rule.view(round));
    default:
      return rule.k_means(rule.view(round), false, round % 2);
  }
}

// Shares the rows of each class among its components.
Groups subdivide(const Groups& classes, const PartitionSpec& spec, const Reals& weights,
                 Index index, std::uint64_t seed) {
  Groups out(classes.size(), -1);
  for (Index label = 0; label < spec.clusters(); ++label) {
    Groups members;
    for (Index c = 0; c < spec.clusters(); ++c) {
      if (spec.classes[c] == label) members.push_back(c);
    }
    if (members.empty()) continue;
    Reals own = weights;
    for (Index t = 0; t < length(own); ++t) own[t] *= classes[t] == label ? 1 : 0;
    Partitioner rule(spec.views, own, length(members), seed + label + 1);
    Groups groups = guess(rule, spec, index);
    rule.renumber(groups, true);
    for (Index t = 0; t < length(out); ++t) {
      if (classes[t] == label && groups[t] >= 0) out[t] = members[groups[t]];
    }
  }
  return out;
}

}  // namespace

Labels partition(const PartitionSpec& spec, Index index, std::uint64_t seed) {
  constexpr double kOutlying[] = {0.05, 0.3, 0.6, 0.15, 0.01};
  const Index rows = spec.shape.rows;
  const Index turns = length(spec.approaches);
  const auto outlying = [&](Index t) {
    return spec.isolation != nullptr && spec.isolation[t] > 1 - kOutlying[index % 5];
  };
  Reals weights(rows, 1.0);
  for (Index t = 0; t < rows; ++t) {
    weights[t] = outlying(t) ? 0 : spec.weights != nullptr ? spec.weights[t] : 1;
  }
  Labels labels{{}, std::max(spec.smoothing, 1 / static_cast<double>(rows + 100))};
  labels.persistence = (index + index / turns) % 2 == 0 ? 0 : 5;
  const bool few = spec.approaches[index % turns] == Approach::kSubsets;
  if (few) labels.smoothing = 1 / static_cast<double>(rows);

  const Index count =
      1 + *std::max_element(spec.classes.begin(), spec.classes.begin() + spec.clusters());
  const bool nested = count < spec.clusters();
  Partitioner rule(spec.class_views.empty() ? spec.views : spec.class_views, weights,
                   std::min(count, spec.clusters()), seed);
  labels.component = guess(rule, spec, nested && few ? index + 2 : index);
  rule.renumber(labels.component, index < 2);
  if (!spec.known.empty()) rule.obey(labels.component, spec.known);
  if (nested) labels.component = subdivide(labels.component, spec, weights, index, seed);
  for (Index t = 0; t < rows; ++t) {
    const bool known = !spec.known.empty() && spec.known[t] >= 0;
    if (outlying(t) && !known) labels.component[t] = spec.clusters();
  }
  return labels;
}

}  // namespace emlaplace
