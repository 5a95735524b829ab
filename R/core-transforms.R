# The core's maps between single raw values and natural ones, by the names that
# src/parameters/scale.h gives their scales.

# The natural values or, with `order = 1`, their derivatives. The imaginary part
# of a complex step is carried through.
to_natural <- function(raw, scale, order = 0) {
  at <- core_to_natural(Re(raw), rep_len(scale, length(raw)))
  value <- at[, order + 1]
  if (is.complex(raw)) value + 1i * Im(raw) * at[, order + 2] else value
}

to_raw <- function(values, scale) {
  core_to_raw(values, rep_len(scale, length(values)))
}

# The natural values that the ends of the raw scale stand for.
scale_ends <- rbind(
  real = c(-Inf, Inf), angle = c(-Inf, Inf), positive = c(0, Inf),
  variance = c(0, Inf), probability = c(0, 1), correlation = c(-1, 1)
)
