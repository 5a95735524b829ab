# Positions that are spread evenly, without random numbers.

# At most `most` of the numbers 1 to n.
evenly_spaced <- function(n, most) {
  unique(round(seq.int(1, n, length.out = min(n, most))))
}

# Likewise, but never in step with rows that come in a cycle.
scattered <- function(n, most) {
  if (n <= most) {
    seq_len(n)
  } else {
    sort(unique(ceiling(n * (golden_offsets(most) + 1) / 2)))
  }
}

# Evenly spread numbers between -1 and 1, without touching the random seed.
golden_offsets <- function(n) 2 * ((seq_len(n) * 0.618034) %% 1) - 1

in_chunks <- function(x, size = 32) {
  unname(split(x, ceiling(seq_along(x) / size)))
}
