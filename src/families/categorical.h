// Categorical items that are independent within a component.
//
// Raw parameters: the log probability of each level of each item. Statistics: their counts.
#pragma once

#include <numeric>

#include "families/family.h"
#include "parameters/simplex.h"

namespace emlaplace {

class Categorical final : public FamilyOf<Categorical> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : y(spec.columns("y", shape.rows)),
          levels(spec.counts("levels", y.size(), 1, Reader::kMostCount)),
          width(std::accumulate(levels.begin(), levels.end(), Index{0})) {
      spec.require(width < Reader::kMostCount, "levels", "has too many in all");
    }

    Columns y;  // codes from one
    std::vector<Index> levels;
    Index width;
  };

  Categorical(const Spec& spec, const Setting& setting)
      : FamilyOf(setting, spec.width, spec.width),
        levels_(spec.levels),
        codes_(setting.rows * items()) {
    const Rows all{0, setting.rows};
    for (Index b = 0; b < all.blocks(); ++b) {
      const Rows rows = all.block(b);
      Index offset = -1;
      for (Index j = 0; j < items(); offset += levels_[j++]) {
        const double* y = spec.y[j];
        for (Index t = rows.first; t < rows.end(); ++t) {
          const bool seen = y[t] >= 1 && y[t] <= static_cast<double>(levels_[j]);
          codes_[t * items() + j] =
              static_cast<int>(seen ? offset + static_cast<Index>(y[t]) : width());
        }
      }
    }
  }

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    for (Index first = 0; first < k(); first += kLanes) {
      double* lanes = scratch.work.zeros(rows.count * kLanes);
      kernels().add_lookups(codes(rows), items(), logs_ + first * entries(), rows.count, lanes);
      for (Index c = first; c < std::min(k(), first + kLanes); ++c) {
        for (Index t = 0; t < rows.count; ++t)
          out[c * kStride + t] += lanes[t * kLanes + c - first];
      }
    }
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    for (Index first = 0; first < k(); first += kLanes) {
      const Index end = std::min(k(), first + kLanes);
      double* lanes = scratch.work.zeros(rows.count * kLanes);
      for (Index c = first; c < end; ++c) {
        for (Index t = 0; t < rows.count; ++t) lanes[t * kLanes + c - first] = r[c * kStride + t];
      }
      const double* counts = count_levels(rows, lanes, scratch);
      for (Index c = first; c < end; ++c) {
        for (Index j = 0; j < width(); ++j)
          statistics[c * width() + j] += counts[j * kLanes + c - first];
      }
    }
  }

  void scores(Rows rows, Index /*c*/, double* out, Scratch& /*scratch*/) const override {
    std::fill_n(out, width() * kStride, 0.0);
    const int* code = codes(rows);
    for (Index t = 0; t < rows.count; ++t) {
      for (Index j = 0; j < items(); ++j, ++code) {
        if (*code < width()) out[*code * kStride + t] = 1;
      }
    }
  }

  void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const override {
    double* table = scratch.extra.zeros(entries() * kLanes);
    for (Index s = 0; s < out.sets; ++s) {
      for (Index c = 0; c < k(); ++c) {
        std::copy_n(directions.set(s) + c * width() * kLanes, width() * kLanes, table);
        kernels().add_lookups(codes(rows), items(), table, rows.count,
                              out.set(s) + c * kLaneStride);
      }
    }
  }

  void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const override {
    for (Index s = 0; s < out.sets; ++s) {
      for (Index c = 0; c < k(); ++c) {
        const double* counts = count_levels(rows, weights.set(s) + c * kLaneStride, scratch);
        double* own = out.set(s) + c * width() * kLanes;
        for (Index j = 0; j < width() * kLanes; ++j) own[j] += counts[j];
      }
    }
  }

  template <class T>
  void gradient(Index /*c*/, const T* /*at*/, const double* statistics, T* out) const {
    for (Index j = 0; j < width(); ++j) out[j] += statistics[j];
  }

  void maximise(const double* statistics, double* next) const override {
    Index at = 0;
    for (Index c = 0; c < k(); ++c) {
      for (const Index size : levels_) {
        maximise_simplex(statistics + at, prior(0) + at, size, next + at);
        at += size;
      }
    }
  }

 private:
  Index items() const { return length(levels_); }
  // A table has an entry for each level, and a last one for all missing values.
  Index entries() const { return width() + 1; }
  const int* codes(Rows rows) const { return &codes_[rows.first * items()]; }

  const double* count_levels(Rows rows, const double* lanes, Scratch& scratch) const {
    double* table = scratch.extra.zeros(entries() * kLanes);
    kernels().add_counts(codes(rows), items(), lanes, rows.count, table);
    return table;
  }

  void prepare() override {
    logs_ = tables_.zeros(whole_lanes(k()) * entries());
    for (Index c = 0; c < k(); ++c) {
      double* table = logs_ + (c - c % kLanes) * entries() + c % kLanes;
      for (Index j = 0; j < width(); ++j) table[j * kLanes] = raw(c)[j];
    }
  }

  std::vector<Index> levels_;
  std::vector<int> codes_;  // row-major
  Buffer tables_;
  double* logs_ = nullptr;  // a table for every kLanes components
};

}  // namespace emlaplace
