# How each verb's time and R's memory grow with ten times the rows, items,
# levels or classes, and how soon long calls answer an interrupt.

sized_verbs <- rlang::exprs(
  vcov(fit), print(fit), summary(fit), confint(fit), generics::tidy(fit),
  generics::glance(fit), generics::augment(fit), predict(fit), fitted(fit),
  residuals(fit), residuals(fit, "pseudo"), simulate(fit), plot(fit),
  vcov(fit, type = "sandwich"), em_parameters(fit), em_draws(fit, 100),
  log_evidence(fit), em_goodness(fit, replicates = 9), em_forecast(fit, 5)
)

class_items <- function(n, items, levels = 2) {
  high <- runif(n) < 0.4
  list2DF(stats::setNames(lapply(seq_len(items), function(j) {
    factor(paste0("v", ceiling(levels * runif(n)^ifelse(high, 0.4, 2.5))))
  }), paste0("item", seq_len(items))))
}

apart_rows <- function(class, d) {
  centres <- matrix(rnorm(max(class) * d, 0, 8), ncol = d)
  centres[class, ] + rnorm(length(class) * d)
}

# Each takes the multiple of the usual size, and gives a call. `power` is that
# with which the job itself grows: 3 where a Hessian must be factorised.
sized_models <- list(
  "rows of a mixture" = list(power = 1, function(m) {
    rlang::expr(em_mixture(!!apart_rows(rep(1:3, 3000 * m), 3), 3))
  }),
  "rows of a chain" = list(power = 1, function(m) {
    rlang::expr(em_hmm(!!sticky_chain(5000 * m, 2), 2))
  }),
  "rows of a switching autoregression" = list(power = 1, function(m) {
    rlang::expr(em_hmm(!!(3 * sticky_chain(1000 * m, 2)), 2, ar = 2))
  }),
  "rows of a local level" = list(power = 1, function(m) {
    rlang::expr(em_state_space(!!(cumsum(rnorm(5000 * m)) + rnorm(5000 * m))))
  }),
  "subjects of a growth mixture" = list(power = 1, function(m) {
    data <- data.frame(id = rep(seq_len(300 * m), each = 4), t = 0:3)
    data$y <- rnorm(300 * m)[data$id] + 2 * data$id %% 2 * data$t +
      rnorm(nrow(data))
    rlang::expr(em_mixture(y ~ t + (1 | id), 2, data = !!data))
  }),
  "items of latent classes" = list(power = 3, function(m) {
    rlang::expr(em_mixture(!!class_items(2000, 12 * m), 2))
  }),
  "items of five factors" = list(power = 3, function(m) {
    x <- matrix(rnorm(2000 * 5), 2000)[, rep(1:5, 5 * m)]
    rlang::expr(em_factor(!!(x + rnorm(length(x))), 5))
  }),
  "levels of items" = list(power = 3, function(m) {
    rlang::expr(em_mixture(!!class_items(5000, 4, 5 * m), 2))
  }),
  "levels of a covariate" = list(power = 3, function(m) {
    data <- data.frame(g = gl(30 * m, 1, 6000))
    data$y <- rpois(6000, 3 + as.integer(data$g) %% 5)
    rlang::expr(em_mixture(y ~ g, 1, "poisson", !!data))
  }),
  "classes of a classifier" = list(power = 2, function(m) {
    class <- rep(seq_len(5 * m), 60)
    rlang::expr(em_discriminant(!!apart_rows(class, 4), !!class))
  }),
  "components of a mixture" = list(power = 3, function(m) {
    rlang::expr(em_mixture(!!apart_rows(rep(seq_len(2 * m), 100), 3), 2 * !!m))
  })
)

# Seconds, and the most megabytes that R added. A verb that refuses has none.
cost_of <- function(call, env) {
  before <- sum(gc(reset = TRUE, full = FALSE)[, 2])
  began <- Sys.time()
  tryCatch(
    {
      utils::capture.output(env$value <- suppressMessages(suppressWarnings(
        eval(call, env)
      )))
      time <- as.numeric(Sys.time() - began, units = "secs")
      c(time, sum(utils::tail(t(gc(full = FALSE)), 1)) - before)
    },
    emlaplace_error = function(e) c(NA, NA)
  )
}

# Shows the calls that take over a quarter of a second at the larger size.
growth_case <- function(model) {
  function() {
    grDevices::pdf(NULL)
    on.exit(grDevices::dev.off())
    costs <- lapply(c(1, 10), function(m) {
      env <- new.env()
      first <- cost_of(model[[2]](m), env)
      env$fit <- env$value
      stopifnot(inherits(env$fit, "em_fit"))
      cbind(first, vapply(sized_verbs, cost_of, numeric(2), env))
    })
    times <- costs[[2]][1, ] / costs[[1]][1, ]
    cat(sprintf(
      "  %-30s %7.2f s, %5.0f MB: %6.1f times as long%s\n",
      c("the fit", vapply(sized_verbs, deparse1, "")), costs[[2]][1, ],
      costs[[2]][2, ], times, ifelse(times > 2 * 10^model$power, ", missed", "")
    )[which(costs[[2]][1, ] > 0.25)], sep = "")
  }
}

# Each has what it needs, and then a call that would take long.
long_calls <- rlang::exprs(
  "a search" = list(x <- mclust::wdbc[3:32], em_select(x, 2:9)),
  "a wide Hessian" = list(
    fit <- em_factor(matrix(rnorm(1e4), 2e3)[, rep(1:5, 80)] + rnorm(8e5), 5),
    summary(fit)
  ),
  "many levels" = list(
    data <- data.frame(g = gl(1000, 1, 2e4), y = rpois(2e4, 5)),
    em_mixture(y ~ g, 1, "poisson", data)
  ),
  "many rows" = list(y <- rnorm(1e7, c(0, 1, 3)), em_hmm(y, 5)),
  "a long season" = list(
    y <- replace(rnorm(2000), 9, NA),
    em_state_space(y, "seasonal", period = 168)
  ),
  "the sampler" = list(fit <- em_mixture(iris[1:4], 3), em_sample(fit, 1e5)),
  "the bootstrap" = list(
    fit <- em_hmm(faithful$waiting, 2),
    confint(fit, method = "bootstrap", replicates = 5e4)
  )
)

interrupts <- function() {
  install_missing("callr")
  child <- callr::r_session$new()
  on.exit(child$close())
  child$run(function() library(emlaplace))
  for (name in names(long_calls)) {
    child$run(
      function(call) is.null(eval(call, globalenv())),
      list(long_calls[[name]][[2]])
    )
    waits <- vapply(c(0.4, 1.2, 2.4), function(after) {
      child$call(function(call) {
        tryCatch(is.null(eval(call, globalenv())), interrupt = function(e) NA)
      }, list(long_calls[[name]][[3]]))
      Sys.sleep(after)
      began <- Sys.time()
      if (child$poll_process(0) == "timeout") child$interrupt()
      child$poll_process(-1)
      wait <- as.numeric(Sys.time() - began, units = "secs")
      if (identical(child$read()$result, NA)) wait else NA
    }, 0)
    cat(sprintf(
      "  %-24s %5.2f s at most (goal 1%s)\n", name, max(0, waits, na.rm = TRUE),
      if (any(waits > 1, na.rm = TRUE)) ", missed" else ""
    ))
  }
}

c(
  stats::setNames(
    lapply(sized_models, growth_case),
    paste("Size: ten times the", names(sized_models))
  ),
  list("Interrupts" = interrupts)
)
