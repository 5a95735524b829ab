// A family with its place in a model.
#pragma once

#include "families/family.h"

namespace emlaplace {

struct Part {
  std::unique_ptr<Family> family;
  Index first;  // of its raw parameters
  Index first_component;
  bool owner;  // if not, it only reads the parameters of other parts
  Index first_statistic = 0;

  Index owned() const { return owner ? family->k() * family->width() : 0; }
};

// The spec of a part is its family's, with the place of its "first" raw parameter. If it serves
// only some "components", it gives the first and last of them.
struct PartSpec {
  PartSpec(Reader& spec, Shape whole, Index raw_size, FamilyReader read)
      : shape(whole), first(spec.indices("first", 1, raw_size)[0]) {
    if (spec.has("components")) {
      const std::vector<Index> ends = spec.indices("components", 2, whole.k);
      spec.require(ends[0] <= ends[1], "components", "is out of order");
      first_component = ends[0];
      shape.k = ends[1] - ends[0] + 1;
    }
    make = read(spec, shape);
  }
  // A part that owns no parameters.
  PartSpec(Shape whole, Index at, FamilyMaker maker)
      : shape(whole), first(at), owner(false), make(std::move(maker)) {}

  // The prior has a term for each raw parameter, and must outlive the part.
  Part build(const Prior& prior, Index memory = 0) const {
    Part part{make({shape, prior.terms().data() + first}), first, first_component, owner};
    if (part.family->width() > (length(prior.terms()) - first) / shape.k) {
      throw std::invalid_argument("a part runs past the last parameter");
    }
    if (part.family->memory() != 0 && part.family->memory() != memory) {
      throw std::invalid_argument("a part depends on states that its structure forgets");
    }
    return part;
  }

  Shape shape;
  Index first;
  Index first_component = 0;
  bool owner = true;
  FamilyMaker make;
};

}  // namespace emlaplace
