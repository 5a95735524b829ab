# The pieces of messages and labels.

code <- function(x) paste0("`", x, "`")

quoted <- function(x) paste0("\"", x, "\"")

enumerate <- function(x, most = 6, last = "and") {
  if (length(x) > most) {
    x <- c(x[seq_len(most - 1)], paste(length(x) - most + 1, "more"))
  }
  if (length(x) < 2) {
    return(as.character(x))
  }
  paste(paste(x[-length(x)], collapse = ", "), last, x[length(x)])
}

format_count <- function(n) format(n, big.mark = ",", scientific = FALSE)

counted <- function(n, one, many = paste0(one, "s")) {
  paste(format_count(n), if (n == 1) one else many)
}

# What an argument turned out to be, for the end of a message.
found <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) quoted(x) else format(x)
  } else {
    paste0(
      if (grepl("^[aeiou]", class(x)[1])) "an " else "a ", class(x)[1],
      " of length ", length(x)
    )
  }
}

percent <- function(p) {
  paste(format(100 * p, trim = TRUE, scientific = FALSE, digits = 3), "%")
}

squeeze <- function(x) gsub(" ", "", x, fixed = TRUE, useBytes = TRUE)

matches <- function(x, pattern) {
  grepl(pattern, x, ignore.case = TRUE, useBytes = TRUE)
}

# Two sentences as one.
join_sentences <- function(first, second) {
  paste0(sub("[.]$", "; ", first), lower_first(second))
}

lower_first <- function(text) {
  sub("^(?!Laplace)([A-Z])(?![A-Z])", "\\L\\1", text, perl = TRUE)
}

# To a whole number, or to one digit if that would be 0 or 100.
in_percent <- function(share) {
  rounded <- round(100 * share)
  if (rounded == 0) rounded <- signif(100 * share, 1)
  if (rounded == 100) rounded <- 100 - signif(100 * (1 - share), 1)
  paste0(format(rounded, scientific = FALSE), "%")
}

upper_first <- function(text) sub("^(.)", "\\U\\1", text, perl = TRUE)

# Each text in at most `most` characters, with dots for what is left out of its
# middle. Texts that would then be alike keep the stretch in which they differ,
# or failing that their length.
shortened <- function(text, most) {
  size <- nchar(text)
  most <- rep_len(most, length(text))
  head <- ceiling((most - 2) * 0.6)
  tail <- substring(text, size - most + head + 3)
  short <- ifelse(size > most, paste0(substr(text, 1, head), "..", tail), text)
  clashes <- function() unique(short[duplicated(short) & !duplicated(text)])
  for (alike in clashes()) {
    own <- which(short == alike)
    at <- Position(
      function(n) length(unique(substr(text[own], 1, n))) > 1,
      seq_len(max(size[own]))
    )
    part <- (most[own] - 4) %/% 3
    short[own] <- paste0(
      substr(text[own], 1, part), "..", substr(text[own], at, at + part - 1),
      "..",
      substring(text[own], size[own] - part + 1)
    )
  }
  ifelse(short %in% clashes(), text, short)
}

# The columns of the console that print() needs for a matrix of text. It
# leaves the last one empty.
table_width <- function(cells) {
  widths <- nchar(rbind(colnames(cells), cells), "width")
  max(0, nchar(rownames(cells), "width")) + sum(apply(widths, 2, max) + 1) + 1
}

# The columns that a matrix of text leaves for the names of its rows.
label_room <- function(cells) {
  getOption("width") - table_width(`rownames<-`(cells, NULL))
}

# The matrix with those names, shortened to fit.
with_row_labels <- function(cells, labels = rownames(cells)) {
  `rownames<-`(cells, shortened(labels, max(label_room(cells), 20)))
}

# After an empty line.
write_sentences <- function(lines) {
  writeLines(c("", strwrap(lines, getOption("width"), exdent = 2)))
}
