// The moves that a composed model offers the search. Most rearrange the rows, and take an M-step.
#include <numeric>

#include "models/composed_model.h"

namespace emlaplace {
namespace {

using Cut = Rearranger::Cut;
using Order = std::vector<Index>;
using Edit = std::function<Labels(const Rearranger&, Random&)>;

constexpr Index kMostOrders = 120;
constexpr Index kHeldSteps = 8;

Order identity(Index k) {
  Order order(k);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

Order ranking(const Reals& keys, double sign) {
  Order order = identity(length(keys));
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return sign * keys[a] < sign * keys[b]; });
  return order;
}

// The order in which one component has moved to just before, or just after, another.
Order beside(Index k, Index moved, Index other, bool after) {
  Order order = identity(k);
  order.erase(order.begin() + moved);
  order.insert(std::find(order.begin(), order.end(), other) + (after ? 1 : 0), moved);
  return order;
}

// All other orders if they are few, and otherwise some swaps and shifts.
std::vector<Order> other_orders(Index k, Random& random) {
  std::vector<Order> orders;
  Order order = identity(k);
  while (k <= 5 && std::next_permutation(order.begin(), order.end())) orders.push_back(order);
  for (Index a = 0; k > 5 && a < k; ++a) {
    for (Index b = 0; b < k; ++b) {
      if (a == b || random.below(k * k) >= kMostOrders) continue;
      orders.push_back(a < b ? identity(k) : beside(k, a, b, false));
      if (a < b) std::swap(orders.back()[a], orders.back()[b]);
    }
  }
  return orders;
}

}  // namespace

class ComposedModel::Mover {
 public:
  Mover(ComposedModel& model, Rearranger rows, Vector theta, std::uint64_t seed)
      : guide_(model.guide()),
        k_(guide_.partition.shape.k),
        rows_(std::make_shared<const Rearranger>(std::move(rows))),
        theta_(std::make_shared<const Vector>(std::move(theta))),
        neutral_(std::make_shared<const Vector>(model.neutral())),
        random_(seed),
        spare_(ranking(rows_->losses(), 1)),
        divisible_(ranking(rows_->split_gains(), -1)) {
    // A component for outliers can give rows away, but cannot be put to another use.
    const Index clusters = guide_.partition.clusters();
    std::stable_partition(spare_.begin(), spare_.end(), [&](Index c) { return c < clusters; });
  }

  Moves take(bool thorough = true) {
    moves_.thorough = thorough;
    return std::move(moves_);
  }

  void add_unchanged() {
    add([](const Rearranger& rows, Random&) { return rows.unchanged(); });
  }

  // The component that comes `spare`-th in how easily it is spared takes part of the one that comes
  // `divisible`-th in how well it splits.
  void add_split(Index spare, Index divisible, Cut cut) {
    if (spare >= guide_.partition.clusters() || divisible >= k_ - 1) return;
    const Index freed = spare_[spare];
    Order others = divisible_;
    others.erase(std::find(others.begin(), others.end(), freed));
    const Index whole = others[divisible];
    const bool merge = random_.uniform() < 0.5;
    const Edit edit = [=](const Rearranger& rows, Random& random) {
      return rows.split(freed, merge, whole, cut, random);
    };
    add(edit);
    // Where the numbering matters, the two halves may need to be neighbours.
    for (Index after = 0; after < 2 && !guide_.symmetric; ++after) {
      const Order order = beside(k_, freed, whole, after == 1);
      if (order != identity(k_)) add_reordered(edit, order, false);
    }
  }

  void add_random_split(Index spare, Index divisible) {
    const Cut cuts[] = {Cut::kTwoCentres, Cut::kColumn, Cut::kCore, Cut::kFewRows, Cut::kTime};
    add_split(spare, divisible, cuts[random_.below(guide_.serial ? 5 : 4)]);
  }

  // `size` is a multiple of the rows that a component needs.
  void add_worst(Index spare, Index size, bool near) {
    if (spare >= guide_.partition.clusters()) return;
    const Index count = std::min(size * guide_.partition.subset, guide_.partition.shape.rows / 3);
    add([=, freed = spare_[spare]](const Rearranger& rows, Random& random) {
      return rows.to_worst(freed, count, near, random);
    });
  }

  void add_stretches(Index spare, Index width) {
    if (!guide_.serial || spare >= guide_.partition.clusters() ||
        4 * width > guide_.partition.shape.rows)
      return;
    for (const double side : {1, -1}) {
      add([=, freed = spare_[spare]](const Rearranger& rows, Random&) {
        return rows.to_stretch(freed, width, side);
      });
    }
  }

  void add_crowd(double width) {
    if (length(guide_.partition.views[0]) > 6 || guide_.partition.shape.rows < 500) return;
    add([=, freed = spare_[0]](const Rearranger& rows, Random& random) {
      return rows.to_crowd(freed, width, random);
    });
  }

  bool overlaps() const { return rows_->clarity() < 0.9; }

  void add_core(Index spare, double share) {
    if (spare >= guide_.partition.clusters()) return;
    add([=, own = spare_[spare]](const Rearranger& rows, Random&) {
      return rows.to_core(own, share);
    });
  }

  void add_relabellings() {
    if (guide_.symmetric) return;
    for (const Order& order : other_orders(k_, random_)) {
      if (order.back() < guide_.partition.clusters() && guide_.partition.clusters() < k_) continue;
      add_reordered([](const Rearranger& rows, Random&) { return rows.unchanged(); }, order, true);
    }
  }

  void add_kicks() {
    for (const Kick& kick : guide_.kicks) {
      // One that sets values does so from no optimum in particular.
      moves_.screened.push_back(kicked(kick, kick.times == 0 && k_ == 1 ? neutral_ : theta_));
    }
  }

  void add_shake(const Model& model) {
    const PartitionSpec& spec = guide_.partition;
    const auto with_chance = [&](double chance) { return random_.uniform() < chance; };
    if (!guide_.kicks.empty() && with_chance(k_ == 1 ? 0.7 : 0.15)) {
      const Kick& kick = guide_.kicks[random_.below(length(guide_.kicks))];
      moves_.tried.push_back(
          kicked(kick, kick.times == 0 && k_ == 1 && with_chance(0.5) ? neutral_ : theta_));
    } else if (k_ == 1 || with_chance(0.1)) {
      moves_.tried.push_back(model.jolt(*theta_, random_));
    } else if (!spec.class_views.empty() && !spec.sequences.empty() && with_chance(0.35)) {
      add(&Rearranger::regrouped);
    } else if (with_chance(0.35)) {
      add_random_split(random_.below(spec.clusters()), random_.below(k_ - 1));
    } else if (with_chance(0.55)) {
      add(&Rearranger::exchanged);
    } else {
      add(with_chance(0.7) ? &Rearranger::thinned : &Rearranger::scrambled);
    }
  }

 private:
  // A kick that sets values holds them while the rest adapt.
  static Move kicked(const Kick& kick, const std::shared_ptr<const Vector>& from) {
    return [&kick, from](Model& model) {
      Vector moved = *from;
      for (Index step = 0;; ++step) {
        for (Index i = 0; i < length(kick.at); ++i) {
          moved[kick.at[i]] = kick.times * moved[kick.at[i]] + kick.plus[i];
        }
        if (kick.times != 0 || step == kHeldSteps) return model.clamp(moved);
        moved = model.evaluate(model.clamp(moved)).update;
      }
    };
  }
  Move make(const Edit& edit, const std::shared_ptr<const Vector>& from) {
    return [edit, from, rows = rows_, seed = random_.below(1 << 30)](Model& model) {
      Random random(seed);
      return dynamic_cast<ComposedModel&>(model).from_labels(edit(*rows, random), *from);
    };
  }

  void add(const Edit& edit) { moves_.tried.push_back(make(edit, theta_)); }

  void add_reordered(const Edit& edit, const Order& order, bool screened) {
    const Edit both = [=](const Rearranger& rows, Random& random) {
      return rows.reordered(edit(rows, random), order);
    };
    (screened ? moves_.screened : moves_.tried).push_back(make(both, neutral_));
  }

  const StartSpec& guide_;
  Index k_;
  std::shared_ptr<const Rearranger> rows_;
  std::shared_ptr<const Vector> theta_;
  std::shared_ptr<const Vector> neutral_;
  Random random_;
  Order spare_;
  Order divisible_;
  Moves moves_;
};

Moves ComposedModel::moves(const Point& point, bool thorough, std::uint64_t seed) {
  Mover mover(*this, {guide().partition, at(point.theta)}, soften(point.theta), seed);
  mover.add_kicks();
  const Index k = structure_->k();
  if (k == 1) return mover.take(thorough);
  // Where components overlap, starts agree more readily than they should.
  thorough = thorough || (structure_->rows() < 2000 && mover.overlaps());
  mover.add_relabellings();
  mover.add_split(0, 0, Cut::kMainAxis);
  mover.add_worst(0, 3, false);
  mover.add_stretches(0, 100);
  if (thorough || mover.overlaps()) {
    for (const double width : {0.01, 0.05, 0.15}) mover.add_crowd(width);
  }
  // These are the slowest to come back, so on many rows they wait for a thorough round.
  for (Index spare = 0; spare < 2 && (thorough || structure_->rows() < 2000); ++spare) {
    mover.add_core(spare, 0.4);
  }
  if (!thorough) return mover.take(false);
  // The more promising come first.
  for (Index rank = 0; rank < 8; ++rank) {
    for (Index spare = 0; spare <= std::min<Index>(rank, 5); ++spare) {
      if (rank > 0) mover.add_split(spare, rank - spare, Cut::kMainAxis);
      if (rank < 6) mover.add_random_split(spare, rank - spare);
    }
    mover.add_worst(rank % std::min<Index>(k, 3), 1 + rank, true);
    if (rank < 3) mover.add_worst(rank, rank == 0 ? 1 : 8 / rank, false);
    if (rank < 2) mover.add_stretches(rank, 15 + 25 * rank);
    if (rank < 4) mover.add_core(rank + 2, 0.4);
  }
  return mover.take();
}

Moves ComposedModel::shakes(const Point& point, Index count, std::uint64_t seed) {
  Mover mover(*this, {guide().partition, at(point.theta)}, soften(point.theta), seed);
  for (Index i = 0; i < count; ++i) mover.add_shake(*this);
  return mover.take();
}

Moves ComposedModel::moves_from(const Reals& shares, std::uint64_t seed) {
  Rearranger rows(guide().partition, shares);
  const bool has_empty = *std::min_element(rows.sizes().begin(), rows.sizes().end()) == 0;
  Mover mover(*this, std::move(rows), neutral(), seed);
  if (has_empty) {
    for (Index divisible = 0; divisible < 6; ++divisible) {
      mover.add_split(0, divisible, Cut::kMainAxis);
    }
  } else {
    mover.add_unchanged();
    mover.add_relabellings();
  }
  return mover.take();
}

}  // namespace emlaplace
