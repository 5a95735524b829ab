# The forms that a Gaussian or Student family's scatter matrices can take.

covariance_forms <- c("full", "diagonal", "spherical")

# By their volume, shape and orientation. The plain ones have a word as well.
plain_codes <- c(
  EII = "spherical", VII = "spherical", EEI = "diagonal", VVI = "diagonal",
  EEE = "full", VVV = "full", E = "full", V = "full"
)
covariance_codes <- c(
  "EII", "VII", "EEI", "VEI", "EVI", "VVI", "EEE", "VEE", "EVE", "VVE", "EEV",
  "VEV", "EVV", "VVV"
)

check_covariance <- function(covariance) {
  codes <- c(covariance_codes, "E", "V")
  check_choice(
    covariance, "covariance", c(covariance_forms, codes),
    foreign = substr(codes, 1, 2)
  )
}

check_form <- function(covariance, shared, pairs = NULL, tie = NULL) {
  if (!is.null(pairs) || !is.null(tie)) {
    return(check_pattern_form(check_form(covariance, shared), pairs, tie))
  }
  form <- list(
    covariance = check_covariance(covariance),
    shared = check_flag(shared, "shared")
  )
  code <- form$covariance
  if (code %in% covariance_forms) {
    return(form)
  }
  equal <- !grepl("V", code, fixed = TRUE)
  if (form$shared && !equal) {
    fail(
      "argument", "The form ", quoted(code),
      " varies between components, so it cannot be `shared`."
    )
  }
  if (code %in% names(plain_codes)) code <- plain_codes[[code]]
  list(covariance = code, shared = equal)
}

# A full form with restrictions on its correlations.
check_pattern_form <- function(form, pairs, tie) {
  if (!form$covariance %in% c("full", if (!is.null(pairs)) "diagonal")) {
    fail(
      "argument", "`pairs` and `tie` are for a full covariance, not ",
      quoted(form$covariance), "."
    )
  }
  sets <- if (is.character(pairs)) list(pairs) else pairs
  is_set <- function(x) is.character(x) && length(unique(x)) > 1
  if (!is.null(sets) && !(is.list(sets) && all(vapply(sets, is_set, NA)))) {
    refuse_argument("pairs", "a list of vectors of two or more names", pairs)
  }
  form$covariance <- "full"
  form$pairs <- unname(sets)
  form$tie <- unlist(lapply(tie, check_choice, "tie", c("pairs", "components")))
  form
}

# Whether each pair of a term's responses may be correlated.
free_pairs <- function(term) {
  sets <- term$family$args[["pairs"]] %||% list(term$variables)
  pairs <- upper_pairs(length(term$variables))
  Reduce(`|`, lapply(sets, function(set) {
    own <- term$variables %in% set
    own[pairs[, 1]] & own[pairs[, 2]]
  }), logical(nrow(pairs)))
}

check_pairs <- function(term) {
  unknown <- setdiff(unlist(term$family$args[["pairs"]]), term$variables)
  if (length(unknown) > 0) {
    fail(
      "family", "`pairs` names ", enumerate(code(unknown)),
      ", but the responses that are modelled together are ",
      enumerate(code(term$variables), 12), "."
    )
  }
}

# "full", "diagonal" or "spherical": what one of the form's matrices is like.
matrix_kind <- function(covariance) {
  if (covariance %in% covariance_forms) {
    covariance
  } else if (endsWith(covariance, "I")) {
    "diagonal"
  } else {
    "full"
  }
}

has_form <- function(term) rlang::is_string(term$family$args[["covariance"]])

is_correlated <- function(term) {
  length(term$variables) > 1 && has_form(term) &&
    matrix_kind(term$family$args$covariance) == "full"
}

# The rows that determine a component, less two.
term_rank <- function(term) {
  if (is_correlated(term)) length(term$variables) else 1
}

# A term's `covariance` as a word and whether it is `shared`, with its `code` if
# that says more. With one component or one response, it never does.
term_form <- function(term, k) {
  form <- term$family$args[c("covariance", "shared")]
  code <- form$covariance
  if (code %in% covariance_forms) {
    return(form)
  }
  several <- length(term$variables) > 1
  list(
    covariance = matrix_kind(code), shared = !several && startsWith(code, "E"),
    code = if (several && k > 1) code
  )
}

# The arguments of plainer forms, whose fits are good starts.
simpler_forms <- function(term) {
  if (!has_form(term)) {
    return(list())
  }
  args <- term$family$args
  args[c("pairs", "tie")] <- NULL
  plain <- replace(args, "covariance", matrix_kind(args$covariance))
  other <- if (identical(plain, args) && is_correlated(term)) {
    replace(args, "covariance", "diagonal")
  } else {
    plain
  }
  forms <- list(replace(plain, "shared", TRUE), other)
  Filter(function(form) !identical(form, args), forms)
}

describe_form <- function(term) {
  form <- term_form(term, 2)
  if (!is.null(form$code)) {
    words <- c(E = "equal", V = "varying")[strsplit(form$code, "")[[1]]]
    words <- paste(words, c("volume", "shape", "orientation"))
    if (endsWith(form$code, "I")) words[3] <- "no correlations"
    return(paste0(form$code, " (", toString(words), ")"))
  }
  several <- length(term$variables) > 1
  tied <- term$family$args[["tie"]]
  c(
    if (form$shared) "shared",
    if (several) paste(form$covariance, "covariance"),
    if (!several && form$shared) "variance",
    if (several && !is.null(term$family$args[["pairs"]])) {
      paste("of", counted(sum(free_pairs(term)), "pair"))
    },
    if (several && length(tied) > 0) {
      paste("with correlations equal across", enumerate(tied))
    }
  )
}
