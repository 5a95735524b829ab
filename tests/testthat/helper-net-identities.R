# Requests that mean the same. Each identity is a function of a case, which has
# the `request`, its `fit`, and `again(...)` to fit it anew with changes. It
# gives NULL if it does not apply, and otherwise a list of
#   fit     the other fit
#   data    its data, if they differ, and `from`, their rows in the first data
#   rows    what to give as `newdata`
#   only, except   patterns for the questions that must agree
#   slow    whether to ask the slow ones too

# The working scale of a regression depends on the rows of its design.
working_scale <- "^em_(hessian|hvp|free_energy|gradient|information)"

# The questions that are asked of `new`.
of_new_units <- "^(interval|prediction|by_unit|quantile)"

is_series_request <- function(request) request$fitter %in% in_time

identities <- list()

identities$deleted <- function(case) {
  data <- case$request$data
  series <- is_series_request(case$request)
  # A gap has no covariates for the next row's lag, or for its transition.
  unknown <- case$has("lags") ||
    (case$has("one_series") && case$has("transition", "arrival"))
  if (!unknown) {
    kept <- which(!data$blank)
    list(
      fit = case$again(data = data[kept, ], time = if (series) quote(t)),
      data = data[kept, ], from = kept, slow = !series,
      # A gap has no true class, and a survey's design keeps the rows.
      except = paste(collapse = "|", c(
        "^simulate", if (series) "^em_agreement",
        if (case$has("survey")) "^em_draws"
      ))
    )
  }
}

identities$given_again <- function(case) {
  list(
    fit = case$fit, rows = case$request$data, slow = TRUE,
    # New rows bring no labels, but a history does.
    only = if (case$has("known", "em_discriminant")) {
      "^em_forecast"
    } else {
      "^(predict|augment|em_(project|shares|forecast))"
    }
  )
}

identities$by_hand <- function(case) {
  if (!case$has("covariates", "offset", "lags")) {
    return(NULL)
  }
  data <- case$request$data
  unit <- if (case$has("one_series")) 0 * data$t else data$id
  data$before <- ave(data$x, unit, FUN = function(x) c(NA, head(x, -1)))
  data$shift <- log(data$exposure) / 9
  kept <- which(!is.na(data$before) | !case$has("lags"))
  text <- deparse1(case$request$x[[1]])
  text <- sub("log(exposure)/9", "shift", text, fixed = TRUE)
  text <- sub("lag(x)", "before", text, fixed = TRUE)
  if (!case$has("lags")) text <- sub("curve", "poly(x, 2)", text)
  x <- replace(case$request$x, 1, list(as.formula(text)))
  renamed <- function(x) {
    x <- sub("lag(x)", "before", x, fixed = TRUE)
    if (case$has("lags")) x else sub("curve", "poly(x, 2)", x)
  }
  named <- function(x) if (!is.null(x)) setNames(x, renamed(names(x)))
  # With another lag, the first rows must stay to be lagged.
  if (case$has("lags") && case$has("feedback", "ar")) {
    return(NULL)
  }
  list(
    fit = case$again(
      x = x, data = data[kept, ], start = named(case$start),
      fixed = named(case$request$fixed),
      equal = if (!is.null(case$request$equal)) renamed(case$request$equal)
    ),
    data = data[kept, ], from = kept
  )
}

identities$repeated <- function(case) {
  if (case$has("weights")) {
    data <- case$request$data
    from <- rep(seq_len(nrow(data)), data$w)
    data <- data[from, ]
    data$copy <- paste(if (!case$has("one_series")) data$id, sequence(
      case$request$data$w
    ))
    units <- is_series_request(case$request) || case$has("groups", "random")
    x <- case$request$x
    x[[1]] <- as.formula(sub("| id", "| copy", deparse1(x[[1]]), fixed = TRUE))
    list(
      fit = case$again(
        x = x, data = data, weights = NULL, id = if (units) quote(copy)
      ),
      data = data, from = from, new = cbind(case$new, copy = case$new$id),
      # Its copies are several series, with diffuse coefficients of their own.
      except = if (case$has("one_series")) {
        paste0(of_new_units, if (case$has("diffuse")) "|^em_parameters")
      }
    )
  }
}

identities$lone_groups <- function(case) {
  if (case$has("em_mixture") && !case$has("groups", "random", "outliers")) {
    data <- case$request$data
    data$row <- seq_len(nrow(data))
    list(fit = case$again(data = data, id = quote(row)), data = data)
  }
}

identities$flat_chain <- function(case) {
  unlike <- c(
    "groups", "random", "outliers", "two_step", "membership", "weights",
    "survey", "prior", "equal"
  )
  if (case$has("em_mixture") && !case$has(unlike)) {
    start <- case$start[!startsWith(names(case$start), "weight")]
    list(
      fit = case$again(
        fitter = "em_hmm", initial = "stationary", start = start,
        equal = c("transition[1,1]", "transition[2,1]")
      ),
      only = "^(logLik|nobs|BIC|predict:(prob|class|log_density|impute))"
    )
  }
}

identities$update <- function(case) {
  # The fit is made through `...`, with ids from a helper that is then
  # redefined. It is saved, read and updated.
  caller <- function(call, scope) {
    scope$key <- toupper
    scope$wrapper <- function(fitter, ...) fitter(...)
    if (!is.null(call$id) && !case$has("random")) call$id <- quote(key(id))
    fit <- eval(as.call(c(quote(wrapper), as.list(call))), scope)
    scope$key <- nchar
    fit
  }
  fit <- unserialize(serialize(case$again(caller = caller), NULL))
  list(fit = if (case$has("two_step")) fit else update(fit, start = fit))
}

identities$other_units <- function(case) {
  request <- case$request
  scales <- (request$drawn %||% "gaussian") %in%
    c("gaussian", "student", "gamma", "weibull", "lognormal", "exponential")
  if (case$has("fixed", "equal", "constraints", "two_step")) {
    return(NULL)
  }
  data <- request$data
  times <- if (scales && !case$has("feedback", "offset")) 50 else 1
  columns <- c(if (scales) "y", paste0("z", 1:4))
  data[columns] <- data[columns] * times
  data[c("u", "x")] <- data[c("u", "x")] * 1000
  data$curve <- data$curve / 1000
  start <- if (!case$has("em_state_space")) {
    type <- if (case$has("em_discriminant")) "subclass" else "prob"
    predict(case$fit, type = type)
  }
  list(
    fit = case$again(data = data, start = start), data = data,
    only = "^(predict:prob|residuals:pseudo|em_shares|nobs)"
  )
}

identities$shuffled <- function(case) {
  data <- case$request$data
  from <- if (!is_series_request(case$request) || case$has("time")) {
    sample(nrow(data))
  } else if (!case$has("one_series")) {
    order(data$t, sample(16)[factor(data$id)])
  }
  if (!is.null(from)) {
    data <- data[from, rev(names(data))]
    list(fit = case$again(data = data), data = data, from = from)
  }
}

identities$shards <- function(case) {
  data <- case$request$data
  pieces <- split(data, data$id < "i" & !case$has("one_series"))
  if (!case$has("two_step", "one_series")) {
    list(
      fit = case$again(data = em_shards(unname(pieces), identity)),
      has = "shards"
    )
  }
}

identities$em_update <- function(case) {
  data <- case$request$data
  early <- if (is_series_request(case$request)) {
    data$t <= 9 | (case$has("one_series") & data$t <= 200)
  } else {
    data$id > "d"
  }
  # A default prior and the outliers' box are learnt from the first rows.
  if (!case$has("prior", "outliers", "one_series")) {
    control <- em_control(max_iter = 0, tol = 1e-7, threads = 1)
    first <- case$again(data = data[early, ], control = control)
    from <- c(which(early), which(!early))
    list(
      fit = em_update(first, data[!early, ], finish = TRUE),
      data = data[from, ], from = from, except = working_scale
    )
  }
}

identities$em_relabel <- function(case) {
  if (case$has(composed) && !case$has("chains")) {
    swapped <- em_relabel(case$fit, 2:1)
    list(
      fit = swapped,
      only = "^(logLik|predict:(log_|response|impute)|residuals|quantile)"
    )
  }
}
