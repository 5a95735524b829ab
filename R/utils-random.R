# R's random numbers, and names that are never repeated.

random_state <- function() {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  get(".Random.seed", globalenv())
}

# With a seed, evaluates `expr` from it and leaves the generator as it was.
seeded <- function(seed, expr) {
  if (!is.null(seed)) {
    before <- random_state()
    set.seed(check_count(seed, "seed", min = -.Machine$integer.max))
    on.exit(assign(".Random.seed", before, globalenv()))
  }
  expr
}

# For each of the uniform numbers `u`, a column of its row of probabilities.
draw_category <- function(prob, u) {
  drawn <- rep(1L, length(u))
  total <- 0
  for (j in seq_len(ncol(prob) - 1)) {
    total <- total + prob[, j]
    drawn <- drawn + (u > total)
  }
  drawn
}

# A name that no other object in any process has.
unique_token <- function() {
  paste(
    basename(tempfile("")), Sys.getpid(),
    format(as.numeric(Sys.time()), digits = 16)
  )
}

# The attribute "seed" of stats::simulate(), to be taken before anything is
# drawn.
seed_record <- function(seed) {
  if (is.null(seed)) {
    random_state()
  } else {
    structure(seed, kind = as.list(RNGkind()))
  }
}
