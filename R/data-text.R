# Text that should not be taken for categories.

number_pattern <- paste0(
  "^\\s*[-+<>]?[^[:alnum:][:space:].,]{0,3}\\s*",
  "([0-9][0-9.,' ]*|[.,][0-9]+)([eE][-+]?[0-9]+)?\\s*%?\\s*$"
)

date_pattern <- "^\\s*[0-9]{1,4}([-/.])[0-9]{1,2}\\1[0-9]{1,4}([ T].*)?$"

missing_pattern <- "^\\s*(n/?a|#n/a|nan|null|none|missing|[-.?]+)\\s*$"

# With `declared`, the user has said that these are categories.
check_text <- function(x, name, declared = FALSE) {
  values <- find_levels(x)
  many <- length(values) > 12
  if (!declared && (many || !is.factor(x))) {
    check_not_numbers(x, name, values, many)
  }
  seen <- length(x) - if (anyNA(x)) sum(is.na(x)) else 0
  one_each <- length(values) == seen && seen > 5 && !declared
  if (one_each || (length(values) > 20 && length(values) > seen / 2)) {
    refuse_value(
      "column", name, x, !is.na(x),
      paste("and", length(values), "different values in", seen, "rows"),
      "Identifiers and free text are not categories. Leave the column out."
    )
  }
  check_limit(length(values), "levels", paste("levels of", code(name)))
  warn_similar_levels(values, name)
}

check_not_numbers <- function(x, name, values, many) {
  dates <- matches(values, date_pattern)
  if (length(values) > 0 && all(dates)) {
    refuse_value(
      "column", name, x, !is.na(x), "which is a date",
      "Leave the column out, or convert it to a number or a factor."
    )
  }
  numbers <- matches(values, number_pattern)
  codes <- matches(values, "^\\s*-?[0-9]+\\s*$")
  gaps <- matches(values, missing_pattern)
  # A few whole numbers, as text, are ordinary category codes.
  suspect <- many || any(numbers & !codes) || (any(gaps) && all(numbers | gaps))
  if (suspect && sum(numbers) >= max(1, sum(!gaps) * 0.7)) {
    odd <- values[!matches(values, "^\\s*[-+]?[0-9]*[.]?[0-9]+\\s*$")]
    refuse_value(
      "text", name, x, x %in% c(odd, values)[1], "and holds numbers as text",
      paste(
        "Convert it to numbers, or read the file with `dec = \",\"` or",
        "`na.strings`. If these are categories, use `family = \"categorical\"`."
      )
    )
  }
}

# Text without case, Unicode form, stray spaces, and the punctuation at its ends
# or between its words. Signs, as in "A+" and "-1", tell levels apart.
fold_text <- function(values) {
  folded <- utf8::utf8_normalize(
    iconv(enc2utf8(values), "UTF-8", "UTF-8", sub = "byte"), map_case = TRUE,
    map_compat = TRUE, map_quote = TRUE, remove_ignorable = TRUE
  )
  folded <- gsub("^[\\s'\"]+|[\\s.,;:!'\"]+$", "", folded, perl = TRUE)
  folded <- gsub("(?<=[a-z])[\\s_.-]+(?=[a-z])|\\s+", " ", folded, perl = TRUE)
  ifelse(nzchar(folded), folded, values)
}

warn_similar_levels <- function(values, name) {
  folded <- fold_text(values)
  similar <- folded %in% folded[duplicated(folded)]
  if (any(similar)) {
    caution(
      "levels", "Column ", code(name), " has the levels ",
      enumerate(quoted(values[similar][order(folded[similar])]), 10),
      ", which differ only in case or spaces, punctuation or Unicode form.",
      hint = "They are kept apart. Recode them if they mean the same."
    )
  }
}
