#' @rdname em_fit
#' @export
em_parameters <- function(fit) {
  fit <- open_fit(fit)
  table <- take_rows(fit$model$table, listed_rows(fit$model$table))
  table$value <- unname(coef(fit))
  blocks <- split(
    seq_along(table$block), factor(table$block, unique(table$block))
  )
  out <- lapply(blocks[names(blocks) != "cor"], function(rows) {
    shape_block(take_rows(table, rows))
  })
  joint <- Filter(function(term) {
    length(term$variables) > 1 && !is.null(term$family$args$covariance)
  }, fit$model$terms)
  matrices <- lapply(joint, scatter_arrays, table, fit$model$k)
  if (inherits(fit, "em_custom")) {
    return(as.list(as_template(coef(fit), fit$model$user$start)))
  }
  if (inherits(fit, "em_pool")) {
    out[c("weight", "noise")] <- lapply(
      fit$sources[c("weight", "noise")], stats::setNames, fit$sources$source
    )
  }
  for (name in unique(unlist(lapply(matrices, names)))) {
    arrays <- Filter(Negate(is.null), lapply(matrices, `[[`, name))
    out[[name]] <- if (length(arrays) == 1) arrays[[1]] else arrays
  }
  out
}

# An array with a dimension for each index that the block's names have. Where
# each variable has its own details, such as levels, a list of such arrays.
shape_block <- function(rows) {
  if (any(rows$labelled) && !all(is.na(rows$detail)) &&
    rows$block[1] != "loading") {
    variables <- factor(rows$variable, unique(rows$variable))
    rows$labelled[] <- FALSE
    return(lapply(split(seq_along(variables), variables), function(at) {
      shape_block(take_rows(rows, at))
    }))
  }
  indices <- list(
    rows$component, rows$target,
    if (any(rows$labelled)) rows$variable else NA, rows$detail
  )
  indices <- Filter(function(index) !all(is.na(index)), indices)
  if (length(indices) < 2) {
    return(rows$value)
  }
  factors <- lapply(indices, function(index) {
    if (is.numeric(index)) {
      factor(index)
    } else {
      factor(index, unique(index), exclude = NULL)
    }
  })
  tapply(rows$value, factors, identity, default = 0)
}

scatter_arrays <- function(term, table, k) {
  d <- length(term$variables)
  stack <- function(make) {
    matrices <- lapply(seq_len(k), function(component) {
      own <- table$part == term$part & table$component == component
      cor <- table$value[own & table$block == "cor"]
      make(
        table$value[own & table$prior_block == "variance"],
        if (length(cor) > 0) cor
      )
    })
    array(
      unlist(matrices), c(d, d, k),
      list(term$variables, term$variables, seq_len(k))
    )
  }
  out <- list(
    stack(function(sd, cor) scatter_matrix(rep(1, d), cor)),
    stack(scatter_matrix)
  )
  names(out) <- c(
    "cor", if (term$family$name == "student") "scatter" else "covariance"
  )
  out
}
