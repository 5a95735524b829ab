// Every law that can have covariates, by the name that its R constructor gives as `law`.
#include "families/beta.h"
#include "families/beta_binomial.h"
#include "families/binomial.h"
#include "families/censored.h"
#include "families/density.h"
#include "families/exponential.h"
#include "families/gamma.h"
#include "families/lognormal.h"
#include "families/negbin.h"
#include "families/normal.h"
#include "families/poisson.h"
#include "families/student.h"
#include "families/von_mises.h"
#include "families/weibull.h"
#include "families/wrapped_cauchy.h"

namespace emlaplace {

namespace {

// For a law that has log_tail().
template <class L>
DensitySpec read_censorable(Reader& spec, Shape shape) {
  return spec.has("at_least") ? read_law<Censored<L>>(spec, shape) : read_law<L>(spec, shape);
}

}  // namespace

DensitySpec read_density(Reader& spec, Shape shape) {
  const Reader::Options<DensitySpec (*)(Reader&, Shape)> laws = {
      {"beta", read_law<Beta>},
      {"beta_binomial", read_law<BetaBinomial>},
      {"binomial", read_law<Binomial>},
      {"exponential", read_censorable<Exponential>},
      {"gamma", read_censorable<Gamma>},
      {"gaussian", read_censorable<Normal>},
      {"lognormal", read_censorable<LogNormal>},
      {"negbin", read_law<NegativeBinomial>},
      {"poisson", read_law<Poisson>},
      {"student", read_censorable<Student>},
      {"von_mises", read_law<VonMises>},
      {"weibull", read_censorable<Weibull>},
      {"wrapped_cauchy", read_law<WrappedCauchy>},
  };
  return spec.choice("law", laws)(spec, shape);
}

}  // namespace emlaplace
