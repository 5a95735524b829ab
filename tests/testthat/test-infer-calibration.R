# On data from a known truth, 80% intervals cover 80% of the time, and p-values
# pass 0.2 as often. Units have unequal lengths, which are related to their
# covariate, and there are gaps, missing first rows and weights.

level <- 0.8

covers <- function(limits, truth) {
  limits <- unlist(limits)
  unname(limits[1] <= truth && truth <= limits[2])
}

ends <- function(table, row = 1) table[row, c("conf.low", "conf.high")]

band <- function(x, ...) c(cbind(x$lwr)[...], cbind(x$upr)[...])

expect_calibrated <- function(study, replicates = 300) {
  skip_unless_extended()
  hits <- do.call(rbind, lapply(seq_len(replicates), function(seed) {
    set.seed(seed)
    suppressMessages(suppressWarnings(study()))
  }))
  allowed <- 3.5 * sqrt(level * (1 - level) / replicates)
  for (name in colnames(hits)) {
    expect_lt(abs(mean(hits[, name]) - level), allowed, label = name)
  }
}

# The second class has the log odds u - 0.3, and its mean is 3 higher.
grouped_sample <- function(units = 150) {
  u <- rnorm(units)
  id <- rep(seq_len(units), 2 + rpois(units, exp(0.5 + u / 2)))
  high <- (runif(units) < plogis(u - 0.3))[id]
  x <- rnorm(length(id))
  data.frame(
    id = id, u = u[id], x = x, noise = rnorm(length(id)), high = high,
    y = replace(rnorm(length(id), 3 * high + x), !duplicated(id), NA),
    z = rnorm(length(id), high)
  )
}

test_that("a mixture of groups is calibrated", {
  expect_calibrated(function() {
    d <- grouped_sample()
    fit <- em_mixture(y ~ x | id, 2, data = d, membership = ~u)
    slope <- function(...) covers(confint(fit, "coef[2,x]", level, ...), 1)
    new <- data.frame(x = 1, u = 0.5)
    at_new <- function(type) {
      predict(fit, new, type, interval = "confidence", level = level)
    }
    gap <- function(p) p[["coef[2,(Intercept)]"]] - p[["coef[1,(Intercept)]"]]
    share <- mean(plogis(d$u[!duplicated(d$id)] - 0.3))
    middle <- uniroot(function(y) {
      sum(plogis(c(-0.2, 0.2)) * pnorm(y, c(1, 4))) - 0.25
    }, c(-9, 9))$root
    quartile <- quantile(
      fit, 0.25, newdata = new, interval = "confidence", level = level
    )
    larger <- update(fit, common = ~noise, start = fit)
    c(
      laplace = slope(), sandwich = slope(type = "sandwich"),
      cluster = slope(cluster = id %% 20), profile = slope(method = "profile"),
      derived = covers(ends(em_derive(fit, gap, level)), 3),
      shares = covers(ends(em_shares(fit, level = level), 2), share),
      components = covers(band(at_new("components"), 2), 4),
      membership = covers(band(at_new("membership"), 2), plogis(0.2)),
      quantile = covers(band(quartile, 1), middle),
      anova = anova(fit, larger)[2, "Pr(>Chisq)"] > 1 - level,
      tidy = rev(na.omit(tidy(larger)$p.value))[1] > 1 - level
    )
  })
})

test_that("draws and resamples are calibrated", {
  expect_calibrated(replicates = 120, function() {
    fit <- em_mixture(y ~ x | id, 2, data = grouped_sample(80))
    slope <- function(...) covers(confint(fit, "coef[2,x]", level, ...), 1)
    resampled <- function(resample) {
      slope(method = "bootstrap", replicates = 99, resample = resample)
    }
    c(
      cases = resampled("cases"), parametric = resampled("parametric"),
      posterior = slope(method = em_sample(fit, 400, chains = 1))
    )
  })
})

test_that("a survey that favours one class is calibrated, in two steps too", {
  expect_calibrated(function() {
    d <- grouped_sample(400)
    d$w <- ifelse(d$high, 3, 1)
    d <- d[(runif(400) < 1 / d$w[!duplicated(d$id)])[d$id], ]
    fit <- em_mixture(y ~ x | id, 2, data = d, sampling_weights = w)
    share <- integrate(function(u) plogis(u - 0.3) * dnorm(u), -9, 9)$value
    second <- em_two_step(fit, outcome = ~z)
    c(
      weight = covers(confint(fit, "weight[2]", level), share),
      shares = covers(ends(em_shares(fit, level = level), 2), share),
      outcome = covers(confint(second, "mean[2,z]", level), 1)
    )
  })
})

test_that("cross-validation's errors are calibrated", {
  # Groups have 1 to 5 rows, whose means are 1 apart between the classes.
  error <- mean(pnorm(-sqrt(1:5) / 2))
  # The density of a held-out group's responses, whose class is not given.
  doubt <- vapply(1:5, function(m) {
    integrate(function(z) {
      -plogis(m / 2 + sqrt(m) * z, log.p = TRUE) * dnorm(z)
    }, -9, 9)$value
  }, 0)
  own <- -3 * (1 + log(2 * pi)) / 2 - log(2) + mean(doubt)
  expect_calibrated(function() {
    id <- rep(1:200, sample(2:6, 200, TRUE))
    d <- data.frame(id = id, class = sample(2, 200, TRUE)[id])
    d$y <- replace(rnorm(nrow(d), d$class), !duplicated(id), NA)
    cv <- em_cv(em_mixture(y ~ 1 | id, 2, data = d, known = class), 4)
    c(
      error = abs(cv$error - error) < qnorm(0.9) * cv$error_std_error,
      density = abs(cv$log_density - 200 * own) < qnorm(0.9) * cv$std_error
    )
  })
})

test_that("latent classes with frequencies, and factors, are calibrated", {
  expect_calibrated(function() {
    high <- runif(600) < 0.4
    items <- as.data.frame(matrix(runif(2400) < 0.2 + 0.6 * high, 600))
    fit <- em_mixture(
      cbind(V1, V2, V3, V4) ~ 1, 2,
      data = as.data.frame(table(items)), weights = Freq
    )
    scores <- 0.7 * rnorm(300) + matrix(rnorm(1200, 0, sqrt(0.51)), 300)
    scores[sample(1200, 100)] <- NA
    loadings <- em_loadings(em_factor(scores, 1), "none", TRUE, level)
    c(
      goodness = em_goodness(fit)$p_value > 1 - level,
      weight = covers(confint(fit, "weight[1]", level), 0.6),
      loading = covers(ends(loadings), 0.7)
    )
  })
})

test_that("series with missed times are calibrated", {
  expect_calibrated(function() {
    sizes <- sample(20:80, 8)
    d <- data.frame(id = rep(1:8, sizes), t = sequence(sizes))
    state <- cumsum(runif(nrow(d)) < 0.15) %% 2
    d$level <- ave(rnorm(nrow(d), 0, 0.5), d$id, FUN = cumsum)
    d$y <- rnorm(nrow(d), d$level)
    d$z <- rnorm(nrow(d), 4 * state)
    last <- d[sizes[1], ]
    d <- d[-c(sizes[1], sample(which(d$t > 1 & d$t < 19), 20)), ]
    chain <- em_hmm(z ~ 1, 2, data = d, id = id, time = t)
    walk <- em_state_space(y ~ 1, data = d, id = id, time = t)
    ahead <- function(fit) {
      em_forecast(fit, 1, id = 1, level = level)[c("lower", "upper")]
    }
    at_rows <- function(fit, type) {
      predict(fit, type = type, interval = "confidence", level = level)
    }
    c(
      transition = covers(confint(chain, "transition[1,2]", level), 0.15),
      sandwich = covers(confint(chain, "mean[2]", level, type = "sandwich"), 4),
      stationary = covers(band(at_rows(chain, "stationary"), 1), 0.5),
      chain_forecast = covers(ahead(chain), last$z),
      walk_forecast = covers(ahead(walk), last$y),
      shock = covers(confint(walk, "sd[level]", level), 0.5),
      states = covers(band(at_rows(walk, "states"), 9), d$level[9]),
      residual = abs(residuals(chain)[9]) < qnorm(0.9)
    )
  })
})
