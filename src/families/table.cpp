// Every family of responses that the core knows, by the name that its R constructor gives as
// `type`.
#include "families/autoregression.h"
#include "families/beta.h"
#include "families/binomial.h"
#include "families/categorical.h"
#include "families/counts.h"
#include "families/decomposed.h"
#include "families/diagonal_gaussian.h"
#include "families/elliptical.h"
#include "families/exponential.h"
#include "families/factor.h"
#include "families/gamma.h"
#include "families/gaussian_regression.h"
#include "families/given.h"
#include "families/grouped.h"
#include "families/mixed.h"
#include "families/multinomial.h"
#include "families/ordinal.h"
#include "families/poisson.h"
#include "families/regression.h"
#include "families/sufficient.h"
#include "families/user.h"
#include "families/von_mises.h"

namespace emlaplace {

FamilyMaker read_family(Reader& spec, Shape shape) {
  const Reader::Options<FamilyReader> families = {
      {"beta", read_as<Sufficient<Beta>>},
      {"binomial", read_as<Sufficient<Binomial>>},
      {"autoregression", read_as<Autoregression>},
      {"categorical", read_as<Categorical>},
      {"counts", read_as<Counts>},
      {"decomposed_diagonal_gaussian", read_as<Decomposed<DiagonalGaussian>>},
      {"decomposed_elliptical", read_as<Decomposed<Elliptical>>},
      {"diagonal_gaussian", read_as<DiagonalGaussian>},
      {"elliptical", read_as<Elliptical>},
      {"exponential", read_as<Sufficient<Exponential>>},
      {"factor", read_as<Factor>},
      {"gamma", read_as<Sufficient<Gamma>>},
      {"gaussian_regression", read_as<GaussianRegression>},
      {"given", read_as<Given>},
      {"grouped", read_as<Grouped>},
      {"mixed", read_as<Mixed>},
      {"multinomial", read_as<Multinomial>},
      {"ordinal", read_as<Ordinal>},
      {"poisson", read_as<Sufficient<Poisson>>},
      {"regression", read_as<Regression>},
      {"user_density", read_as<UserDensity>},
      {"user_natural", read_as<UserNatural>},
      {"von_mises", read_as<Sufficient<VonMises>>},
  };
  return spec.choice("type", families)(spec, shape);
}

}  // namespace emlaplace
