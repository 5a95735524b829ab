# Transitions at given covariates, and panels of sequences.

test_that("the elk have moveHMM's likelihood, by the row of arrival", {
  elk <- reference_data("elk.csv")
  set.seed(1)
  fit <- em_hmm(
    cbind(step, angle) ~ 1, 2, list(family_zero("gamma"), "von_mises"), elk,
    id = id, transition = ~ scale(water), transition_row = "arrival"
  )
  expect_reference(fit, -1884.7466, 4)
  expect_identical(attr(logLik(fit), "df"), 15L)
})

test_that("the row of arrival is the row of departure, moved by one", {
  data <- contract_data()
  data$later <- rev(shifted(rev(data$x), rev(data$id)))
  data$x[!duplicated(data$id)] <- NA
  set.seed(1)
  arrival <- em_hmm(
    a ~ 1, 2,
    data = data, id = id, transition = ~x, transition_row = "arrival"
  )
  departure <- em_hmm(a ~ 1, 2, data = data, id = id, transition = ~later)
  expect_same_fit(arrival, departure)
  expect_equal(
    simulate(arrival, seed = 1), simulate(departure, seed = 1),
    tolerance = 1e-4
  )
  rows <- data.frame(x = c(-1, 1))
  moves <- predict(arrival, rows, "transition")
  last <- predict(arrival, type = "filter")[150, ]
  ahead <- em_forecast(arrival, 1, rows[2, , drop = FALSE], id = 10)
  expect_close(ahead$state_2, sum(last * moves[2, c("1->2", "2->2")]), 1e-12)
  expect_refusal(em_forecast(arrival, 1), "newdata")
})

test_that("transition and stationary probabilities have their intervals", {
  set.seed(1)
  fit <- em_hmm(a ~ 1, 2, data = contract_data(), id = id, transition = ~x)
  rows <- data.frame(x = c(0, 0.5, NA))
  moves <- predict(fit, rows, "transition", interval = "confidence")
  expect_close(
    c(moves$lwr[1, "1->2"], moves$upr[1, "1->2"]),
    stats::plogis(confint(fit)["transition[1,2,(Intercept)]", ]), 1e-6
  )
  derived <- em_derive(fit, function(p) {
    leave <- 1 / (1 + exp(
      -c(1, 0.5) %*% matrix(p[grep("^transition", names(p))], 2)
    ))
    leave[2] / sum(leave)
  }, lower = 0, upper = 1)
  law <- predict(fit, rows, "stationary", interval = "confidence")
  expect_close(vapply(law, `[`, 0, 2, 1), unlist(derived[c(2, 4, 5)]), 1e-6)
  expect_true(all(is.na(c(moves$fit[3, ], law$fit[3, ]))))
})

test_that("a covariate that the likelihood never reads may be missing", {
  data <- contract_data()
  data$line[c(5, 60)] <- NA
  set.seed(1)
  fit <- em_hmm(line ~ x, 2, data = data, id = id)
  data$x[c(5, 60)] <- NA
  expect_same_fit(update(fit, data = data), fit)
  data$x[7] <- NA
  expect_refusal(update(fit, data = data), "covariate", "row 7")
})

test_that("wide tables and sequence objects are read as long data", {
  wide <- data.frame(
    t1 = c("a", "b", NA), t2 = factor(c("b", "b", "a"), c("b", "a"))
  )
  long <- em_sequences(
    wide,
    z = matrix(1:6, 3), id = letters[1:3],
    covariates = data.frame(age = 7:9)
  )
  expect_identical(long, structure(data.frame(
    id = rep(letters[1:3], each = 2), time = rep(1:2, 3),
    y = factor(c("a", "b", "b", "b", NA, "a"), c("b", "a")),
    z = c(1L, 4L, 2L, 5L, 3L, 6L), age = rep(7:9, each = 2)
  ), time_labels = c("t1", "t2")))
  expect_refusal(em_sequences(cbind(wide, n = 1:3)), "column")
  expect_refusal(em_sequences(wide, z = diag(3)), "length")
  set.seed(1)
  cells <- matrix(sample(c("x", "y", "*"), 400, TRUE, c(6, 3, 1)), 50)
  cells[1:20, 7:8] <- "%"
  sequences <- structure(
    as.data.frame(cells, stringsAsFactors = TRUE),
    class = c("stslist", "data.frame"), alphabet = c("y", "x"), nr = "*",
    void = "%"
  )
  long <- em_sequences(sequences)
  expect_identical(
    c(nrow(long), sum(is.na(long$y))), c(360L, sum(cells == "*"))
  )
  fit <- em_hmm(sequences, 1)
  expect_same_fit(fit, em_hmm(y ~ 1, 1, data = long, id = id))
  expect_equal(
    BIC(logLik(fit, count = "sequences")), -2 * c(logLik(fit)) + log(50)
  )
  expect_identical(nrow(augment(fit)), 360L)
})

test_that("drawn paths have the posterior's margins and moves", {
  data <- contract_data()
  set.seed(1)
  fit <- em_hmm(b ~ 1, 2, data = data, id = id, transition = ~x)
  paths <- em_paths(fit, 4000)
  expect_close(rowMeans(paths == 2), predict(fit, type = "prob")[, 2], 0.035)
  # At the mode, expected moves balance those that the covariates predict.
  from <- which(duplicated(data$id, fromLast = TRUE))
  leaves <- predict(fit, data, "transition")[from, "1->2"]
  expect_close(
    sum(paths[from, ] == 1 & paths[from + 1, ] == 2) / 4000,
    sum(rowMeans(paths[from, ] == 1) * leaves), 0.2
  )
})

test_that("wide tables keep their levels, and the rows that belong together", {
  all <- c("low", "middle", "high")
  waves <- data.frame(
    a = factor(all[-2], all[-2]), b = factor(all[-1], all)
  )
  expect_equal(levels(em_sequences(waves)$y), all)
  expect_error(
    em_sequences(a = WorldPhones[1:2, ], b = WorldPhones[2:1, ]),
    class = "emlaplace_error_names"
  )
})
