# The bootstrap tests of a selection's neighbouring models.

# For each row of a grid, the row that has one component fewer, or NA.
smaller_rows <- function(grid) {
  key <- function(k) do.call(paste, replace(grid, "k", list(k)))
  match(key(grid$k - 1), key(grid$k))
}

check_testable <- function(grid, screen) {
  if (screen) {
    fail("argument", "`lrt` needs whole fits, so `screen` must be `FALSE`.")
  }
  if (all(is.na(smaller_rows(grid)))) {
    fail(
      "argument", "`lrt` tests each `k` against `k - 1`, and `k` has no such ",
      "pair.", hint = "Give consecutive numbers, as in `k = 1:4`."
    )
  }
}

# A test that cannot be made has NA, and a warning says why.
bootstrap_tests <- function(grid, results, replicates) {
  smaller <- smaller_rows(grid)
  fits <- lapply(results, `[[`, "fit")
  rows <- which(lengths(fits) > 0 & lengths(fits[smaller]) > 0)
  p <- rep(NA_real_, nrow(grid))
  for (row in rows) {
    count_tasks(length(rows), "tests", match(row, rows) - 1)
    p[row] <- tryCatch(
      withCallingHandlers(
        em_lrt(fits[[smaller[row]]], fits[[row]], replicates)$p.value,
        emlaplace_message_search = function(m) {
          tell(
            "search", "For ", selection_labels(grid)[row], ", ",
            lower_first(conditionMessage(m))
          )
          rlang::cnd_muffle(m)
        }
      ),
      emlaplace_error = function(e) {
        if (inherits(e, "emlaplace_error_interrupt")) stop(e)
        caution(
          "selection", "There is no test for ", selection_labels(grid)[row],
          ". ", sub("\n.*", "", conditionMessage(e))
        )
        NA_real_
      }
    )
  }
  p
}
