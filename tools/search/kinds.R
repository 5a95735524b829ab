# Data, and the kinds of problem that the search is tried on.

from <- function(name, package, object = name) {
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[object]]
}

simulated <- function(seed, expr) {
  set.seed(seed)
  expr
}

reference <- function(file) {
  utils::read.csv(file.path(Sys.getenv("EMLAPLACE_REFERENCE_DIR"), file))
}

# `data` is evaluated only if the problem is run.
problem <- function(best, data, fit, peer = NULL) {
  list(best = best, data = function() data, fit = fit, peer = peer)
}

gaussian_problem <- function(best, data, k, form = "full", shared = FALSE) {
  problem(
    best, data,
    function(x) em_mixture(x, k, family_gaussian(form, shared)),
    function(x) {
      forms <- list(full = c("VVV", "EEE"), diagonal = c("VVI", "EEI"))
      names <- if (NCOL(x) == 1) c("V", "E") else forms[[form]]
      fit <- mclust::Mclust(x, k, names[1 + shared], verbose = FALSE)
      c(mclust = if (is.null(fit)) NA else fit$loglik)
    }
  )
}

class_problem <- function(best, data, k) {
  problem(best, data, function(x) em_mixture(x, k, "categorical"), function(x) {
    x[] <- lapply(x, function(item) as.integer(factor(item)))
    items <- as.formula(paste0("cbind(", toString(names(x)), ") ~ 1"))
    c(poLCA = poLCA::poLCA(
      items, x, k, na.rm = FALSE, verbose = FALSE, calc.se = FALSE
    )$llik)
  })
}

regression_problem <- function(best, data, formula, k, family = "gaussian") {
  problem(
    best, data, function(x) em_mixture(formula, k, family, x),
    function(x) {
      model <- flexmix::FLXMRglm(family = family)
      c(flexmix = flexmix::flexmix(formula, x, k = k, model = model)@logLik)
    }
  )
}

chain_problem <- function(best, data, k, family = "gaussian") {
  problem(best, data, function(y) em_hmm(y, k, family), function(y) {
    model <- depmixS4::depmix(
      y ~ 1, data.frame(y = as.vector(y)), k, family = get(family)()
    )
    c(
      depmixS4 = as.numeric(
        depmixS4::logLik(depmixS4::fit(model, verbose = FALSE))
      )
    )
  })
}

factor_problem <- function(best, data, factors) {
  problem(best, data, function(x) em_factor(x, factors), function(x) {
    n <- nrow(x)
    d <- ncol(x)
    misfit <- factanal(x, factors)$criteria[["objective"]]
    volume <- c(determinant(cov(x) * (n - 1) / n)$modulus)
    c(factanal = -n / 2 * (d * log(2 * pi) + volume + d + misfit))
  })
}

no_way_back <- function(k) {
  moves <- which(lower.tri(diag(k)), arr.ind = TRUE)
  setNames(
    numeric(nrow(moves)), sprintf("transition[%d,%d]", moves[, 1], moves[, 2])
  )
}

square <- function(side, gap) as.matrix(expand.grid(1:side, 1:side)) * gap

# A call of ours that has no peer here.
own_problem <- function(best, call) {
  call <- substitute(call)
  home <- parent.frame()
  problem(best, NULL, function(x) eval(call, home))
}

# A switching regression, which depmixS4 fits too.
switching_problem <- function(best, data, formula, k, family = "gaussian") {
  problem(best, data, function(x) em_hmm(formula, k, family, x), function(x) {
    model <- depmixS4::depmix(formula, x, k, family = get(family)())
    fit <- depmixS4::fit(model, verbose = FALSE)
    c(depmixS4 = as.numeric(depmixS4::logLik(fit)))
  })
}

# A series `y` beside its earlier values `y1`, `y2` and so on.
lagged <- function(y, lags) {
  rows <- stats::embed(as.vector(y), lags + 1)
  stats::setNames(as.data.frame(rows), c("y", paste0("y", seq_len(lags))))
}

# From a column for each time to a row for each.
in_long_form <- function(wide) {
  data.frame(
    id = rep(seq_len(nrow(wide)), each = ncol(wide)),
    state = factor(t(as.matrix(wide)))
  )
}
