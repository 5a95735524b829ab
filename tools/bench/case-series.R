# Two classes of 2,000 subjects in all, each seen six times.
growth_mixture <- function(subjects = 2000) {
  install_missing("lcmm")
  id <- rep(seq_len(subjects), each = 6)
  kind <- 1 + (runif(subjects) < 0.4)[id]
  data <- data.frame(id = id, t = 0:5)
  data$y <- c(10, 13)[kind] + rnorm(subjects)[id] + rnorm(length(id)) +
    (c(0.5, -0.7)[kind] + rnorm(subjects, 0, 0.3)[id]) * data$t
  fit <- peer <- NULL
  ours <- best_time(function() {
    vcov(fit <<- em_mixture(
      y ~ t + (1 + t | id), 2, family_gaussian(shared = TRUE), data,
      shared_random = TRUE
    ))
  })
  one <- lcmm::hlme(y ~ t, random = ~t, subject = "id", data = data)
  # hlme() needs a start, and from some it stays at one class. It is charged only
  # for the first that reaches the optimum.
  for (attempt in 1:20) {
    theirs <- best_time(function() {
      peer <<- do.call(lcmm::hlme, list(
        y ~ t, ~t, ~t, "id",
        ng = 2, data = data, B = call("random", one)
      ))
    }, 1)
    if (peer$loglik > logLik(fit) - 0.01) break
  }
  check_equal(logLik(fit), peer$loglik, "lcmm", 1e-7)
  report("lcmm hlme", ours, theirs, 20)
}

list("Growth mixture with errors, 2,000 subjects, k = 2" = growth_mixture)
