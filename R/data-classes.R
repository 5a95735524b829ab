# Objects with a class, whose cells need not be what they seem.

# The classes whose cells are plain values.
plain_classes <- c(
  "factor", "Date", "POSIXt", "difftime", "integer64", "AsIs", "ts", "zoo",
  "irts", "timeSeries", "labelled", "haven_labelled", "avector", "units",
  "noquote", "glue", "poly", "basis", "loadings", "numeric", "double",
  "integer", "matrix", "array", "character", "logical"
)

# What to do with the classes that are met most often.
class_hints <- c(
  Surv = "Only a response can be censored.",
  stslist = "Give it to `em_hmm()` or `em_sequences()`.",
  dist = "Give the rows that the distances came from.",
  Period = "Convert it with `as.numeric()`."
)

check_class <- function(x, name) {
  special <- intersect(class(x), names(class_hints))
  if (length(special) > 0 || !is_understood(x)) {
    fail(
      "class", code(name), " has the class ", quoted(c(special, class(x))[1]),
      ", whose cells cannot be taken as plain values.",
      hint = c(
        unname(class_hints[special]),
        "If they are plain values, pass them through `unclass()`."
      )[1]
    )
  }
  check_angle_units(x, name)
  if (is_inexact(x)) {
    refuse_column(
      "value", name, "has integers past 2^53, which doubles cannot tell apart",
      hint = "Leave it out, or convert it to text or to doubles yourself."
    )
  }
}

is_understood <- function(x) {
  !is.object(x) || !is.atomic(x) || inherits(x, c(plain_classes, "circular"))
}

check_angle_units <- function(x, name) {
  units <- attr(x, "circularp", exact = TRUE)$units %||% "radians"
  if (units != "radians") {
    refuse_column(
      "class", name, "holds angles in ", units,
      hint = "Convert them to radians."
    )
  }
}

is_inexact <- function(x) {
  inherits(x, "integer64") &&
    any(abs(integer64_to_double(x)) >= 2^53, na.rm = TRUE)
}

# A column that only tells rows apart, such as `id`. Whole numbers too long to
# be printed or held exactly become text.
clean_labels <- function(x) {
  if (is_inexact(x)) {
    return(integer64_to_text(x))
  }
  x <- clean_covariate(x)
  if (is.double(x) && !is.object(x) && any(abs(x) >= 1e15, na.rm = TRUE)) {
    x <- ifelse(is.na(x), NA_character_, sprintf("%.17g", x))
  }
  x
}

integer64_to_text <- function(x) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    fail("class", "Reading 64-bit integers as labels needs the bit64 package.")
  }
  as.character(x)
}

# A new column in the units, or with the levels, of the `old` one that was
# fitted.
in_fitted_units <- function(new, old, name) {
  if (is.factor(old) && is_text(new) && is_column(new) &&
    !identical(levels(new), levels(old))) {
    levels <- union(levels(old), levels(new) %||% find_levels(new))
    return(factor(new, levels, ordered = is.ordered(old)))
  }
  kinds <- vapply(list(new, old), time_kind, "")
  readable <- c(
    kinds[1] == kinds[2], all(is.na(new)), is_text(new),
    identical(kinds, c("numbers", "durations"))
  )
  if (!any(readable)) {
    refuse_column(
      "newdata", name, "holds ", kinds[1], ", but in the fit it held ", kinds[2]
    )
  }
  if (all(kinds == "durations")) units(new) <- units(old)
  if (inherits(new, "units") && inherits(old, "units") &&
    !identical(attr(new, "units"), attr(old, "units"))) {
    refuse_column("newdata", name, "is not in the units that were fitted")
  }
  new
}

time_kind <- function(x) {
  kinds <- c(Date = "dates", POSIXt = "times", difftime = "durations")
  unname(c(kinds[inherits(x, names(kinds), TRUE) > 0], "numbers")[1])
}

# Empty vectors like those of some variables that are dates, or have units or
# levels.
unit_prototypes <- function(variables) {
  lapply(Filter(function(x) {
    inherits(x, c("Date", "POSIXt", "difftime", "units", "factor"))
  }, variables), function(x) {
    kept <- attributes(x)[intersect(c("units", "levels"), names(attributes(x)))]
    `attributes<-`(integer(), c(kept, list(class = class(x))))
  })
}

# Columns that are to be joined, in the units of the first that has any.
in_common_units <- function(columns, name) {
  first <- Find(function(x) inherits(x, c("difftime", "units")), columns)
  if (is.null(first)) columns else lapply(columns, in_fitted_units, first, name)
}
