// A family of groups, whose rows are independent given their one component. What a structure takes
// for its rows are the groups, and the work is done by a family of the rows within them.
#pragma once

#include "families/delegate.h"
#include "pass/units.h"

namespace emlaplace {

class Grouped final : public Delegate {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : starts(read_starts(spec, spec.count("rows", 1), shape.rows)),
          inner(spec.list("family", [&](Reader& own) {
            return read_family(own, {starts.back(), shape.k});
          })) {}

    std::vector<Index> starts;
    FamilyMaker inner;
  };

  Grouped(const Spec& spec, const Setting& setting)
      : Delegate(setting, spec.inner({{spec.starts.back(), setting.k}, setting.prior})),
        starts_(spec.starts) {}

  double cost() const override {
    return static_cast<double>(starts_.back()) / static_cast<double>(length(starts_) - 1);
  }

  void add_log_density(Rows groups, double* out, Scratch& scratch) const override {
    each_block(groups, [&](Rows rows) {
      double* own = scratch.rows.zero_columns(k());
      inner().add_log_density(rows, own, scratch);
      add_up(groups, rows, own, k(), out);
    });
  }

  void accumulate(Rows groups, const double* r, double* statistics,
                  Scratch& scratch) const override {
    each_block(groups, [&](Rows rows) {
      inner().accumulate(rows, spread(groups, rows, r, scratch), statistics, scratch);
    });
  }

  void scores(Rows groups, Index c, double* out, Scratch& scratch) const override {
    std::fill_n(out, width() * kStride, 0.0);
    each_block(groups, [&](Rows rows) {
      double* own = scratch.rows.columns(width());
      inner().scores(rows, c, own, scratch);
      add_up(groups, rows, own, width(), out);
    });
  }

  void add_hidden_curvature(Rows groups, const double* r, const double* direction, double* out,
                            Scratch& scratch) const override {
    each_block(groups, [&](Rows rows) {
      inner().add_hidden_curvature(rows, spread(groups, rows, r, scratch), direction, out, scratch);
    });
  }

 private:
  template <class Visit>
  void each_block(Rows groups, Visit visit) const {
    const Rows all{starts_[groups.first], starts_[groups.end()] - starts_[groups.first]};
    for (Index b = 0; b < all.blocks(); ++b) visit(all.block(b));
  }

  // Calls visit(g, first, end) for each group that has rows in a block. All count within blocks.
  template <class Visit>
  void each_group(Rows groups, Rows rows, Visit visit) const {
    Index g = std::upper_bound(starts_.begin(), starts_.end(), rows.first) - starts_.begin() - 1;
    for (; starts_[g] < rows.end(); ++g) {
      visit(g - groups.first, std::max(starts_[g], rows.first) - rows.first,
            std::min(starts_[g + 1], rows.end()) - rows.first);
    }
  }

  void add_up(Rows groups, Rows rows, const double* values, Index columns, double* out) const {
    each_group(groups, rows, [&](Index g, Index first, Index end) {
      for (Index j = 0; j < columns * kStride; j += kStride) {
        for (Index t = first; t < end; ++t) out[j + g] += values[j + t];
      }
    });
  }

  const double* spread(Rows groups, Rows rows, const double* r, Scratch& scratch) const {
    double* out = scratch.rows.zero_columns(k());
    each_group(groups, rows, [&](Index g, Index first, Index end) {
      for (Index j = 0; j < k() * kStride; j += kStride) {
        std::fill(out + j + first, out + j + end, r[j + g]);
      }
    });
    return out;
  }

  std::vector<Index> starts_;
};

}  // namespace emlaplace
