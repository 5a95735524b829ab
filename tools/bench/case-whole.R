# Whole calls with standard errors: all our starts against one of the peer's.
whole_call <- function(label, ours, theirs, repeats = 3) {
  fit <- log_lik <- NULL
  own <- best_time(function() vcov(fit <<- ours()), 3)
  peer <- best_time(function() log_lik <<- max(log_lik, theirs()), repeats)
  if (logLik(fit) < log_lik - 1e-6) {
    stop("The peer's likelihood is higher for ", label)
  }
  report(label, own, peer, 1)
}

# mclust's standard errors are a bootstrap, of 999 refits by default.
mclust_call <- function(x, k, refits = 999) {
  install_missing("mclust")
  suppressPackageStartupMessages(library(mclust))
  function() {
    fit <- mclust::Mclust(x, k, "VVV", verbose = FALSE)
    mclust::MclustBootstrap(fit, refits, verbose = FALSE)
    fit$loglik
  }
}

whole_calls <- function() {
  whole_call(
    "faithful, mclust", function() em_mixture(faithful, 2),
    mclust_call(faithful, 2)
  )
  whole_call(
    "iris, mclust", function() em_mixture(iris[1:4], 3),
    mclust_call(iris[1:4], 3)
  )
  election <- peer_data("election", "poLCA")
  election <- stats::na.omit(election[c(names(election)[1:12], "PARTY")])
  formula <- stats::as.formula(
    paste0("cbind(", toString(names(election)[1:12]), ") ~ PARTY")
  )
  whole_call(
    "election, poLCA",
    function() {
      em_mixture(election[1:12], 3, data = election, membership = ~PARTY)
    },
    function() poLCA::poLCA(formula, election, 3, verbose = FALSE)$llik
  )
  speed <- peer_data("speed", "depmixS4")
  sizes <- c(168, 134, 137)
  whole_call(
    "speed, depmixS4",
    function() {
      em_hmm(
        list(rt ~ 1, corr ~ 1), 2,
        data = speed, id = rep(1:3, sizes),
        transition = ~Pacc
      )
    },
    function() {
      families <- list(gaussian(), depmixS4::multinomial("identity"))
      model <- depmixS4::depmix(
        list(rt ~ 1, corr ~ 1), speed, 2, ~Pacc, families,
        ntimes = sizes
      )
      utils::capture.output(fit <- depmixS4::fit(model))
      suppressWarnings(depmixS4::standardError(fit))
      depmixS4::logLik(fit)
    }
  )
  x <- gaussian_rows(1e5, 5, 4)
  whole_call(
    "100,000 rows, 2 refits", function() em_mixture(x, 4), mclust_call(x, 4, 2),
    1
  )
}

bootstrap_vcov <- function() {
  x <- gaussian_rows(1e4, 5, 4)
  fit <- em_mixture(x, 4)
  mclust_call(x, 4)
  peer <- mclust::Mclust(x, 4, "VVV", verbose = FALSE)
  # Its own fit stops early.
  settled <- mclust::meVVV(x, peer$z, control = mclust::emControl(tol = 1e-10))
  check_equal(logLik(fit), settled$loglik, "mclust", 1e-6)
  theirs <- best_time(
    function() mclust::MclustBootstrap(peer, verbose = FALSE), 1
  )
  report(
    "MclustBootstrap", best_time(function() vcov(uncached(fit))), theirs, 1000
  )
}

death_passes <- function() {
  days <- c(162, 267, 271, 185, 111, 61, 27, 8, 3, 1)
  passes <- replicate(20, {
    start <- c(
      "weight[1]" = runif(1), "rate[1]" = runif(1, 0, 6),
      "rate[2]" = runif(1, 0, 6)
    )
    fit <- em_mixture(0:9, 2, "poisson", weights = days, start = start)
    check_equal(logLik(fit), -1989.945860, "the published value")
    fit$starts$passes
  })
  cat(
    sprintf(
      "  %.1f passes on average, Hessians included (goal under 40)\n",
      mean(passes)
    )
  )
}

list(
  "vcov: Gaussian, full, n = 10,000, d = 5, k = 4" = bootstrap_vcov,
  "Whole default calls with vcov" = whole_calls,
  "Passes: death notices, 20 random starts" = death_passes
)
