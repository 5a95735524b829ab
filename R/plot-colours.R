# Colours and symbols.

# Okabe and Ito's colours, then some of Tol's, and beyond those the viridis
# scale.
component_colours <- function(k) {
  safe <- c(
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288",
    "#999933", "#882255", "#555555"
  )
  if (k <= length(safe)) safe[seq_len(k)] else grDevices::hcl.colors(k)
}

# For the levels of a response, which must not be taken for states.
level_colours <- function(count, ordered = FALSE) {
  light <- c(
    "#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#AA4499", "#99DDFF",
    "#AAAA00", "#666666", "#661100", "#DDDDDD", "#114477"
  )
  if (ordered || count > length(light)) {
    grDevices::hcl.colors(count, "viridis", rev = TRUE)
  } else {
    light[seq_len(count)]
  }
}

state_colours <- function(model) {
  c(component_colours(model$k), if (!is.null(model$outliers)) "grey55")
}

symbols_for <- function(k) rep_len(c(16, 17, 15, 18), k)

state_symbols <- function(model) {
  c(symbols_for(model$k), if (!is.null(model$outliers)) 4)
}

faint <- function(colour, alpha = 0.45) grDevices::adjustcolor(colour, alpha)

# Opaque, so that cells which overlap show no seams.
paled <- function(colours, strength) {
  grDevices::rgb(t(1 - strength * (1 - grDevices::col2rgb(colours) / 255)))
}

# The safe colours, and then the same again with other kinds of line.
line_styles <- function(count) {
  list(
    colour = rep_len(component_colours(min(count, 7)), count),
    type = (seq_len(count) - 1) %/% 7 %% 6 + 1
  )
}
