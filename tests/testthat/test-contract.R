abc <- cbind(a, b, c) ~ 1
form <- family_gaussian

contract("one Gaussian column", em_mixture, a ~ 1, 2)
contract("full", em_mixture, abc, 2)
contract("diagonal", em_mixture, abc, 2, form("diagonal"))
contract("spherical", em_mixture, abc, 2, form("spherical"))
contract("shared full", em_mixture, abc, 2, form("full", TRUE))
contract("shared diagonal", em_mixture, abc, 2, form("diagonal", TRUE))
contract("shared spherical", em_mixture, abc, 2, form("spherical", TRUE))
contract("full, prior", em_mixture, abc, 2, prior = em_prior())
contract(
  "shared full, prior", em_mixture, abc, 2, form("full", TRUE),
  prior = em_prior()
)
contract(
  "spherical, prior", em_mixture, abc, 2, form("spherical"),
  prior = em_prior()
)
