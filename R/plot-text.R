# Fitting text into the room that a device has for it. Lengths are in inches.

text_width <- function(text, size) {
  max(0, graphics::strwidth(text, "inches", size))
}

line_height <- function(size) {
  graphics::par("cin")[2] * graphics::par("cex") * size
}

count_lines <- function(text) {
  if (!is.character(text)) {
    return(length(text))
  }
  max(0, lengths(strsplit(text, "\n", fixed = TRUE)))
}

# Each text in lines of at most some `width`, where its spaces allow that.
wrap_text <- function(text, width, size) {
  vapply(text, function(own) {
    if (text_width(own, size) <= width) {
      return(own)
    }
    words <- strsplit(own, " ", fixed = TRUE)[[1]]
    Reduce(function(before, word) {
      joined <- paste(before, word)
      fits <- text_width(sub(".*\n", "", joined), size) <= width
      if (fits) joined else paste0(before, "\n", word)
    }, words)
  }, "", USE.NAMES = FALSE)
}

# The `text` and its `size`, within a width and a number of `lines`. It is
# wrapped, then made smaller, and last of all shortened.
fit_text <- function(text, width, size, lines = 1, least = 0.7 * size) {
  if (!is.character(text)) {
    return(list(text = text, size = size))
  }
  for (size in seq(size, min(size, least), length.out = 5)) {
    own <- if (lines > 1) wrap_text(text, width, size) else text
    if (text_width(own, size) <= width && count_lines(own) <= lines) {
      return(list(text = own, size = size))
    }
  }
  room <- floor(nchar(text) * width / graphics::strwidth(text, "inches", size))
  list(text = shortened(text, pmax(room - 1, 6, na.rm = TRUE)), size = size)
}

text_height <- function(fitted) {
  count_lines(fitted$text) * line_height(fitted$size)
}

# Where each entry of a key goes, as its `x` and its `row`, in some `width`.
flow_key <- function(key, width, size) {
  gap <- 0.6 * line_height(size)
  opens <- opens_title(key)
  key$heading <- ifelse(opens & nzchar(key$title), paste0(key$title, ":"), "")
  key$label <- fit_text(key$label, 0.8 * width, size, least = size)$text
  measure <- function(text, ...) graphics::strwidth(text, "inches", size, ...)
  key$indent <- measure(key$heading, font = 2) + gap * nzchar(key$heading)
  key$symbol <- ifelse(is.na(key$type), 1.5, 2.8) * gap
  widths <- key$indent + key$symbol + measure(key$label) + 1.3 * gap
  x <- row <- 0
  for (i in seq_len(nrow(key))) {
    if (i == 1 || x + widths[i] > width + gap || nzchar(key$heading[i])) {
      x <- 0
      row <- row + 1
    }
    key[i, c("x", "row")] <- c(x, row)
    x <- x + widths[i]
  }
  key
}

# Whether each entry of a key has another title than the one before it.
opens_title <- function(key) key$title != c(".", utils::head(key$title, -1))
