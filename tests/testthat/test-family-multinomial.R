eyes <- as.matrix(stats::ftable(HairEyeColor, col.vars = "Eye"))

test_that("a mixture of multinomials has the likelihood of dmultinom()", {
  set.seed(1)
  fit <- em_mixture(eyes, 2, family_multinomial())
  p <- em_parameters(fit)
  each <- apply(
    p$prob, 1, function(prob) apply(eyes, 1, dmultinom, prob = prob)
  )
  expect_equal(as.numeric(logLik(fit)), sum(log(each %*% p$weight)))
  expect_equal(rowSums(fitted(fit)), rowSums(eyes), ignore_attr = TRUE)
  expect_equal(rowSums(simulate(fit)$sim_1), rowSums(eyes), ignore_attr = TRUE)
})

test_that("counts give the fit of the categories that they count", {
  long <- as.data.frame(HairEyeColor)
  wide <- data.frame(eyes, Sex = c("Male", "Female"))
  counted <- em_mixture(
    cbind(Brown, Blue, Hazel, Green) ~ I(Sex == "Male"), 1,
    family_multinomial(), wide
  )
  listed <- em_mixture(Eye ~ I(Sex == "Male"), 1, data = long, weights = Freq)
  expect_equal(coef(counted), coef(listed), tolerance = 1e-5)
  expect_equal(vcov(counted), vcov(listed), tolerance = 1e-5)
})

test_that("a missing count is what the rest of its row implies", {
  fit <- em_mixture(eyes, 1, family_multinomial())
  new <- replace(eyes[1, , drop = FALSE], 2, NA)
  prob <- colSums(eyes) / sum(eyes)
  expect_close(
    predict(fit, new, "impute")$Blue, 45 * prob[2] / (1 - prob[2]), 1e-6
  )
  expect_close(
    predict(fit, new, "density"), dmultinom(new[-2], prob = prob[-2]), 1e-8
  )
  expect_close(predict(fit, new, "components"), prob, 1e-8)
})

test_that("the word says that it takes counts for categories", {
  expect_warning(
    em_mixture(eyes, 1, "multinomial"), "family_multinomial",
    class = "emlaplace_warning_family"
  )
  expect_silent(em_mixture(sign(eyes - 9.5) / 2 + 1.5, 1, "multinomial"))
  expect_refusal(em_mixture(eyes[, 1], 1, family_multinomial()), "family")
  expect_refusal(
    em_mixture(eyes, 1, family_multinomial(rep(50, 8))), "value", "sum to 56"
  )
})

test_that("a row with a missing count is simulated as it is fitted", {
  eyes <- as.data.frame.matrix(
    as.matrix(ftable(HairEyeColor, col.vars = "Eye"))
  )
  eyes$Brown[3] <- NA
  fit <- em_mixture(eyes, 1, family_multinomial(size = 100))
  drawn <- sapply(simulate(fit, 500, seed = 1), function(y) unlist(y[3, 1:4]))
  expect_true(all(colSums(drawn[-1, ]) == sum(eyes[3, -1])))
  expect_equal(rowMeans(drawn), fitted(fit)[3, ], tolerance = 0.03)
})

test_that("emmeans gives each category's probability", {
  skip_if_not_installed("emmeans")
  eyes <- as.data.frame.matrix(
    as.matrix(ftable(HairEyeColor, col.vars = "Eye"))
  )
  eyes$sex <- gl(2, 1, 8)
  fit <- em_mixture(
    cbind(Brown, Blue, Hazel) ~ sex, 1, family_multinomial(), eyes
  )
  shares <- prop.table(as.matrix(rowsum(eyes[1:3], eyes$sex)), 1)
  expect_equal(
    summary(emmeans::emmeans(fit, ~ category | sex))$prob, c(t(shares)),
    tolerance = 1e-6
  )
})
