# Saves a small fit of each model in the installed package's format. Files that
# exist already stay as they are.
library(emlaplace)
source("tests/testthat/helper-saved-fits.R")
set.seed(1)
few <- em_control(starts = 4)
cars <- transform(mtcars[c("mpg", "wt", "carb", "am")], am = factor(am))
counts <- data.frame(
  y = as.vector(discoveries), x = sin(1:100), id = rep(1:2, 50)
)
own <- family_custom(
  function(y, theta) dpois(y, theta, log = TRUE), c(rate = 3), lower = 0,
  support = "count"
)

cases <- list(
  mixture = list(
    em_mixture(faithful[1:150, ], 2, control = few), faithful[201:203, ]
  ),
  regression = list(
    em_mixture(
      list(mpg ~ poly(wt, 2), carb ~ 1, am ~ 1), 2,
      list(gaussian, poisson, NULL), cars,
      membership = ~wt, prior = em_prior(),
      equal = list(c("sd[1,mpg]", "sd[2,mpg]")), control = few
    ),
    cars[1:3, ]
  ),
  hmm = list(
    em_hmm(
      y ~ 1, 2, "poisson", counts, id = id, transition = ~x, prior = em_prior(),
      control = few
    ), counts[1:6, ]
  ),
  stationary = list(
    em_hmm(counts$y, 2, own, initial = "stationary", control = few), c(1, 9, 2)
  ),
  factor = list(em_factor(attitude, 2, control = few), attitude[1:3, ]),
  shards = list(
    em_mixture(em_shards(split(faithful, 1:2), identity), 2, control = few),
    faithful[1:3, ]
  ),
  pool = list(em_pool(Speed ~ Expt, morley), NULL),
  unsorted_pool = list(
    em_pool(mpg ~ factor(carb), cars, prior = em_prior()), NULL
  ),
  streamed = list(
    em_update(
      em_hmm(
        y ~ 1, 2, "poisson", counts[1:60, ],
        initial = "stationary", control = few
      ),
      counts[61:90, ]
    ),
    counts[91:100, ]
  ),
  blocked = list(
    em_relabel(
      em_hmm(
        y ~ 1, 2, "poisson", counts,
        transition = ~x, fixed = c("transition[1,2]" = 0), control = few,
        known = replace(rep(NA, 100), 99, 1)
      ),
      2:1
    ),
    counts[1:6, ]
  ),
  trials = list(
    em_mixture(
      cbind(ncases, ncontrols) ~ age, 2, binomial,
      transform(esoph, age = replace(as.numeric(agegp), 3, NA)),
      weights = rep(1:2, 44), control = few
    ),
    data.frame(ncases = 1:2, ncontrols = 5, age = 3)
  ),
  custom = list(
    em_custom(
      c(theta = 0.5), function(theta, y) y[1] * theta / (2 + theta),
      function(x, y) (x + y[4]) / (x + sum(y[2:4])),
      gradient = function(theta, x, y) {
        (x + y[4]) / theta - (y[2] + y[3]) / (1 - theta)
      },
      data = c(125, 18, 20, 34), lower = 0, upper = 1
    ),
    NULL
  )
)

# The models that format 1 did not have.
chicks <- as.data.frame(ChickWeight)[ChickWeight$Diet == 2, ]
flowers <- iris[seq(1, 150, by = 2), ]
classes <- em_mixture(cbind(Petal.Length, Petal.Width) ~ 1, 2, data = flowers)
lung <- survival::lung[1:80, c("time", "status", "sex")]
mixed <- data.frame(
  count = rpois(120, 6) * rbinom(120, 1, 0.7), x = rnorm(120),
  grade = cut(rnorm(120), 3), size = rlnorm(120),
  hits = rbinom(120, 9, rbeta(120, 2, 2)),
  angle = atan(rnorm(120)), weight = runif(120, 1, 3)
)
waves <- data.frame(
  y = rnorm(240, rep(c(0, 3, 6, 9), each = 10)), id = rep(1:12, each = 20)
)
lynxes <- data.frame(y = log10(c(lynx)))
deaths <- log(cbind(mdeaths, fdeaths))[1:48, ]
with_rows <- function(fit, data) list(fit, utils::head(data, 12))
cases <- c(cases, list(
  forms = with_rows(
    em_mixture(flowers[1:3], 2, family_gaussian("VEV")), flowers
  ),
  student = with_rows(
    em_mixture(airquality[1:60, 1:3], 1, "student"), airquality
  ),
  outliers = with_rows(
    em_mixture(faithful[1:100, ], 2, outliers = TRUE), faithful
  ),
  discriminant = with_rows(
    em_discriminant(flowers[1:2], flowers$Species), flowers
  ),
  two_step = with_rows(em_two_step(classes, outcome = ~Sepal.Length), flowers),
  moments = list(
    em_factor(factors = 2, covmat = ability.cov, rotation = "promax"), NULL
  ),
  analysers = with_rows(
    em_factor(flowers[1:4], 1, 2, common_loadings = TRUE), flowers
  ),
  groups = with_rows(
    em_mixture(log(weight) ~ 1 | Chick, 2, data = chicks, common = ~Time),
    chicks
  ),
  random = with_rows(
    em_mixture(log(weight) ~ Time + (Time | Chick), 1, data = chicks), chicks
  ),
  constraints = with_rows(
    em_mixture(
      mpg ~ wt, 2, data = cars, constraints = "coef[1,wt] = 2 * coef[2,wt]"
    ), cars
  ),
  censored = with_rows(
    em_mixture(survival::Surv(time, status) ~ sex, 1, "weibull", lung), lung
  ),
  families = with_rows(
    em_mixture(
      list(count ~ x, grade ~ x, size ~ 1, hits ~ 1, angle ~ 1), 1,
      list(
        family_zero("poisson"), "ordinal", "lognormal", family_beta_binomial(9),
        "wrapped_cauchy"
      ), mixed
    ), mixed
  ),
  survey = with_rows(
    em_mixture(grade ~ x, 1, data = mixed, sampling_weights = weight), mixed
  ),
  chains = with_rows(
    em_hmm(y ~ 1, 2, data = waves, id = id, classes = 2, prior = em_prior()),
    waves
  ),
  lags = with_rows(
    em_hmm(
      y ~ lag(y), 2, data = lynxes, transition = ~ lag(y),
      transition_row = "arrival", prior = em_prior()
    ), lynxes
  ),
  hamilton = with_rows(em_hmm(y ~ 1, 2, data = lynxes, ar = 2), lynxes),
  level = with_rows(em_state_space(c(Nile)), c(Nile)),
  seasonal = list(em_state_space(log(UKgas), "seasonal"), NULL),
  dynamic_factors = with_rows(em_state_space(deaths, factors = 1), deaths),
  latent_var = with_rows(
    em_state_space(y ~ 1, "var", data = lynxes, order = 2), lynxes
  )
))

# What format 2 did not have.
air <- transform(airquality, date = as.Date(ISOdate(1973, Month, Day)))
air <- stats::na.omit(air)
cases <- c(cases, list(
  dated = with_rows(
    em_hmm(log(Ozone) ~ lag(Temp), 2, data = air, id = Month, time = date), air
  ),
  trend = list(
    em_hmm(log(UKgas) ~ time(UKgas) + factor(cycle(UKgas)), 1), NULL
  ),
  proportions = with_rows(
    em_mixture(
      I(Menarche / Total) ~ Age, 1, binomial, MASS::menarche, weights = Total
    ), MASS::menarche
  )
))

folder <- paste0("tests/testthat/fixtures/format-", cases$pool[[1]]$format)
dir.create(folder, showWarnings = FALSE)
for (name in setdiff(names(cases), sub("[.]rds$", "", dir(folder)))) {
  used <- cases[[name]][[1]]
  newdata <- cases[[name]][[2]]
  fit <- unserialize(serialize(used, NULL))
  invisible(suppressWarnings(summary(used)))
  saved <- list(
    fit = fit, used = used, newdata = newdata,
    answers = saved_answers(used, newdata)
  )
  saveRDS(saved, file.path(folder, paste0(name, ".rds")), compress = "xz")
}
