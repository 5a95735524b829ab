// Every family that the core knows, by the name that its R constructor gives as `core`.
#include "families/beta.h"
#include "families/binomial.h"
#include "families/categorical.h"
#include "families/diagonal_gaussian.h"
#include "families/elliptical.h"
#include "families/exponential.h"
#include "families/factor.h"
#include "families/gamma.h"
#include "families/gaussian_regression.h"
#include "families/negbin.h"
#include "families/poisson.h"
#include "families/regression.h"
#include "families/sufficient.h"
#include "families/user.h"
#include "families/von_mises.h"
#include "latent/known.h"
#include "latent/logit.h"
#include "latent/stationary.h"
#include "latent/weights.h"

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
    {"beta", make<Sufficient<Beta>>},
    {"binomial", make<Sufficient<Binomial>>},
    {"binomial_regression", make<Regression<Binomial>>},
    {"categorical", make<Categorical>},
    {"diagonal_gaussian", make<DiagonalGaussian>},
    {"elliptical", make<Elliptical>},
    {"exponential", make<Sufficient<Exponential>>},
    {"factor", make<Factor>},
    {"gamma", make<Sufficient<Gamma>>},
    {"gamma_regression", make<Regression<Gamma>>},
    {"gaussian_regression", make<GaussianRegression>},
    {"known", make<Known>},
    {"logit", make<Logit>},
    {"negbin_regression", make<Regression<NegativeBinomial>>},
    {"poisson", make<Sufficient<Poisson>>},
    {"poisson_regression", make<Regression<Poisson>>},
    {"stationary", make<Stationary>},
    {"user_density", make<UserDensity>},
    {"user_natural", make<UserNatural>},
    {"von_mises", make<Sufficient<VonMises>>},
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
