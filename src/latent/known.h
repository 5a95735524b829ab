// Components that are known for some rows: all others have a density of zero there.
#pragma once

#include "families/family.h"

namespace emlaplace {

class Known final : public FamilyOf<Known> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape) : labels(spec.indices_or_none("labels", shape.rows, shape.k)) {}

    std::vector<Index> labels;
  };

  Known(const Spec& spec, const Setting& setting) : FamilyOf(setting, 0, 0), known_(spec.labels) {}

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index t = 0; t < rows.count; ++t) {
      const Index own = known_[rows.first + t];
      for (Index c = 0; own >= 0 && c < k(); ++c) {
        if (c != own) out[c * kStride + t] = -kInfinity;
      }
    }
  }

  void accumulate(Rows /*rows*/, const double* /*r*/, double* /*statistics*/,
                  Scratch& /*scratch*/) const override {}
  void scores(Rows /*rows*/, Index /*c*/, double* /*out*/, Scratch& /*scratch*/) const override {}

  template <class T>
  void gradient(Index /*c*/, const T* /*at*/, const double* /*statistics*/, T* /*out*/) const {}

 private:
  std::vector<Index> known_;  // -1 where unknown
};

}  // namespace emlaplace
