// A log-density that has no parameters, and is given for each row: that of an outlier component.
#pragma once

#include "families/family.h"

namespace emlaplace {

class Given final : public FamilyOf<Given> {
 public:
  struct Spec {
    Spec(Reader& spec, Shape shape) : logs(spec.reals("logs", shape.rows)) {}

    const double* logs;
  };

  Given(const Spec& spec, const Setting& setting) : FamilyOf(setting, 0, 0), logs_(spec.logs) {}

  void add_log_density(Rows rows, double* out, Scratch& /*scratch*/) const override {
    for (Index c = 0; c < k(); ++c) {
      for (Index t = 0; t < rows.count; ++t) out[c * kStride + t] += logs_[rows.first + t];
    }
  }

  void accumulate(Rows /*rows*/, const double* /*r*/, double* /*statistics*/,
                  Scratch& /*scratch*/) const override {}
  void scores(Rows /*rows*/, Index /*c*/, double* /*out*/, Scratch& /*scratch*/) const override {}
  template <class T>
  void gradient(Index /*c*/, const T* /*at*/, const double* /*statistics*/, T* /*out*/) const {}

 private:
  const double* logs_;
};

}  // namespace emlaplace
