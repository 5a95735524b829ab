# The coverage of em_two_step(), for two classes that six binary items measure.
# The log odds of class 2 rise by one with a covariate, and its outcome's mean
# is one higher.

two_step_once <- function(seed, rows, strength) {
  set.seed(seed)
  x <- rnorm(rows)
  class <- 1 + (runif(rows) < plogis(x - 0.5))
  items <- replicate(6, runif(rows) < c(strength, 1 - strength)[class])
  data <- data.frame(x = x, z = rnorm(rows, class))
  first <- em_mixture(as.data.frame(items), 2)
  if (coef(first)[["prob[1,V1,TRUE]"]] < 0.5) first <- em_relabel(first, 2:1)
  slope <- confint(
    em_two_step(first, membership = ~x, data = data), "membership[2,x]"
  )
  gap <- em_derive(
    em_two_step(first, outcome = ~z, data = data),
    function(p) p[["mean[2,z]"]] - p[["mean[1,z]"]]
  )
  assigned <- glm(predict(first) == 2 ~ x, binomial)
  covers <- function(ends) 100 * isTRUE(ends[[1]] <= 1 && 1 <= ends[[2]])
  c(
    entropy = em_goodness(first, replicates = 0)$entropy, slope = covers(slope),
    outcome = covers(gap[c("conf.low", "conf.high")]),
    assigned = covers(confint.default(assigned)["x", ])
  )
}

write_two_step_study <- function(file, sets = 400) {
  cases <- expand.grid(rows = c(500, 2000), strength = c(0.9, 0.8, 0.7))
  results <- Map(function(rows, strength) {
    runs <- parallel::mclapply(
      seq_len(sets), two_step_once, rows, strength,
      mc.cores = parallel::detectCores()
    )
    round(rowMeans(vapply(runs, identity, numeric(4))), c(2, 1, 1, 1))
  }, cases$rows, cases$strength)
  utils::write.csv(
    cbind(cases, do.call(rbind, results)), file,
    row.names = FALSE
  )
}
