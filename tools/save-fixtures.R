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
  function(y, theta) dpois(y, theta, log = TRUE), c(rate = 3),
  lower = 0,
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
      y ~ 1, 2, "poisson", counts,
      id = id, transition = ~x, prior = em_prior(),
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
