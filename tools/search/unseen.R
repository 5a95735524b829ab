# Real problems that were set aside before the search was last changed, and that
# played no part in its tuning. Their best values are the highest from the peers
# and from long searches. Whoever tunes the search on these must move them to
# problems-more.R, and set aside others.

unseen <- list(
  "heights and weights, k = 3" = gaussian_problem(
    -1389.254, from("Davis", "carData")[-12, 2:3], 3
  ),
  "diabetic women, k = 3" = gaussian_problem(
    -3951.055, MASS::Pima.te[c(2, 3, 5)], 3
  ),
  "nuclei, k = 6, diagonal" = gaussian_problem(
    -1156.687, log(from("wdbc", "mclust")[13:18]), 6, "diagonal"
  ),
  "schools, k = 4, shared" = gaussian_problem(
    -1255.429, from("States", "carData")[2:7], 4, shared = TRUE
  ),
  "cytometry, positive, k = 5" = gaussian_problem(
    -69166.459, from("GvHD", "mclust", "GvHD.pos")[1:3000, ], 5
  ),
  "liver, gaps, k = 3" = own_problem(
    -624.234,
    em_mixture(log(survival::pbc[c("bili", "chol", "albumin", "copper")]), 3)
  ),
  "reaction times, Student, k = 2" = own_problem(
    -196.866, em_mixture(from("speed", "depmixS4")$rt, 2, "student")
  ),
  "temperaments, k = 4" = class_problem(
    -18790.354, from("bfi", "psych")[1001:2800, 19:25], 4
  ),
  "arrests, classes, k = 4" = class_problem(
    -27957.664, from("Arrests", "carData")[c(1:3, 5:8)], 4
  ),
  "wives, k = 3" = class_problem(
    -2915.276, from("Mroz", "carData")[c(1:3, 5:6)], 3
  ),
  "balance scale, k = 5" = class_problem(
    -1750.997, from("balance", "depmixS4")[c("t1", "t2", "t3", "t4", "sex")], 5
  ),
  "prices of houses, k = 2" = regression_problem(
    -37.534, MASS::Boston, log(medv) ~ crim + nox + dis + ptratio, 2
  ),
  "ozone, k = 2" = regression_problem(
    -480.242, stats::na.omit(airquality), Ozone ~ Temp + Wind, 2
  ),
  "teeth, Poisson, k = 3" = regression_problem(
    -1715.486, from("dmft", "flexmix"), Begin ~ Treatment + Gender, 3, "poisson"
  ),
  "articles, Poisson, k = 4" = regression_problem(
    -1541.193, from("bioChemists", "flexmix"), art ~ mar + phd + log1p(ment), 4,
    "poisson"
  ),
  "claims, Poisson, k = 2" = regression_problem(
    -204.250, MASS::Insurance, Claims ~ Age + log(Holders), 2, "poisson"
  ),
  "breast cancer, Weibull, k = 2" = own_problem(-2567.988, em_mixture(
    survival::Surv(rfstime, status) ~ hormon + log(nodes), 2, "weibull",
    survival::gbsg
  )),
  "spruces, groups, k = 5" = own_problem(
    -331.516, em_mixture(logSize ~ log(days) | Tree, 5, data = nlme::Spruce)
  ),
  "bilirubin, growth, k = 3" = own_problem(-1398.581, em_mixture(
    log(bili) ~ I(day / 1000) + (1 | id), 3,
    data = from("pbc", "survival", "pbcseq")
  )),
  "comas, growth, k = 2" = own_problem(
    -1300.476,
    em_mixture(piq ~ log(days) + (1 | id), 2, data = from("Wong", "carData"))
  ),
  "births, 2 lags, 2 states" = switching_problem(
    -1255.705, lagged(diff(from("birth", "astsa"), 12), 2), y ~ y1 + y2, 2
  ),
  "petrol, 1 lag, 3 states" = switching_problem(
    -1658.158, lagged(100 * diff(log(from("gas", "astsa"))), 1), y ~ y1, 3
  ),
  "oscillation, 2 lags, 2 states" = switching_problem(
    -85.546, lagged(from("soi", "astsa"), 2), y ~ y1 + y2, 2
  ),
  "passengers, Poisson, 4 states" = switching_problem(
    -1097.156, as.data.frame(Seatbelts), rear ~ PetrolPrice, 4, "poisson"
  ),
  "temperatures, 5 states" = chain_problem(
    -1637.856, from("tempr", "astsa"), 5
  ),
  "school leavers, 4 states" = own_problem(-3746.956, em_hmm(
    state ~ 1, 4,
    data = in_long_form(from("mvad", "TraMineR")[1:250, seq(17, 86, 3)]),
    id = id
  )),
  "cohorts, 2 chains of 3 states" = own_problem(-3240.476, em_hmm(
    state ~ 1, 3, data = in_long_form(from("biofam", "TraMineR")[1:400, 10:25]),
    id = id, classes = 2
  )),
  "cars, 4 factors" = factor_problem(
    -4338.805, MASS::Cars93[c(5, 7, 8, 12:15, 17, 19:22, 25)], 4
  ),
  "personality, 8 factors" = factor_problem(
    -97977.990, stats::na.omit(from("bfi", "psych")[1:25]), 8
  ),
  "economy, 2 dynamic factors" = own_problem(-1689.973, em_state_space(
    100 * diff(log(from("econ5", "astsa"))), "factors", factors = 2
  ))
)
