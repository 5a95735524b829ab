// A law of classes, of which each has several states: it gives all of them their class's
// probability. So unlike other families, it has more columns in a block than it has components.
#pragma once

#include "families/delegate.h"
#include "math/stationary.h"

namespace emlaplace {

class Classes final : public Delegate {
 public:
  Classes(const Setting& setting, std::unique_ptr<Family> law, std::vector<Span> chains)
      : Delegate(setting, std::move(law)), chains_(std::move(chains)) {}

  void add_log_density(Rows rows, double* out, Scratch& scratch) const override {
    double* own = scratch.rows.zero_columns(k());
    inner().add_log_density(rows, own, scratch);
    spread(own, kStride, rows.padded(), out);
  }

  void accumulate(Rows rows, const double* r, double* statistics, Scratch& scratch) const override {
    double* own = scratch.rows.zero_columns(k());
    gather(r, kStride, rows.padded(), own);
    inner().accumulate(rows, own, statistics, scratch);
  }

  void add_tangents(Rows rows, Lanes directions, Lanes out, Scratch& scratch) const override {
    const Lanes own{scratch.rows.zeros(out.sets * k() * kLaneStride), out.sets, k() * kLaneStride};
    inner().add_tangents(rows, directions, own, scratch);
    for (Index s = 0; s < out.sets; ++s) {
      spread(own.set(s), kLaneStride, rows.count * kLanes, out.set(s));
    }
  }

  void add_pull_back(Rows rows, Lanes weights, Lanes out, Scratch& scratch) const override {
    const Lanes own{scratch.rows.zeros(out.sets * k() * kLaneStride), out.sets, k() * kLaneStride};
    for (Index s = 0; s < out.sets; ++s) {
      gather(weights.set(s), kLaneStride, rows.count * kLanes, own.set(s));
    }
    inner().add_pull_back(rows, own, out, scratch);
  }

 private:
  void spread(const double* classes, Index step, Index count, double* states) const {
    for (const Span& chain : chains_) {
      for (Index c = chain.head; c < chain.head + chain.size; ++c) {
        for (Index t = 0; t < count; ++t) states[c * step + t] += classes[t];
      }
      classes += step;
    }
  }

  void gather(const double* states, Index step, Index count, double* classes) const {
    for (const Span& chain : chains_) {
      for (Index c = chain.head; c < chain.head + chain.size; ++c) {
        for (Index t = 0; t < count; ++t) classes[t] += states[c * step + t];
      }
      classes += step;
    }
  }

  std::vector<Span> chains_;
};

}  // namespace emlaplace
