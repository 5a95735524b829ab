# A component for outliers, which is uniform on a box. A model's `outliers` has
#   centre, edges  that box, with an edge in each row
#   ends           in two columns, the range of each response by itself
#   log_volume
#   estimated      whether the volume came from the data

check_outliers <- function(outliers) {
  if (!isTRUE(outliers) && !isFALSE(outliers) &&
    !(is_number(outliers) && outliers > 0)) {
    refuse_argument("outliers", "TRUE, FALSE or a positive volume", outliers)
  }
  outliers
}

# With `volume = TRUE`, the smaller of the boxes that hold the rows along the
# responses and, given a `frame`, along their principal axes.
outlier_box <- function(model, frame = NULL, volume = TRUE) {
  ends <- do.call(rbind, lapply(model$terms, function(term) {
    `rownames<-`(cbind(term$summary$min, term$summary$max), term$variables)
  }))[model$variables, , drop = FALSE]
  widths <- ends[, 2] - ends[, 1]
  if (!isTRUE(volume)) {
    widths <- widths * exp(log(volume) / length(widths) - mean(log(widths)))
    ends[] <- rowMeans(ends) + widths %o% c(-0.5, 0.5)
  }
  box <- list(
    centre = rowMeans(ends), edges = diag(widths, length(widths)),
    log_volume = sum(log(widths))
  )
  turned <- if (isTRUE(volume) && length(frame$y) > 1) principal_box(frame)
  if (isTRUE(turned$log_volume < box$log_volume)) box <- turned
  c(box, list(ends = ends, estimated = isTRUE(volume)))
}

principal_box <- function(frame) {
  y <- bind_columns(frame$y)
  used <- frame_weights(frame) > 0 & stats::complete.cases(y)
  if (sum(used) <= 2 * ncol(y)) {
    return(NULL)
  }
  y <- y[used, , drop = FALSE]
  covariance <- stats::cov.wt(y, frame_weights(frame)[used], method = "ML")$cov
  axes <- eigen(covariance, symmetric = TRUE)$vectors
  ends <- apply(y %*% axes, 2, range)
  list(
    centre = drop(axes %*% colMeans(ends)), edges = t(axes) * drop(diff(ends)),
    log_volume = sum(log(diff(ends)))
  )
}

learn_outliers <- function(model, frame, inputs) {
  discrete <- setdiff(model$variables, continuous_variables(model))
  if (length(discrete) > 0) {
    refuse_column(
      "argument", discrete[1], "is discrete, and `outliers` needs continuous",
      " responses"
    )
  }
  if (isTRUE(inputs$outliers) && (any_shards(inputs$x, inputs$data))) {
    fail("argument", "With shards, give `outliers` as a volume.")
  }
  if (any(vapply(model$terms, function(term) isTRUE(term$censored), NA))) {
    fail("argument", "`outliers` cannot go with a censored response.")
  }
  for (term in model$terms) check_spread(term)
  outlier_box(model, frame, inputs$outliers)
}

# A row with gaps is uniform on the ranges of the responses that it has.
outlier_log_density <- function(box, frame) {
  if (!anyNA(frame$y, recursive = TRUE)) {
    return(rep(-box$log_volume, frame_size(frame)))
  }
  seen <- !is.na(bind_columns(frame$y))
  logs <- drop(seen %*% log(box$ends[, 2] - box$ends[, 1]))
  -replace(logs, rowSums(!seen) == 0, box$log_volume)
}

# As response_in() gives it.
outlier_response <- function(model, variable) {
  ends <- unname(model$outliers$ends[variable, ])
  family <- list(
    support = "real", mean = function(p) mean(ends),
    density = function(y, p) stats::dunif(y, ends[1], ends[2]),
    cdf = function(y, p, ...) stats::punif(y, ends[1], ends[2], ...)
  )
  if (term_of(model, variable)$family$support == "angle") {
    family <- uniform_arc(ends[1], min(diff(ends), 2 * pi))
  }
  list(p = list(), family = family)
}

# Like the families of angles, it has a complex mean and starts at -pi.
uniform_arc <- function(from, width) {
  passed <- function(y) {
    (y - from) %/% (2 * pi) + pmin((y - from) %% (2 * pi) / width, 1)
  }
  list(
    support = "angle",
    mean = function(p) diff(exp(1i * (from + c(0, width)))) / (1i * width),
    density = function(y, p) ((y - from) %% (2 * pi) <= width) / width,
    cdf = function(y, p, ...) {
      tabled_cdf(pmin(pmax(passed(wrap_angle(y)) - passed(-pi), 0), 1), ...)
    }
  )
}

draw_outliers <- function(box, n) {
  d <- length(box$centre)
  y <- matrix(stats::runif(n * d, -0.5, 0.5), n) %*% box$edges
  stats::setNames(
    lapply(seq_len(d), function(j) y[, j] + box$centre[j]), rownames(box$ends)
  )
}

# For starts: each row's rank, from 0 to 1, in the distance to its near
# neighbours among a few hundred.
isolation_ranks <- function(x) {
  x <- as.matrix(x)
  others <- x[scattered(nrow(x), 400), , drop = FALSE]
  squares <- rowSums(others^2) - 2 * tcrossprod(others, x)
  near <- min(5, nrow(others))
  reach <- apply(squares, 2, function(own) sort.int(own, partial = near)[near])
  rank(reach + rowSums(x^2), ties.method = "first") / nrow(x)
}
