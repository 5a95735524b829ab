// The laws of the hidden state: k probabilities for each row, in the form of a Family.
#pragma once

#include "latent/logit.h"
#include "latent/weights.h"

namespace emlaplace {

// Reads the law that the spec's "type" names.
inline FamilyMaker read_state_law(Reader& spec, Shape shape) {
  return spec.choice<FamilyReader>(
      "type", {{"constant", read_as<Weights>}, {"logit", read_as<Logit>}})(spec, shape);
}

}  // namespace emlaplace
