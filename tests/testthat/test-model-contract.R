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
  "spherical, prior", em_mixture, abc, 2, form("spherical"), prior = em_prior()
)

weak <- em_prior()
items <- cbind(p, q, r, s) ~ 1
trials <- family_binomial("trials")

contract("chain", em_hmm, abc, 2, id = quote(id))
contract(
  "chain, stationary", em_hmm, a ~ 1, 2, id = quote(id), initial = "stationary"
)
contract(
  "chain, stationary, prior", em_hmm, a ~ 1, 2, id = quote(id),
  initial = "stationary", prior = weak
)
contract(
  "chain, covariates", em_hmm, a ~ 1, 2,
  id = quote(id), transition = ~ x + f, initial = ~x, prior = weak
)
contract(
  "chain, moves", em_hmm, count ~ 1, 2, "poisson", id = quote(id),
  transition = ~x
)
contract("chain, gaps", em_hmm, a ~ 1, 2, id = quote(id), data = with_gaps("a"))
contract("membership", em_mixture, a ~ 1, 2, membership = ~ x + f)
contract(
  "membership, prior", em_mixture, items, 2, membership = ~x, prior = weak
)

contract_both("Poisson", count ~ 1, 2, "poisson")
contract_both("categorical", items, 2)
contract_both("negative binomial", spread ~ 1, 2, "negbin")
contract_both("binomial", wins ~ 1, 2, trials)
contract_both("exponential", wait ~ 1, 2, "exponential")
contract_both("gamma", size ~ 1, 2, "gamma")
contract_both("beta", share ~ 1, 2, "beta")
contract_both("von Mises", angle ~ 1, 2, "von_mises")
contract_both("Student", u ~ 1, 2, "student")
contract_both("joint Student", cbind(u, v) ~ 1, 2, "student", prior = weak)
contract_both(
  "many families, prior",
  cbind(count, spread, wins, wait, size, share, angle, p) ~ 1, 2,
  list(
    "poisson", "negbin", trials, "exponential", "gamma", "beta", "von_mises",
    NULL
  ),
  prior = weak
)

contract_both("linear regression", line ~ x + f, 2)
contract_both(
  "linear regression, shared", line ~ x, 2, form(shared = TRUE), prior = weak
)
contract_both(
  "Poisson regression", count ~ x + offset(log(trials)), 2, poisson()
)
contract_both("negative binomial regression", spread ~ x, 2, "negbin")
contract_both("logistic regression", wins ~ x, 2, trials, prior = weak)
contract_both("gamma regression", size ~ x, 2, "gamma")
contract_both("Student regression", u ~ x, 2, "student", prior = weak)
contract(
  "other links", em_mixture, list(wins ~ x, count ~ x, size ~ x), 2,
  list(family_binomial("trials", "probit"), poisson("sqrt"), Gamma("inverse"))
)

contract_both("gaps", abc, 2, data = with_gaps("a", "b", "c"))
contract_both(
  "gaps, Student", cbind(u, v) ~ 1, 2, "student", data = with_gaps("u", "v")
)
contract_both(
  "gaps, many families", list(line ~ x, count ~ x, wait ~ 1, cbind(p, q) ~ 1),
  2,
  list("gaussian", "poisson", "exponential", "categorical"),
  data = with_gaps("line", "count", "wait", "p", "q")
)

contract_both(
  "constraints", list(cbind(a, b) ~ 1, line ~ x + f, p ~ 1), 2,
  fixed = c("mean[1,a]" = 0, "coef[2,line,x]" = -1, "prob[1,p,no]" = 0.8),
  equal = list(c("sd[1,b]", "sd[2,b]"), c("coef[1,line,f2]", "coef[2,line,f2]"))
)

zs <- cbind(z1, z2, z3, z4, z5, z6) ~ 1
ws <- cbind(w1, w2, w3, w4, w5, w6) ~ 1
contract("factors", em_factor, zs, 2, anchors = 1:2)
contract(
  "principal components", em_factor, zs, 2, noise = "isotropic", anchors = 1:2
)
contract(
  "factors, gaps, prior", em_factor, zs, 2, anchors = 1:2, prior = weak,
  data = with_gaps("z1", "z2", "z3")
)
contract("factor analysers", em_factor, ws, 1, 2, shared = TRUE)
contract(
  "factor analysers, prior", em_factor, ws, 2, 2, anchors = 1:2, prior = weak
)

contract_both(
  "the user's priors", list(cbind(a, b) ~ 1, count ~ 1, q ~ 1), 2,
  list("gaussian", "poisson", "categorical"),
  prior = em_prior(
    mean = prior_normal(1, 4), variance = prior_inverse_gamma(3, 2),
    rate = prior_gamma(2, 0.4), prob = prior_dirichlet(2)
  )
)

sources <- subset(contract_data(), id > 1)
contract(
  "pool", em_pool, a ~ id,
  data = sources, oracle = oracle_pool(), promises = common_promises
)
contract(
  "pool, prior", em_pool, a ~ id,
  prior = em_prior(
    mean = prior_normal(1, 2), variance = prior_inverse_gamma(2, 3)
  ),
  oracle = oracle_pool(c(2, 3), c(1, 2)), promises = common_promises
)
contract(
  "custom", function(...) linkage(...),
  data = c(125, 18, 20, 34), promises = common_promises,
  oracle = function(fit, y) {
    function(theta) unname(linkage_parts$log_lik(1 / (1 + exp(-theta)), y))
  }
)

ab <- cbind(a, b) ~ 1
for (code in c("VEI", "EVI", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV")) {
  contract(code, em_mixture, abc, 2, form(code))
  contract(
    paste0(code, ", chain, prior"), em_hmm, ab, 2, form(code),
    id = quote(id), prior = weak, promises = common_promises[1:3]
  )
}
contract(
  "VEV, chain, gaps", em_hmm, abc, 2, form("VEV"), id = quote(id),
  data = with_gaps("a", "b", "c")
)
contract(
  "EVI, gaps", em_mixture, abc, 2, form("EVI"), data = with_gaps("a", "b", "c")
)
contract(
  "VVE, Student", em_mixture, cbind(u, v) ~ 1, 2, family_student("VVE"),
  prior = weak
)

contract("outliers", em_mixture, cbind(u, v) ~ 1, 2, outliers = 900)
contract(
  "outliers, membership", em_mixture, u ~ 1, 2, outliers = 40, membership = ~x,
  prior = weak
)
contract(
  "discriminant", em_discriminant, cbind(a, count) ~ 1,
  class = quote(class), k = c(2, 1), family = list(NULL, "poisson"),
  promises = c(common_promises, composed_promises[1])
)
contract(
  "common loadings", em_factor, ws, 2, 2, anchors = 1:2, common_loadings = TRUE,
  shared = TRUE
)
contract(
  "Student factors, gaps", em_factor, ws, 1, 2,
  errors = "student", prior = weak, data = with_gaps("w1", "w2")
)

contract_both(
  "zero-inflated", list(rare ~ x, a ~ 1), 2, list(family_zero("poisson"), NULL)
)
contract_both(
  "hurdle, prior", cbind(rare, a) ~ 1, 2,
  list(family_zero("poisson", "hurdle"), NULL), prior = weak
)
contract(
  "truncated", em_mixture, some ~ x, 2, family_zero("poisson", "truncated")
)
contract_both(
  "gamma hurdle", list(rain ~ x, a ~ 1), 2,
  list(family_zero("gamma", "hurdle"), NULL)
)
contract_both(
  "more families, gaps, prior", cbind(size, wait, many, angle) ~ 1, 2,
  list("lognormal", "weibull", family_beta_binomial(60), "wrapped_cauchy"),
  prior = weak, data = with_gaps("size", "wait", "many", "angle")
)
contract(
  "more regressions", em_mixture, cbind(size, wait, many, angle, share) ~ x, 2,
  list("lognormal", "weibull", family_beta_binomial(60), "von_mises", "beta")
)
graded <- list(grade ~ x + f, a ~ 1)
contract_both(
  "ordinal", graded, 2, list("ordinal", NULL), data = with_gaps("grade")
)
contract_both("categorical regression", list(grade ~ x, a ~ 1), 2)
contract_both(
  "joint regression, gaps", cbind(a, line) ~ x, 2, data = with_gaps("a", "line")
)
contract("joint Student regression", em_mixture, cbind(u, v) ~ x, 2, "student")
contract(
  "joint regression, VEV", em_mixture, cbind(a, line) ~ x, 2, form("VEV")
)
contract_both("common", line ~ x, 2, common = ~f)
contract_both(
  "linear constraints", line ~ x + f, 2,
  constraints = c("coef[1,x] = -coef[2,x]", "coef[1,f2] + coef[2,f3] = 0.1")
)

if (requireNamespace("survival", quietly = TRUE)) {
  censored <- contract_data()
  censored$size <- with(censored, survival::Surv(
    ifelse(size < 7, NA, ifelse(x > 0.5, floor(size), pmin(size, 55))),
    ifelse(size > 55, NA, ifelse(x > 0.5, ceiling(size), pmax(size, 7))),
    type = "interval2"
  ))
  for (name in c("gaussian", "lognormal", "weibull")) {
    contract(
      paste("censored", name), if (name == "weibull") em_hmm else em_mixture,
      size ~ x, 2, name,
      id = if (name == "weibull") quote(id), data = censored,
      promises = c(common_promises, composed_promises[-2])
    )
  }
}

subjects <- group_data()
contract(
  "groups, prior", em_mixture, list(line ~ x | id, count ~ x), 2,
  list("gaussian", "poisson"),
  membership = ~z, prior = weak, data = with_gaps("count", data = subjects)
)
contract(
  "random slopes", em_mixture, growth ~ x + (x | id), 2,
  membership = ~z, data = subjects
)
contract(
  "shared random slopes", em_mixture, growth ~ x + (x | id), 2,
  form(shared = TRUE), shared_random = TRUE, common = ~f, data = subjects
)
contract(
  "uncorrelated effects, gaps", em_mixture,
  list(growth ~ x + (x || id), count ~ 1), 2, list("gaussian", "poisson"),
  data = with_gaps("growth", data = subjects)
)

panel <- chain_mixture_data(30, 10)
contract("chains", em_hmm, y ~ 1, 2, id = quote(id), classes = 2, data = panel)
contract(
  "chains, stationary, prior", em_hmm, y ~ 1, 2, id = quote(id), classes = 2,
  initial = "stationary", membership = ~z, prior = weak, data = panel
)
contract(
  "chains, covariates", em_hmm, y ~ 1, 2,
  id = quote(id), classes = 2, transition = ~x, data = panel
)

contract(
  "chains of two sizes", em_hmm, y ~ 1, 2:1,
  id = quote(id), classes = 2, initial = "stationary", data = within(panel, {
    y[class == 2] <- x[class == 2] + 12
  })
)
contract(
  "chains, shared responses, prior", em_hmm, y ~ 1, 2,
  id = quote(id), classes = 2, shared_responses = TRUE, prior = weak,
  data = within(panel, y <- y - 2 * (class == 2))
)

contract_both("spread on covariates", line ~ x, 2, family_gaussian(sd = ~x))
contract(
  "shared scale on covariates", em_mixture, u ~ 1, 2,
  family_student(shared = TRUE, scale = ~x, df = 4)
)
contract(
  "size on covariates", em_mixture, spread ~ x, 2, family_negbin(size = ~x)
)
contract(
  "zeros on covariates", em_hmm, rare ~ x, 2, family_zero("poisson", zero = ~x),
  id = quote(id)
)
contract(
  "beta hurdle", em_mixture, share ~ x, 1,
  family_zero("beta", "hurdle", precision = ~x, zero = ~f),
  data = within(contract_data(), share[rare == 0] <- 0)
)
contract(
  "concentration on covariates", em_mixture, angle ~ 1, 2,
  family_von_mises(concentration = ~x)
)
contract(
  "random slopes, noise on covariates", em_mixture, growth ~ x + (x | id), 2,
  family_gaussian(shared = TRUE, sd = ~x), data = subjects
)

counts <- within(contract_data(), losses <- trials - wins)
contract_both(
  "multinomial, gaps", cbind(wins, losses, count) ~ 1, 2, family_multinomial(),
  data = with_gaps("count", data = counts)
)
contract(
  "multinomial logit, gaps", em_mixture, cbind(wins, losses, count) ~ x, 2,
  family_multinomial(), data = with_gaps("wins", data = counts)
)

contract_both(
  "tied correlations", cbind(a, b, c) ~ 1, 2, family_gaussian(tie = "pairs"),
  data = with_gaps("a", "c")
)
contract(
  "one free pair, prior", em_mixture, cbind(a, b, c) ~ 1, 2,
  family_gaussian(pairs = c("b", "c"), tie = "components"), prior = weak
)
contract(
  "any correlation fixed", em_mixture, cbind(a, b, c) ~ 1, 2,
  fixed = c("cor[1,b,c]" = 0.3), equal = c("cor[2,a,c]", "cor[2,b,c]"),
  promises = common_promises
)
contract(
  "confirmatory factors, gaps", em_factor, cbind(z1, z2, z3, z4, z5, z6) ~ 1,
  pattern = list(f = c("z1", "z2", "z3", "z4"), g = c("z2", "z4", "z5", "z6")),
  data = with_gaps("z1", "z5")
)
contract(
  "confirmatory Student analysers", em_factor,
  cbind(w1, w2, w3, w4, w5, w6) ~ 1,
  pattern = list(f = c("w1", "w2", "w3", "w4"), g = c("w2", "w4", "w5", "w6")),
  k = 2, errors = "student", df = 8
)

# These priors are normal or exponential on the working scale, and are tested
# apart.
unchecked <- common_promises[-(2:3)]
contract(
  "ordinal, prior", em_mixture, graded, 2, list("ordinal", NULL),
  prior = weak, promises = unchecked
)
contract(
  "random slopes, prior", em_mixture, growth ~ x + (x | id), 2,
  prior = weak, data = subjects, promises = unchecked
)

series <- series_data()
series_promises <- c(common_promises, composed_promises[1])
contract(
  "arrivals, prior", em_hmm, a ~ 1, 2,
  id = quote(id), transition = ~x, transition_row = "arrival", prior = weak
)
contract(
  "lags", em_hmm, y ~ lag(y) + x, 2,
  id = quote(id), transition = ~ lag(x), data = series,
  promises = series_promises,
  oracle = function(fit, data) {
    data[c("y1", "x1")] <- lapply(data[c("y", "x")], shifted, data$id)
    data <- data[!is.na(data$y1), ]
    plain <- em_hmm(
      y ~ y1 + x, 2, data = data, id = id, transition = ~x1,
      control = exactly(0)
    )
    oracle_objective(plain, data)
  }
)
contract(
  "switching mean, gaps", em_hmm, y ~ 1, 2,
  id = quote(id), ar = 2, initial = "stationary",
  data = with_gaps("y", data = series),
  oracle = oracle_switching, promises = series_promises
)
contract(
  "switching mean, covariates", em_hmm, y ~ 1, 2,
  id = quote(id), ar = 1, transition = ~x, data = series,
  oracle = oracle_switching, promises = series_promises
)

contract_series <- function(name, ..., data = series) {
  contract(
    paste("state space,", name), em_state_space, ..., id = quote(id),
    data = data, oracle = oracle_state_space, promises = series_promises
  )
}
contract_series("level", walk ~ x, data = with_gaps("walk", data = series))
contract_series(
  "seasonal", season ~ 1, "seasonal", period = 3,
  data = with_gaps("season", data = series)
)
contract_series("autoregression", cycle ~ 1, "var", order = 2)
contract_series(
  "vector", cbind(v1, v2) ~ x, "var", equal = c("sd[v1,noise]", "sd[v2,noise]"),
  fixed = c("sd[v1,noise]" = 0.5)
)
short <- subset(series, id %in% c(1, 5, 8, 10))
short$id <- match(short$id, unique(short$id))
contract_series(
  "factors", cbind(f1, f2, f3, f4, f5) ~ 1, "factors",
  factors = 2, anchors = 1:2, data = with_gaps("f1", "f3", data = short)
)
contract_series(
  "walks", cbind(f1, f3, f5) ~ 1, "factors", dynamics = "walk", data = short
)

contract_parts <- function(name, ..., system) {
  contract(
    paste("state space,", name), em_state_space, ...,
    id = quote(id), data = with_gaps("season", "v1", data = series),
    promises = series_promises,
    oracle = function(fit, data) oracle_state_space(fit, data, system)
  )
}
contract_parts(
  "harmonics", season ~ 1, "seasonal",
  period = 3.2, slope = FALSE,
  system = function(value) {
    angle <- 2 * pi / 3.2
    q <- diag(value("level|seasonal")[c(1, 2, 2)]^2)
    list(
      z = rbind(c(1, 1, 0)), q = q, p = q, h = value("noise")^2,
      diffuse = !logical(3),
      t = rbind(
        c(1, 0, 0), c(0, cos(angle), sin(angle)), c(0, -sin(angle), cos(angle))
      )
    )
  }
)
contract_parts(
  "drift and serial noise", walk ~ f1,
  varying = ~x, diffuse = TRUE, ar = 1, fixed = c("sd[noise]" = 0.5),
  system = function(value) {
    q <- diag(c(value("level"), 0, value("sd.x"), value("shock"))^2)
    list(
      z = rbind(rep(1, 4)), t = diag(c(1, 1, 1, value("^ar"))), q = q,
      p = q / (1 - value("^ar")^2), h = value("noise")^2, diffuse = 1:4 < 4,
      carried = c("one", "f1", "x", "one")
    )
  }
)
contract_parts(
  "correlated", cbind(v1, walk) ~ x,
  correlated = c("noise", "level"),
  system = function(value) {
    q <- oracle_scatter(value("level_sd"), value("level_cor"))
    list(
      z = diag(2), t = diag(2), q = q, p = q, diffuse = c(TRUE, TRUE),
      h = oracle_scatter(value("noise_sd"), value("noise_cor"))
    )
  }
)
