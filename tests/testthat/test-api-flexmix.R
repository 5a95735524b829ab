# The examples in flexmix's vignettes, beside flexmix's own fits. Its Gaussian
# variances are not the likelihood's best, so ours can be a little higher.

expect_as_good <- function(fit, ...) {
  runs <- lapply(1:3, function(run) suppressWarnings(flexmix::flexmix(...)))
  best <- runs[[which.max(vapply(runs, methods::slot, 0, "logLik"))]]
  expect_gte(as.numeric(logLik(fit)), best@logLik - 1e-6)
  expect_equal(attr(logLik(fit), "df"), best@df)
}

with_common <- function(family, fixed) {
  flexmix::FLXMRglmfix(family = family, fixed = fixed)
}

test_that("the trials in several centres reach their published values", {
  set.seed(1)
  trials <- peer_data("betablocker", "flexmix")
  deaths <- cbind(Deaths, Total - Deaths) ~ 1 | Center
  choice <- em_select(
    deaths, 2:4,
    family = binomial, data = trials, common = ~Treatment, evidence = FALSE
  )
  expect_reference(em_best(choice), -159.361, 3)
  free <- update(em_best(choice), . ~ Treatment, common = NULL)
  expect_reference(free, -158.309, 3)
  nested <- update(
    free,
    start = free, fixed = c("coef[1,TreatmentTreated]" = 0)
  )
  expect_identical(attr(logLik(nested), "df"), 7L)
  sites <- peer_data("Mehta", "flexmix")
  fit <- em_mixture(
    cbind(Response, Total - Response) ~ 1 | Site, 3, binomial, sites,
    common = ~Drug
  )
  expect_gte(logLik(fit), -66.8055)
  expect_gte(logLik(update(fit, . ~ Drug, common = NULL)), -62.0275)
})

test_that("the zero-inflated regression reaches its published value", {
  teeth <- peer_data("dmft", "flexmix")
  fit <- em_mixture(
    End ~ log(Begin + 0.5) + Gender + Ethnic + Treatment, 1,
    family_zero("poisson"), teeth
  )
  expect_reference(fit, -1232.015, 3)
})

test_that("the binomial examples are as good as flexmix's", {
  set.seed(1)
  beetles <- peer_data("tribolium", "flexmix")
  left <- cbind(Remaining, Total - Remaining) ~ 1
  expect_as_good(
    em_mixture(
      left, 2, binomial, beetles,
      common = ~Species, membership = ~Replicate
    ),
    left, beetles, 2,
    model = with_common("binomial", ~Species),
    concomitant = flexmix::FLXPmultinom(~Replicate)
  )
  doses <- peer_data("trypanosome", "flexmix")
  expect_as_good(
    em_mixture(Dead ~ 1, 2, binomial, doses, common = ~ log(Dose)),
    cbind(Dead, 1 - Dead) ~ 1, doses, 2,
    model = with_common("binomial", ~ log(Dose))
  )
})

test_that("the Poisson examples are as good as flexmix's", {
  set.seed(1)
  common <- list(
    fabricfault = list(Faults ~ 1, ~ log(Length)),
    salmonellaTA98 = list(y ~ 1, ~ x + log(x + 10)),
    bioChemists = list(art ~ fem + phd, ~ kid5 + mar + ment)
  )
  for (name in names(common)) {
    data <- peer_data(name, "flexmix")
    own <- common[[name]]
    expect_as_good(
      em_mixture(own[[1]], 2, poisson, data, common = own[[2]]),
      own[[1]], data, 2,
      model = with_common("poisson", own[[2]])
    )
  }
  patents <- peer_data("patent", "flexmix")
  expect_as_good(
    em_mixture(Patents ~ lgRD, 3, poisson, patents, membership = ~RDS),
    Patents ~ lgRD, patents, 3,
    model = flexmix::FLXMRglm(family = "poisson"),
    concomitant = flexmix::FLXPmultinom(~RDS)
  )
  days <- peer_data("seizure", "flexmix")
  expect_as_good(
    em_mixture(
      Seizures ~ Treatment * log(Day) + offset(log(Hours)), 2, poisson, days
    ),
    Seizures ~ Treatment * log(Day), days, 2,
    model = flexmix::FLXMRglm(family = "poisson", offset = log(days$Hours))
  )
})

test_that("the Gaussian examples are as good as flexmix's", {
  set.seed(1)
  data <- peer_data("NPreg", "flexmix")
  expect_as_good(
    em_mixture(yn ~ x + I(x^2) | id2, 2, data = data),
    yn ~ x + I(x^2) | id2, data, 2
  )
  expect_as_good(
    em_mixture(
      list(yn ~ x + I(x^2), yp ~ x), 2, list("gaussian", "poisson"), data
    ),
    ~x, data, 2,
    model = list(
      flexmix::FLXMRglm(yn ~ . + I(x^2)),
      flexmix::FLXMRglm(yp ~ ., family = "poisson")
    )
  )
  data <- peer_data("NregFix", "flexmix")
  expect_as_good(
    em_mixture(
      y ~ x1, 3, family_gaussian(shared = TRUE), data,
      common = ~x2, membership = ~w
    ),
    y ~ x1, data, 3,
    model = flexmix::FLXMRglmfix(fixed = ~x2, varFix = TRUE),
    concomitant = flexmix::FLXPmultinom(~w)
  )
})
