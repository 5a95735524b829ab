# Default calls that people make every day, against the peer's own default call.

# Each function gives its log-likelihoods, and ours must be as high.
beside <- function(label, ours, theirs, goal, repeats = 5, slack = 0.01) {
  own <- peer <- NULL
  times <- c(
    best_time(function() own <<- ours(), repeats),
    best_time(function() peer <<- theirs(), repeats)
  )
  if (any(own < peer - slack, na.rm = TRUE)) {
    stop("The peer's likelihood is higher for ", label)
  }
  report(label, times[1], times[2], goal)
}

# A call that is too quick to time by itself.
often <- function(f, times = 20) {
  function() {
    for (i in seq_len(times)) value <- f()
    value
  }
}

printed <- function(x) {
  utils::capture.output(print(x))
  x
}

one_column <- function() {
  attach_mclust()
  y <- faithful$waiting
  peer <- function() mclust::Mclust(y, 2, "V", verbose = FALSE)
  beside(
    "20 fits, Mclust", often(function() logLik(em_mixture(y, 2))),
    often(function() peer()$loglik), 1
  )
  beside(
    "the same, printed", often(function() logLik(printed(em_mixture(y, 2)))),
    often(function() printed(summary(peer()))$loglik), 1
  )
}

small_selections <- function() {
  attach_mclust()
  report(
    "faithful, all forms", best_time(function() em_select(faithful, 1:6), 3),
    best_time(function() em_select(faithful, 1:6, covariance = "all"), 3), 2
  )
  beside(
    "iris, Mclust",
    function() {
      -min(em_select(iris[1:4], 1:9, covariance = "all")$BIC, na.rm = TRUE)
    },
    function() mclust::Mclust(iris[1:4], verbose = FALSE)$bic, 2, 3
  )
}

many_columns <- function() {
  attach_mclust()
  x <- mclust::wdbc[3:32]
  for (form in c("EEV", "VEV")) {
    beside(
      paste0(form, ", Mclust"),
      function() logLik(em_mixture(x, 3, family_gaussian(form))),
      function() mclust::Mclust(x, 3, form, verbose = FALSE)$loglik, 1 / 3, 1
    )
  }
  time <- best_time(function() em_select(x, 1:9, covariance = "all"), 1)
  report("all forms, 30 seconds", time, 30, 1)
}

factor_analysis <- function() {
  x <- stats::na.omit(peer_data("bfi", "psych")[1:25])
  beside(
    "factanal", function() -deviance(printed(em_factor(x, 5))),
    function() -nrow(x) * printed(stats::factanal(x, 5))$criteria[[1]], 1 / 2
  )
}

latent_classes <- function() {
  compare <- function(name, columns, k, goal) {
    items <- peer_data(name, "poLCA")[columns]
    items[] <- lapply(items, factor)
    formula <- stats::as.formula(
      paste0("cbind(", toString(names(items)), ") ~ 1")
    )
    beside(
      paste0(name, ", poLCA"), function() em_select(items, k)$logLik,
      function() {
        vapply(k, function(own) {
          poLCA::poLCA(formula, items, own, na.rm = FALSE, verbose = FALSE)$llik
        }, 0)
      }, goal, 3
    )
  }
  compare("election", 1:12, 1:6, 4)
  compare("carcinoma", 1:7, 1:4, 1)
}

# StructTS has another start, so its likelihood is not ours.
everyday_series <- function() {
  install_missing("KFAS")
  suppressPackageStartupMessages(library(KFAS))
  compare <- function(label, y, type, peer, goal, times = 1) {
    report(
      label, best_time(often(function() em_state_space(y, type), times), 3),
      best_time(often(peer, times), 3), goal
    )
  }
  compare(
    "20 of Nile, StructTS", Nile, "level", function() StructTS(Nile, "level"),
    1, 20
  )
  y <- log(AirPassengers)
  compare("airline, StructTS", y, "seasonal", function() StructTS(y, "BSM"), 3)
  compare("co2, KFAS", co2, "seasonal", function() {
    KFAS::fitSSM(KFAS::SSModel(
      co2 ~ SSMtrend(2, Q = list(NA, NA)) + SSMseasonal(12, Q = NA), H = NA
    ), rep(log(stats::var(diff(co2)) / 4), 4), method = "BFGS")
  }, 5)
}

long_season <- function(period, n) {
  y <- cumsum(rnorm(n, 0, 0.3)) + rep_len(rnorm(period), n) + rnorm(n)
  fit <- NULL
  time <- best_time(function() {
    fit <<- em_state_space(y, "seasonal", period = period)
  }, 1)
  list(time = time, value = logLik(fit))
}

many_levels <- function() {
  for (levels in c(30, 500)) {
    data <- data.frame(
      g = factor(sample.int(levels, 1e4, TRUE)), x = rnorm(1e4)
    )
    data$y <- rpois(1e4, exp(1 + 0.3 * data$x + rnorm(levels, 0, 0.5)[data$g]))
    beside(
      paste(levels, "levels, glm"),
      function() logLik(em_mixture(y ~ x + g, 1, "poisson", data)),
      function() logLik(stats::glm(y ~ x + g, stats::poisson, data)), 5,
      if (levels < 100) 5 else 1
    )
  }
}

classifier <- function() {
  attach_mclust()
  x <- mclust::wdbc[3:12]
  class <- mclust::wdbc$Diagnosis
  beside(
    "MclustDA", function() logLik(em_discriminant(x, class, k = 2)),
    function() {
      fit <- mclust::MclustDA(x, class, 2, "VVV", verbose = FALSE)
      sum(
        vapply(
          fit$models, function(own) own$loglik + own$n * log(own$n / nrow(x)), 0
        )
      )
    }, 1
  )
}

growth_draws <- function(subjects) {
  id <- rep(seq_len(subjects), each = 6)
  kind <- 1 + (runif(subjects) < 0.4)[id]
  data <- data.frame(id = id, t = 0:5)
  data$y <- c(10, 13)[kind] + rnorm(subjects)[id] + rnorm(length(id)) +
    (c(0.5, -0.7)[kind] + rnorm(subjects, 0, 0.3)[id]) * data$t
  fit <- em_mixture(y ~ t + (1 + t | id), 2, data = data)
  list(time = best_time(function() em_sample(fit), 1), value = logLik(fit))
}

list(
  "Everyday: faithful$waiting, k = 2" = one_column,
  "Everyday: selections of small tables" = small_selections,
  "Everyday: 30 columns of wdbc" = many_columns,
  "Everyday: 5 factors of bfi, printed" = factor_analysis,
  "Everyday: selections of latent classes" = latent_classes,
  "Everyday: structural series" = everyday_series,
  "Everyday: Poisson regression on a factor" = many_levels,
  "Everyday: discriminant analysis of wdbc" = classifier,
  "Long: a season of 52 on 520 times" = function() {
    against_release("0.2.0", long_season, 10, 52, 520, tolerance = 1e-5)
  },
  "Long: a season of 168 on 1,008 times" = function() {
    against_release("0.2.0", long_season, 10, 168, 1008, tolerance = 1e-5)
  },
  "Long: draws for a growth mixture of 5,000 subjects" = function() {
    against_release("0.2.0", growth_draws, 5, 5000)
  }
)
