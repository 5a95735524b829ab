// Classes that are known for some rows: the components of all others have a density of zero there.
#pragma once

#include "families/family.h"

namespace emlaplace {

class Known final : public FamilyOf<Known> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape)
        : labels(spec.indices_or_none("labels", shape.rows, shape.k)),
          classes(spec.indices("classes", shape.k, shape.k)) {}

    std::vector<Index> labels;   // -1 where unknown
    std::vector<Index> classes;  // the label that each component goes with
  };

  Known(const Spec& spec, const Setting& setting) : FamilyOf(setting, 0, 0), spec_(spec) {}

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index t = 0; t < rows.count; ++t) {
      const Index own = spec_.labels[rows.first + t];
      for (Index c = 0; own >= 0 && c < k(); ++c) {
        if (spec_.classes[c] != own) out[c * kStride + t] = -kInfinity;
      }
    }
  }

  void accumulate(Rows /*rows*/, const double* /*r*/, double* /*statistics*/,
                  Scratch& /*scratch*/) const override {}
  void scores(Rows /*rows*/, Index /*c*/, double* /*out*/, Scratch& /*scratch*/) const override {}

  template <class T>
  void gradient(Index /*c*/, const T* /*at*/, const double* /*statistics*/, T* /*out*/) const {}

 private:
  Spec spec_;
};

}  // namespace emlaplace
