# One column of values: its type, its levels, and how to complain of it.

is_column <- function(x) {
  inherits(x, "POSIXlt") || (is.atomic(x) && !is.null(x) && length(dim(x)) < 2)
}

is_text <- function(x) is.character(x) || is.factor(x)

# Strips the classes that only dress up numbers. Factors and dates keep theirs.
plain_column <- function(x) {
  if (is.null(attributes(x)) || inherits(x, c("factor", "Date", "POSIXt"))) {
    return(x)
  }
  if (inherits(x, "integer64")) {
    return(integer64_to_double(x))
  }
  values <- as.vector(unclass(x))
  # SPSS files mark some values as missing.
  range <- attr(x, "na_range", exact = TRUE) %||% c(Inf, -Inf)
  if (inherits(x, "haven_labelled_spss")) {
    marked <- values %in% attr(x, "na_values", exact = TRUE)
    values[marked | (values >= range[1] & values <= range[2])] <- NA
  }
  values
}

# bit64 keeps each integer in the bits of a double, and need not be loaded.
integer64_to_double <- function(x) {
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  words <- matrix(nrow = 4, readBin(
    bytes, "integer", 4 * length(x), size = 2, signed = FALSE, endian = "little"
  ))
  top <- words[4, ] - 65536 * (words[4, ] >= 32768)
  values <- ((top * 65536 + words[3, ]) * 65536 + words[2, ]) * 65536 +
    words[1, ]
  replace(values, top == -32768 & colSums(words) == 32768, NA)
}

# Text in an unknown encoding is taken as Latin-1, in which any bytes are valid.
valid_text <- function(x) {
  if (is.factor(x)) {
    levels(x) <- valid_text(levels(x))
  } else if (is.character(x) && !all(validEnc(x))) {
    bad <- !validEnc(x)
    x[bad] <- iconv(x[bad], "latin1", "UTF-8")
  }
  x
}

# Empty cells of text are missing.
blank_to_missing <- function(x) {
  if (!is_text(x)) {
    return(x)
  }
  values <- if (is.factor(x)) levels(x) else unique(x)
  if (!all(validEnc(values))) x <- valid_text(x)
  blank <- values[grepl("^\\s*$", values, useBytes = TRUE)]
  if (length(blank) > 0) x[x %in% blank] <- NA
  x
}

clean_covariate <- function(x) {
  if (is_column(x)) {
    blank_to_missing(plain_column(x))
  } else if (is_series(x)) {
    matrix(unclass(x), nrow(x), dimnames = list(NULL, colnames(x)))
  } else {
    with_marked_gaps(x)
  }
}

refuse_column <- function(cause, name, ..., hint = NULL) {
  fail(cause, "Column ", code(name), " ", ..., ".", hint = hint)
}

# Names the first row at which `bad` holds.
refuse_value <- function(cause, name, x, bad, why, hint = NULL) {
  row <- if (is.logical(bad)) which(bad)[1] else bad
  value <- if (is.numeric(x)) format(x[row], digits = 10) else quoted(x[row])
  refuse_column(
    c(cause, "row"), name, "has ", value, " in row ", row, ", ", why,
    hint = hint
  )
}

check_lengths <- function(columns, n) {
  sizes <- vapply(columns, NROW, 0)
  if (any(sizes != n)) {
    at <- which(sizes != n)[1]
    fail(
      "length", code(names(columns)[at]), " has ", counted(sizes[at], "value"),
      ", but the responses have ", counted(n, "row"), "."
    )
  }
}

# Small whole numbers are counted, which is much faster than hashing them.
distinct <- function(x) {
  if (is.integer(x)) {
    counts <- tabulate(x, 100)
    if (sum(counts) == length(x)) {
      return(which(counts > 0))
    }
  }
  unique(x)
}

# Numbers that `as.character()` would run together keep all their digits.
level_text <- function(values) {
  text <- as.character(values)
  if (is.double(values) && !is.object(values)) {
    long <- which(abs(values) >= 1e15 & values != as.double(text))
    text[long] <- sprintf("%.17g", values[long])
  }
  text
}

# The levels that occur, in a factor's order or else in that of the C locale.
find_levels <- function(x) {
  if (is.factor(x)) {
    return(levels(x)[tabulate(x, nlevels(x)) > 0 & !is.na(levels(x))])
  }
  values <- distinct(x)
  keys <- if (is.character(x)) enc2utf8(values) else values
  unique(level_text(values[order(keys, na.last = NA, method = "radix")]))
}

typical_value <- function(x) {
  if (length(dim(x)) == 2) {
    rbind(colMeans(x, na.rm = TRUE))
  } else if (is_continuous(x)) {
    mean(x, na.rm = TRUE)
  } else {
    seen <- x[!is.na(x)]
    seen[which.max(tabulate(match(seen, seen)))]
  }
}

# Few distinct numbers may be levels, as in `factor(x)`.
is_continuous <- function(x) {
  !is_text(x) && !is.logical(x) && length(unique(x)) > 12
}

# The places of some values among levels. R writes 1e5 in two ways, as it is an
# integer or a double, and both are one level.
match_levels <- function(values, levels) {
  written_out <- function(text) {
    powers <- which(matches(text, "^-?[0-9.]+e[+][01][0-9]$"))
    replace(text, powers, sprintf("%.17g", as.double(text[powers])))
  }
  text <- level_text(values)
  at <- match(text, levels)
  lost <- which(is.na(at) & !is.na(text))
  if (length(lost) > 0) {
    at[lost] <- match(written_out(text[lost]), written_out(levels))
  }
  at
}

is_series <- function(x) inherits(x, c("ts", "zoo"))

# A column in its own class, or a table of them, with `NA` for the values that
# are marked as missing, and with arithmetic that does not round.
with_marked_gaps <- function(x) {
  marked <- function(own) inherits(own, c("integer64", "haven_labelled_spss"))
  if (is.data.frame(x) && any(vapply(x, marked, NA))) {
    as_table(lapply(x, with_marked_gaps))
  } else if (marked(x)) {
    `attributes<-`(plain_column(x), if (is_dressed(x)) attributes(x))
  } else {
    x
  }
}

# `data`, with such columns for all that a call uses.
marked_scope <- function(expr, data, env) {
  data <- as.list(data)
  for (name in if (is.call(expr)) variables_of(expr)) {
    x <- data[[name]] %||% get0(name, env)
    if (is.object(x)) data[[name]] <- with_marked_gaps(x)
  }
  data
}

# Every expression of the user's is evaluated on its rows here.
evaluate <- function(expr, data, env) {
  eval(expr, marked_scope(expr, data, env), env)
}

# Whether a column has a class that it loses on its way into a model.
is_dressed <- function(x) {
  is.object(x) && is.atomic(x) && (is_column(x) || is_series(x)) &&
    !inherits(x, c("factor", "Date", "POSIXt", "integer64"))
}
