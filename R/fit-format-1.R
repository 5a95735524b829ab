# Fits saved in format 1, which held the whole parameter table and every matrix
# that had been computed. Their working scale is the present one.

migrate_format_1 <- function(old) {
  fit <- old
  fit$format <- 2L
  fit$problem <- old$model$problem
  fit$tally <- NULL
  fit$model <- migrate_model_1(old$model)
  if (!is.null(old$frame)) fit$frame <- migrate_frame_1(old$frame, fit$model)
  if (!is.null(old$unfitted)) fit$unfitted <- migrate_frame_1(old$unfitted)
  # A renumbered fit had its `known` as the new numbers.
  if (is.numeric(old$inputs$known) && !is.null(old$labels) &&
    !identical(old$labels, known_labels(old$inputs$known, old$model$k))) {
    fit$inputs$known <- structure(
      old$labels[old$inputs$known], components = old$labels
    )
  }
  if (!is.null(old$na.action)) class(fit$na.action) <- "exclude"
  fit$model$n_units <- old$model$sequences %||% old$nobs
  # The user's copy stays in format 1, so its cache keeps what takes time here.
  kept <- old$cache$format_2
  if (!identical(kept$theta, old$theta)) {
    parameters <- complete_model(fit$model, fit$inputs)$parameters
    kept <- old$cache$format_2 <- list(
      theta = old$theta, cache = migrate_cache_1(old),
      estimates = estimates_at(parameters, old$theta)$value[parameters$listed],
      optima = lapply(old$optima, listed_values, parameters = parameters)
    )
  }
  fit[names(kept)] <- kept
  fit
}

migrate_model_1 <- function(old) {
  kinds <- list(
    mixture = c("mixture", "composed"), hmm = c("hmm", "composed"),
    factor = c("factor", "mixture", "composed"), pool = "pool",
    custom = "custom"
  )
  model <- new_model(kinds[[old$structure]], old$k)
  same <- setdiff(names(old), c(
    "table", "blocks", "problem", "sequences", "yardstick_cap", "unit"
  ))
  model[same] <- old[same]
  model$metric_cap <- old$yardstick_cap
  model$magnitude <- old[["unit"]]
  if (old$structure == "pool") {
    model[c("centre", "spread")] <- old$table[c("neutral", "unit")]
  }
  model$terms <- if (!is.null(old$terms)) lapply(old$terms, migrate_term_1)
  model
}

migrate_term_1 <- function(term) {
  term$companions <- term$failures
  term$summary$totals <- c(trials = term$summary$trials)
  term$summary$trials <- NULL
  term[setdiff(names(term), c("failures", "part"))]
}

migrate_frame_1 <- function(old, model = NULL) {
  frame <- old[setdiff(names(old), c("size", "sequence", "source"))]
  if (!is.null(old[["size"]])) {
    frame$extra <- lapply(old[["size"]], function(size) list(trials = size))
  }
  if (identical(model$structure, "hmm")) {
    frame$unit <- old$sequence %||% rep(1L, frame_size(old))
  }
  if (is.null(old$source)) frame else group_sources(frame, old$source)
}

# The results that might not be had again.
migrate_cache_1 <- function(old) {
  cache <- new.env(parent = emptyenv())
  if (identical(old$cache$theta, old$theta)) {
    outside <- !is.null(old$shards) || old$model$structure == "custom" ||
      any(vapply(old$model$terms, function(term) {
        term$family$name %in% c("custom", "natural")
      }, NA))
    wanted <- c("statistics", if (outside) "information")
    for (name in intersect(wanted, ls(old$cache))) {
      cache[[name]] <- list(theta = old$theta, value = old$cache[[name]])
    }
  }
  cache
}
