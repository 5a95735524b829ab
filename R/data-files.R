# The marks that a misread file leaves on a data frame.

check_misread <- function(data) {
  if (!is.data.frame(data) || nrow(data) == 0 || ncol(data) == 0) {
    return(invisible(data))
  }
  signs <- c(
    if (ncol(data) == 1) c(misread_separator, misread_decimals), misread_title
  )
  for (sign in signs) {
    found <- sign(data)
    if (!is.null(found)) {
      fail(
        "file", "The data look like a misread file: ", found[1], ".",
        hint = found[2]
      )
    }
  }
  invisible(data)
}

first_text <- function(x) if (is_text(x)) as.character(utils::head(x, 20))

# Row names that `read.csv()` took from the file, since its header had a field
# less.
file_row_names <- function(data) {
  names <- .row_names_info(data, 0L)
  if (is.character(names)) utils::head(names, 20)
}

misread_separator <- function(data) {
  cells <- first_text(data[[1]])
  names <- file_row_names(data)
  # The decimal commas of a line split it between the row name and the column.
  if (!is.null(names) && (is.integer(data[[1]]) || !is.null(cells))) {
    cells <- paste0(names, ",", utils::head(data[[1]], 20))
  }
  cells <- cells[!matches(cells, "^[;[:space:]]*$")]
  for (mark in c(";", "\t", "|")) {
    if (length(cells) > 0 &&
      all(grepl(mark, cells, fixed = TRUE, useBytes = TRUE))) {
      return(c(
        paste("its one column holds whole lines, such as", quoted(cells[1])),
        paste0(
          "Read it with `",
          if (mark == ";") "read.csv2()" else paste0("sep = ", deparse(mark)),
          "`."
        )
      ))
    }
  }
}

misread_decimals <- function(data) {
  names <- file_row_names(data)
  x <- data[[1]]
  if (is.integer(x) && length(names) > 0 && all(matches(names, "^-?[0-9]+$")) &&
    !identical(names, as.character(seq_along(names)))) {
    c(
      paste0(
        "a decimal comma may have split ", quoted(paste0(names[1], ",", x[1])),
        " into a row name and a value"
      ),
      "Read it with `read.csv2()`; or, if it is right, remove the row names."
    )
  }
}

misread_title <- function(data) {
  if (!is_text(data[[1]])) {
    return(NULL)
  }
  first <- vapply(data, function(x) c(first_text(x), NA_character_)[1], "")
  unnamed <- ncol(data) > 1 &&
    all(matches(names(data)[-1], "^(X([.][0-9]+)?|[.]{3}[0-9]+)$"))
  shifted <- ncol(data) == 1 && !is.null(file_row_names(data)) &&
    !is.na(first) && sum(data[[1]] %in% first) == 1
  if ((unnamed && !anyNA(first)) || shifted) {
    c(
      "a title line was taken for the header, and the header for a row",
      "Read it with `skip = 1`, or as many lines as come before the header."
    )
  }
}

# Without the byte-order mark, in any of the forms that it takes in a first
# name.
clean_names <- function(names) {
  if (length(names) > 0) {
    names <- valid_text(names)
    marks <- c("\ufeff", "X.U.FEFF.", "\u00ef..", "\u00ef\u00bb\u00bf")
    for (mark in marks[which(startsWith(names[1], marks))]) {
      names[1] <- substring(names[1], nchar(mark) + 1)
    }
  }
  names
}
