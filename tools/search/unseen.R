# Real problems that were set aside before the search was last changed, and that
# played no part in its tuning. Their best values are the highest from the peers
# and from long searches. Whoever tunes the search on these must move them to
# problems.R, and set aside others.

unseen <- list(
  "diabetes, k = 4" = gaussian_problem(NA, from("diabetes", "mclust")[-1], 4),
  "Pima, k = 5, diagonal" = gaussian_problem(
    NA, MASS::Pima.tr[2:6], 5, "diagonal"
  ),
  "cats, k = 3" = gaussian_problem(NA, MASS::cats[2:3], 3),
  "states, k = 5, shared" = gaussian_problem(NA, state.x77, 5, shared = TRUE),
  "rivers, k = 3" = gaussian_problem(NA, log(rivers), 3),
  "air quality, gaps, k = 3" = own_problem(NA, em_mixture(airquality[1:4], 3)),
  "prestige, Student, k = 3" = own_problem(
    NA, em_mixture(from("Prestige", "carData")[1:4], 3, "student")
  ),
  "world values, k = 4" = class_problem(
    NA, from("WVS", "carData")[c(1:4, 6)], 4
  ),
  "personality, 8 items, k = 4" = class_problem(
    NA, from("bfi", "psych")[1:1000, 11:18], 4
  ),
  "students' survey, k = 3" = class_problem(
    NA, MASS::survey[c(1, 4, 5, 7, 8, 9)], 3
  ),
  "farms, k = 2" = class_problem(NA, MASS::farms, 2),
  "Boston, k = 3" = regression_problem(
    NA, MASS::Boston, medv ~ lstat + rm, 3
  ),
  "salaries, k = 2" = regression_problem(
    NA, from("Salaries", "carData"), log(salary) ~ yrs.since.phd + discipline, 2
  ),
  "interlocks, Poisson, k = 3" = regression_problem(
    NA, from("Ornstein", "carData"), interlocks ~ log(assets) + nation, 3,
    "poisson"
  ),
  "epilepsy, Poisson, k = 4" = regression_problem(
    NA, MASS::epil, y ~ lbase + trt + lage, 4, "poisson"
  ),
  "stations, Poisson, k = 3" = regression_problem(
    NA, quakes, stations ~ mag + depth, 3, "poisson"
  ),
  "veterans, Weibull, k = 2" = own_problem(NA, em_mixture(
    survival::Surv(time, status) ~ karno, 2, "weibull", survival::veteran
  )),
  "soybeans, groups, k = 4" = own_problem(
    NA, em_mixture(log(weight) ~ poly(Time, 2) | Plot, 4, data = nlme::Soybean)
  ),
  "milk, growth, k = 3" = own_problem(
    NA, em_mixture(protein ~ Time + (1 | Cow), 3, data = nlme::Milk)
  ),
  "spruces, growth, k = 2" = own_problem(
    NA, em_mixture(size ~ scale(Time) + (scale(Time) | tree), 2, data = MASS::Sitka)
  ),
  "sunspots, 2 lags, 3 states" = switching_problem(
    NA, lagged(sqrt(sunspot.year), 2), y ~ y1 + y2, 3
  ),
  "unemployment, 2 lags, 2 states" = switching_problem(
    NA, lagged(diff(from("unemp", "astsa"), 12), 2), y ~ y1 + y2, 2
  ),
  "Huron, 1 lag, 2 states" = switching_problem(
    NA, lagged(LakeHuron, 1), y ~ y1, 2
  ),
  "van drivers, Poisson, 3 states" = switching_problem(
    NA, as.data.frame(Seatbelts), VanKilled ~ PetrolPrice, 3, "poisson"
  ),
  "tree rings, 3 states" = chain_problem(NA, treering[1:2000], 3),
  "activities, 4 states" = own_problem(NA, em_hmm(
    state ~ 1, 4, data = in_long_form(from("actcal", "TraMineR")[1:600, 13:24]),
    id = id
  )),
  "chicks, 2 chains of 2 states" = own_problem(NA, em_hmm(
    gain ~ 1, 2, id = Chick, classes = 2,
    data = transform(ChickWeight, gain = c(NA, diff(weight)))[
      ChickWeight$Time > 0,
    ]
  )),
  "attitudes, 3 factors" = factor_problem(NA, attitude, 3),
  "crime, 6 factors" = factor_problem(NA, MASS::UScrime, 6),
  "deaths, 2 dynamic factors" = own_problem(NA, em_state_space(
    log(Seatbelts[, c("DriversKilled", "drivers", "front", "rear", "kms")]),
    "factors", factors = 2
  ))
)
