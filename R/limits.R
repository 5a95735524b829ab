# Past these, a call is refused before anything large is allocated.
# `?emlaplace-limits` states them for users.
limits <- list(
  components = 1000,
  parameters = 2e6,
  levels = 1000,
  dense = 4000,
  threads = 1024,
  cells = 2e9
)

check_limit <- function(size, limit, what, hint = NULL) {
  if (size > limits[[limit]]) {
    fail(
      "limit", "This needs ", format_count(size), " ", what,
      ", and the limit is ", format_count(limits[[limit]]), ".",
      hint = hint
    )
  }
}
