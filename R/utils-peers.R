# What other packages' arguments are called here.

peer_arguments <- list(
  "`k`" = c("G", "g", "K", "nclass", "nstates", "nbStates", "ng", "centers"),
  "`x`, the first argument" = c("formula", "response", "responsesFormula", "y"),
  "`family = family_gaussian()`, or `covariance` in `em_select()`" = c(
    "modelNames", "modelName"
  ),
  "`family`" = c("model", "stepDist", "angleDist", "dist", "distn"),
  "`membership`" = c("concomitant", "classmb"),
  "`transition`" = "latentFormula",
  "`id`" = c("ntimes", "subject", "index"),
  "`start`" = c(
    "probs.start", "cluster", "respstart", "trstart", "instart",
    "initialization", "inits", "stepPar0", "B"
  ),
  "`initial = \"stationary\"`" = "stationary",
  "a term such as `(1 + t | id)` in the formula" = "random",
  "`common`, for the covariates that do not differ" = "mixture",
  "`control = em_control(starts = )`" = c("nrep", "nstart", "ntry", "starts"),
  "`control = em_control(max_iter = )`" = c(
    "maxiter", "maxit", "iter.max", "max_iter"
  ),
  "`control = em_control(tol = )`" = c("tol", "epsilon"),
  "`control = em_control(progress = )`" = "verbose",
  "`n_obs`" = "n.obs",
  "`factors`" = "nfactors",
  "`replicates`" = c("nboot", "R"),
  "`h`" = "n.ahead"
)

# Others have no counterpart, since there is no choice to make.
peer_remarks <- c(
  na.rm = "Rows with missing responses are always used.",
  na.action = "Rows with missing responses are always used.",
  calc.se = "Standard errors are worked out when they are first needed.",
  graphs = "Use `plot()` on the fit.",
  scores = "Use `predict(fit, type = \"scores\")`."
)

# And some ask for models that cannot be fitted.
peer_models <- list(
  "chains in continuous time" = c(
    "qmatrix", "gen.inits", "obstype", "exacttimes", "deathexact", "continuous",
    "continuous_time", "ctmc"
  ),
  "dwell times that are not geometric (semi-Markov chains)" = c(
    "dwell", "dwell_time", "dwell_times", "sojourn", "sojourn.distribution",
    "semi_markov", "duration"
  ),
  "ordinal factor analysis" = c("ordered", "ordinal", "polychoric", "itemtype"),
  "delayed entry" = c("entry", "delayed_entry", "truncation")
)

refuse_peer_models <- function(names) {
  for (model in names(peer_models)) {
    asked <- intersect(names, peer_models[[model]])
    if (length(asked) > 0) {
      fail(
        c("argument", "unsupported"), "There is no argument ", code(asked[1]),
        ": ", model, " cannot be fitted.",
        hint = limits_hint
      )
    }
  }
}

# A sentence on each of the `names` that is another package's; or NULL.
peer_hint <- function(names) {
  ours <- rep(
    names(peer_arguments), lengths(peer_arguments)
  )[match(names, unlist(peer_arguments))]
  hints <- ifelse(
    is.na(ours), peer_remarks[names],
    paste0("In place of ", code(names), ", use ", ours, ".")
  )
  if (any(!is.na(hints))) paste(hints[!is.na(hints)], collapse = " ")
}
