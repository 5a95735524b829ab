# Whether some fits' likelihoods or evidences are densities of the same values.

# The `values` that a fit explains, in brief, and how many first values of each
# sequence it takes as `given`. Those count as explained if the start has a
# prior, and that is to count.
explained_data <- function(fit, by_prior = TRUE) {
  totals <- unlist(lapply(fit$model$terms, function(term) {
    # Categories are compared by name, since their codes are arbitrary.
    if (is_discrete(term)) {
      return(term$variables)
    }
    own <- term$summary
    if (holds_rows(fit$frame)) own <- summarise_term(term, fit$frame)
    # The further totals tell how the values are censored.
    signif(c(own$mean, if (isTRUE(term$censored)) own$totals), 8)
  }))
  traits <- model_traits(fit$model)
  list(
    values = c(
      signif(fit$nobs, 10), sort(as.character(totals)),
      if (!is.null(fit$frame$known)) "labels"
    ),
    counts = if (holds_rows(fit$frame)) value_counts(fit),
    given = if (by_prior && traits$start_prior) 0 else traits$diffuse
  )
}

# How often discrete responses take each value, whatever its code.
value_counts <- function(fit) {
  names <- lapply(Filter(is_discrete, fit$model$terms), `[[`, "variables")
  counts <- lapply(fit$frame$y[unlist(names)], function(y) {
    tapply(frame_weights(fit$frame), y, sum)
  })
  counts <- signif(as.double(unlist(counts)), 8)
  sort(counts[counts > 0])
}

# A sentence on why they are not, from the explained_data() of each; or NULL.
differing_data <- function(bases) {
  differ <- function(name) {
    length(unique(Filter(Negate(is.null), lapply(bases, `[[`, name)))) > 1
  }
  if (differ("values") || differ("counts")) {
    "These fits are to different rows or responses, so they cannot be compared."
  } else if (differ("given")) {
    paste(
      "These likelihoods are conditional on different things about the first",
      "values, so they cannot be compared."
    )
  }
}
