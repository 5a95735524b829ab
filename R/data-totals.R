# The variance of a total over a frame's rows. `x` has a column for each
# quantity.

# With units that are drawn independently. With `by_row`, the rows of a sequence
# are uncorrelated too, as its scores are.
independent_variance <- function(x, frame, by_row = FALSE) {
  if (by_row && is_serial(frame)) {
    cross_products(x * sqrt(frame_weights(frame)))
  } else {
    cross_products(unit_sums(x, frame) * sqrt(unit_weights(frame)))
  }
}

# With clusters that are drawn with replacement within strata. `design` has any
# `cluster` and `strata`, with a value for each row of the input. Without
# clusters the units serve, and a frequency stands for that many of them. Its
# attribute "df" has the degrees of freedom.
design_variance <- function(x, frame, design = list()) {
  rows <- input_rows(frame)
  units <- unit_keys(frame)
  weights <- frame_weights(frame)
  # Rows that were sampled but could not be fitted stay in the design.
  left <- frame$ledger$left
  if (is_survey(frame) && !is.null(left)) {
    left$ledger <- frame$ledger
    placed <- lapply(design, function(own) !is.na(own[left$row]))
    left <- subset_frame(left, Reduce(`&`, placed, !logical(frame_size(left))))
    rows <- c(rows, left$row)
    units <- join_values(list(units, unit_keys(left)))
    weights <- c(weights, numeric(frame_size(left)))
    x <- rbind(x, matrix(0, frame_size(left), ncol(x)))
  }
  design <- lapply(design, `[`, rows)
  stratum <- row_ids(list(design$strata %||% numeric(length(rows))))
  cluster <- row_ids(list(stratum, design$cluster %||% units))
  first <- !duplicated(cluster)
  counted <- is.null(design$cluster) && !is_survey(frame)
  copies <- if (counted) weights[first] else rep(1, sum(first))
  totals <- rowsum(x * if (counted) 1 else weights, cluster)
  stratum <- stratum[first]
  sizes <- as.vector(rowsum(copies, stratum))[stratum]
  if (any(sizes <= 1)) {
    fail(
      "design", "There is only one cluster",
      if (!is.null(design$strata)) {
        paste(" in the stratum", quoted(design$strata[first][sizes <= 1][1]))
      }, ", which shows no variance.",
      hint = if (!is.null(design$strata)) "Merge it with a stratum like it."
    )
  }
  means <- rowsum(totals * copies, stratum)[stratum, , drop = FALSE] / sizes
  structure(
    cross_products((totals - means) * sqrt(copies * sizes / (sizes - 1))),
    df = sum(copies) - max(stratum)
  )
}

# A column of a design, checked against the frame.
read_design_column <- function(x, name, frame) {
  if (!is_column(x)) refuse_argument(name, "a vector or a formula", x)
  x <- clean_labels(x)
  own <- from_input(x, frame, name)
  if (anyNA(own)) {
    refuse_value(
      "value", name, x, min(input_rows(frame)[is.na(own)]),
      "but each row needs one"
    )
  }
  if (is_grouped(frame)) {
    check_within_units(frame, row_ids(list(own)), code(name), "design")
  }
  x
}

# Each given row's weighted part of a total, in the input's order.
row_totals <- function(x, frame) {
  unname(rowsum(weigh(x, frame), input_rows(frame)))
}

# A frame of terms that stand for some rows of another, such as the cases that
# were held out. Terms with one `id` are not independent.
term_frame <- function(frame, id, weights) {
  terms <- new_frame(length(id), survey = is_survey(frame))
  c(terms, list(id = id, weights = weights))
}

# The weighted mean of a value for each row, and its standard error.
mean_and_error <- function(x, frame) {
  mean <- weighted_means(x, frame)
  variance <- tryCatch(
    c(design_variance(cbind(x - mean), frame)),
    emlaplace_error_design = function(e) NA_real_
  )
  c(mean, sqrt(variance) / sum(frame_weights(frame)))
}
