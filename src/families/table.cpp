// Every family that the core knows, by the name that its R constructor gives as `core`.
#include "families/diagonal_gaussian.h"
#include "families/elliptical.h"
#include "families/weights.h"

namespace emlaplace {
namespace {

template <class F>
std::unique_ptr<Family> make(const Spec& spec, const Setting& setting) {
  return std::make_unique<F>(spec, setting);
}

struct Entry {
  const char* name;
  std::unique_ptr<Family> (*make)(const Spec&, const Setting&);
};

constexpr Entry kFamilies[] = {
    {"diagonal_gaussian", make<DiagonalGaussian>},
    {"elliptical", make<Elliptical>},
    {"weights", make<Weights>},
};

}  // namespace

std::unique_ptr<Family> make_family(const Spec& spec, const Setting& setting) {
  for (const Entry& entry : kFamilies) {
    if (spec["core"].text == entry.name) return entry.make(spec, setting);
  }
  throw std::invalid_argument("there is no family '" + spec["core"].text + "'");
}

}  // namespace emlaplace
