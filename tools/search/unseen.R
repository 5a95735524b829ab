# Real problems that were set aside before the search was last changed, and that
# played no part in its tuning. Their best values are the highest from the peers
# and from long searches. Whoever tunes the search on these must move them to
# problems-more.R, and set aside others.

unseen <- list(
  "geyser, 2 columns, k = 4" = gaussian_problem(
    -993.761, MASS::geyser[MASS::geyser$duration %% 1 != 0, ], 4
  ),
  "tumours, k = 4" = gaussian_problem(
    -4114.065, from("wdbc", "mclust")[c(4, 7, 26)], 4
  ),
  "glass, k = 5, shared" = gaussian_problem(
    NA, MASS::fgl[1:7], 5, shared = TRUE
  ),
  "Swiss provinces, k = 3, diagonal" = gaussian_problem(
    -950.605, swiss, 3, "diagonal"
  ),
  "cytometry, k = 6" = gaussian_problem(
    -46944.642, from("GvHD", "mclust", "GvHD.control")[1:2000, ], 6
  ),
  "nations, gaps, k = 3" = own_problem(
    -144.174, em_mixture(log(from("UN", "carData")[3:7]), 3)
  ),
  "returns, Student, k = 2" = own_problem(
    8616.065, em_mixture(diff(log(EuStockMarkets[1:600, ])), 2, "student")
  ),
  "vocabulary, k = 4" = class_problem(
    -17212.697, from("GSSvocab", "carData")[1:3000, 2:6], 4
  ),
  "British election, k = 5" = class_problem(
    -15427.118, from("BEPS", "carData")[c(1, 3:9)], 5
  ),
  "biopsies, k = 3" = class_problem(-7596.635, MASS::biopsy[2:10], 3),
  "whisky, k = 4" = class_problem(
    -1628.707, as.data.frame(from("whiskey", "flexmix")$Incidence[, 1:12]), 4
  ),
  "wages, k = 3" = regression_problem(
    -730.611, stats::na.omit(from("SLID", "carData"))[1:1500, ],
    log(wages) ~ education + age + sex, 3
  ),
  "processors, k = 2" = regression_problem(
    -115.767, MASS::cpus, log(perf) ~ log(syct) + log(mmax) + cach, 2
  ),
  "ticks, Poisson, k = 3" = regression_problem(
    -1006.680, from("grouseticks", "lme4"), TICKS ~ YEAR + cHEIGHT, 3, "poisson"
  ),
  "traffic, Poisson, k = 3" = regression_problem(
    -636.644, MASS::Traffic, y ~ limit + factor(year), 3, "poisson"
  ),
  "solder, Poisson, k = 3" = regression_problem(
    -1896.825, survival::solder, skips ~ Opening + Solder + Mask, 3, "poisson"
  ),
  "colon, log-normal, k = 2" = own_problem(-3973.909, em_mixture(survival::Surv(time, status) ~ rx + node4, 2, "lognormal", subset(survival::colon, etype == 1))),
  "theophylline, groups, k = 3" = own_problem(
    -269.036, em_mixture(conc ~ sqrt(Time) + Time | Subject, 3, data = Theoph)
  ),
  "cognition, growth, k = 3" = own_problem(-2640.148, em_mixture(MMSE ~ scale(age) + (1 | ID), 3, data = from("paquid", "lcmm")[1:1200, ])),
  "exercise, growth, k = 2" = own_problem(-755.960, em_mixture(log1p(exercise) ~ scale(age) + (scale(age) | subject), 2, data = from("Blackmore", "carData"))),
  "recruitment, 2 lags, 2 states" = switching_problem(
    -1613.177, lagged(from("rec", "astsa"), 2), y ~ y1 + y2, 2
  ),
  "oil, 1 lag, 3 states" = switching_problem(
    -1543.838, lagged(100 * diff(log(from("oil", "astsa"))), 1), y ~ y1, 3
  ),
  "mortality, 2 lags, 2 states" = switching_problem(
    -1583.217, lagged(from("cmort", "astsa"), 2), y ~ y1 + y2, 2
  ),
  "drivers, Poisson, 3 states" = switching_problem(
    -819.487, as.data.frame(Seatbelts), DriversKilled ~ law + log(kms), 3,
    "poisson"
  ),
  "varves, 4 states" = chain_problem(-417.675, log(from("varve", "astsa")), 4),
  "work histories, 4 states" = own_problem(-2797.302, em_hmm(state ~ 1, 4, data = in_long_form(from("actcal", "TraMineR")[1001:2000, 13:24]), id = id)),
  "milk, 2 chains of 2 states" = own_problem(
    -95.948, em_hmm(protein ~ 1, 2, data = nlme::Milk, id = Cow, classes = 2)
  ),
  "towns, 5 factors" = factor_problem(-19748.189, MASS::Boston[-4], 5),
  "girls, 4 factors" = own_problem(
    -2401.927, em_factor(factors = 4, covmat = Harman23.cor)
  ),
  "pollution, 2 dynamic factors" = own_problem(-1490.262, em_state_space(scale(from("lap", "astsa")[1:260, 1:6]), "factors", factors = 2))
)
