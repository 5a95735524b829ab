expect_reaches <- function(best, fit, seeds = 1:3) {
  for (seed in seeds) {
    set.seed(seed)
    expect_close(logLik(fit()), best, 0.011)
  }
}

test_that("many unequal clusters are all found", {
  set.seed(1)
  z <- rep(1:25, rep_len(c(15, 30, 80), 25))
  x <- as.matrix(expand.grid(1:5, 1:5))[z, ] * 8 + rnorm(2 * length(z))
  expect_reaches(-5970.23, function() {
    em_mixture(x, 25, family_gaussian(shared = TRUE))
  })
})

test_that("factors find their Heywood cases and their signs", {
  expect_reaches(-1025.095, function() em_factor(swiss, 2))
  set.seed(6)
  x <- as.data.frame(rnorm(200) + matrix(rnorm(800, 0, 0.6), 200))
  expect_reaches(-984.835, function() {
    em_factor(x, 1, fixed = c("loading[1,V1,1]" = 1))
  })
})

test_that("a narrow line is found, and the wide one is listed", {
  tone <- peer_data("tonedata", "mixtools")
  set.seed(1)
  optima <- em_optima(em_mixture(tuned ~ stretchratio, 2, data = tone))
  expect_close(vapply(optima[1:2], logLik, 0), c(145.417, 141.198), 1e-3)
})

test_that("a chain without moves backwards finds the order of its states", {
  skip_unless_extended()
  data <- reference_data("biofam.csv")
  back <- which(lower.tri(diag(5)), arr.ind = TRUE)
  names <- sprintf("transition[%d,%d]", back[, 1], back[, 2])
  fixed <- setNames(numeric(10), names)
  expect_reaches(-14173.01, function() {
    em_hmm(data[-1], 5, "categorical", id = data$id, fixed = fixed)
  })
})

test_that("a sample hides neither a short regime nor a few far rows", {
  set.seed(1)
  y <- rnorm(20000)
  y[9001:9150] <- rnorm(150, 0, 0.2)
  expect_reaches(-28188.39, function() em_hmm(y, 2))
  far <- c(rnorm(199960, c(0, 4)), rnorm(40, 12, 0.5))
  shards <- em_shards(split(far, rep(1:4, each = 5e4)), identity)
  for (x in list(far, shards)) {
    expect_close(coef(em_mixture(x, 3))[["weight[3]"]], 40 / 2e5, 1e-6)
  }
})

test_that("an easy search stops early, and threads change no search", {
  set.seed(1)
  easy <- em_mixture(faithful$waiting, 2)
  expect_lt(nrow(easy$starts), 24)
  asked <- update(easy, control = em_control(starts = 30))
  expect_identical(nrow(asked$starts), 30L)
  fits <- lapply(seq_len(most_threads()), function(threads) {
    set.seed(2)
    em_mixture(quakes[1:3], 5, control = em_control(threads = threads))
  })
  expect_gt(fits[[1]]$search$moves, 0)
  expect_monotone(fits[[1]])
  for (fit in fits[-1]) {
    expect_identical(fit[c("theta", "starts")], fits[[1]][c("theta", "starts")])
  }
})

test_that("each optimum listed is a different mode, as a whole fit", {
  set.seed(1)
  fit <- em_mixture(MASS::galaxies / 1000, 3)
  optima <- em_optima(fit)
  table <- as.data.frame(optima)
  expect_same_fit(optima[[1]], fit)
  expect_gt(length(optima), 1)
  expect_true(all(diff(table$objective) < -0.01))
  for (other in optima) expect_lt(max(abs(em_gradient(other))), 1e-4)
  expect_match(
    em_diagnose(optima[[2]])$checks$finding, "below the best",
    all = FALSE
  )
  expect_output(print(optima), "sound")
  expect_length(em_optima(em_pool(Speed ~ Expt, morley)), 1)
})

test_that("a partition starts the fit, in its own numbering", {
  labels <- 1 + (faithful$eruptions < 3)
  first <- em_mixture(faithful, 2, start = labels, control = exactly(0))
  expect_relative(
    em_parameters(first)$mean,
    as.matrix(rowsum(faithful, labels) / tabulate(labels)),
    1e-3
  )
  set.seed(1)
  usual <- em_relabel(em_mixture(faithful, 2), 2:1)
  starts <- list(
    labels, c("long", "short")[labels], predict(usual, type = "prob"),
    replace(labels, 1:200, NA)
  )
  for (start in starts) {
    expect_same_fit(
      em_mixture(faithful, 2, start = start), usual
    )
  }
  data <- contract_data()[c(rbind(1:75, 76:150)), ]
  chain <- em_hmm(a ~ 1, 2, data = data, id = id)
  expect_same_fit(update(chain, start = predict(chain)), chain)
  expect_refusal(
    em_mixture(faithful, 3, start = labels), "start", "component 3"
  )
  expect_refusal(em_mixture(faithful, 2, start = labels[-1]), "length", "start")
  expect_refusal(
    em_mixture(faithful, 2, start = cbind(labels, 1)), "start", "sum"
  )
})

test_that("components that constraints leave alike come in the usual order", {
  for (seed in 1:6) {
    set.seed(seed)
    fit <- em_mixture(faithful$waiting, 2, equal = c("sd[1]", "sd[2]"))
    expect_false(is.unsorted(em_parameters(fit)$mean))
  }
})

test_that("a sample does not hide a tight cluster within a wide one", {
  set.seed(2)
  z <- rep(1:3, c(10000, 10000, 100))
  x <- rnorm(length(z), c(0, 6, 1)[z], c(1, 1, 0.01)[z])
  expect_reaches(
    logLik(em_mixture(x, 3, start = z)), function() em_mixture(x, 3)
  )
})

test_that("a partition can be a column, and gives way to new data", {
  data <- transform(faithful, long = eruptions > 3)
  fit <- em_mixture(waiting ~ 1, 2, data = data, start = long)
  set.seed(1)
  expect_same_fit(fit, em_mixture(faithful$waiting, 2))
  expect_equal(nobs(update(fit, data = data[1:100, ])), 100)
})
