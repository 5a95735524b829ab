# More problems that the search was tuned on: see problems.R. Where the best
# is NA, it is that of any seed.

more_problems <- list(
  "reprocows, 3 states" = own_problem(
    -15621.5,
    em_hmm(activity ~ 1, 3, data = from("reprocows", "mhsmm"), id = id)
  ),
  "biofam, 5 states" = own_problem(-13876.4, em_hmm(
    state ~ 1, 5, data = in_long_form(from("biofam", "TraMineR")[10:25]),
    id = id
  )),
  "mvad, 2 chains of 3 states" = own_problem(-19781.327, em_hmm(
    state ~ 1, 3, data = in_long_form(from("mvad", "TraMineR")[17:86]), id = id,
    classes = 2
  )),
  "mvad, 2 chains of 4 states" = own_problem(-11243.348, em_hmm(
    state ~ 1, 4, data = in_long_form(from("mvad", "TraMineR")[17:86]), id = id,
    classes = 2
  )),
  "Harman, 6 factors" = own_problem(
    -4183.64, em_factor(factors = 6, covmat = Harman74.cor)
  ),
  "Harman, 7 factors" = own_problem(
    -4169.042, em_factor(factors = 7, covmat = Harman74.cor)
  ),
  "lynx, 2 lags, 2 states" = switching_problem(
    20.208, lagged(log10(lynx), 2), y ~ y1 + y2, 2
  ),
  "lynx, 2 lags, 3 states" = switching_problem(
    NA, lagged(log10(lynx), 2), y ~ y1 + y2, 3
  ),
  "GNP, 4 lags, 2 states" = switching_problem(
    NA, lagged(reference("gnp.csv")$growth, 4), y ~ ., 2
  ),
  "GNP, switching mean" = own_problem(
    NA, em_hmm(reference("gnp.csv")$growth, 2, ar = 2)
  ),
  "funds, 1 lag, 3 states" = switching_problem(
    -196.182, lagged(reference("fedfunds.csv")$rate, 1), y ~ y1, 3
  ),
  "Nile, 1 lag, 2 states" = switching_problem(
    -622.659, lagged(Nile, 1), y ~ y1, 2
  ),
  "influenza, 2 lags, 3 states" = switching_problem(
    259.630, lagged(from("flu", "astsa"), 2), y ~ y1 + y2, 3
  ),
  "absences, Poisson, k = 3" = regression_problem(
    -539.813, MASS::quine, Days ~ Eth + Sex + Age + Lrn, 3, "poisson"
  ),
  "absences, Poisson, k = 4" = regression_problem(
    -516.705, MASS::quine, Days ~ Eth + Sex + Age, 4, "poisson"
  ),
  "breaks, Poisson, k = 3" = regression_problem(
    -190.983, warpbreaks, breaks ~ wool + tension, 3, "poisson"
  ),
  "patents, Poisson, k = 4" = regression_problem(
    -199.456, from("patent", "flexmix"), Patents ~ lgRD, 4, "poisson"
  ),
  "caries, Poisson, k = 3" = regression_problem(
    -1263.601, from("dmft", "flexmix"), End ~ Begin + Gender + Ethnic, 3,
    "poisson"
  ),
  "ethanol, k = 3" = regression_problem(
    130.260, from("NOdata", "mixtools"), Equivalence ~ NO, 3
  ),
  "cars, k = 2" = regression_problem(
    -266.409, MASS::Cars93, Price ~ Horsepower + Weight, 2
  ),
  "births, k = 2" = regression_problem(
    NA, MASS::birthwt, bwt ~ lwt + smoke + age, 2
  ),
  "identity, k = 3" = own_problem(-2739.824, em_mixture(
    reference("identity.csv")[1:5], 3, "categorical",
    weights = reference("identity.csv")$count
  )),
  "identity, k = 4" = own_problem(-2656.976, em_mixture(
    reference("identity.csv")[1:5], 4, "categorical",
    weights = reference("identity.csv")$count
  )),
  "personality, 5 items, k = 5" = class_problem(
    -19365.446, from("bfi", "psych")[1:5], 5
  ),
  "Chile, k = 4" = class_problem(
    -11546.347,
    from("Chile", "carData")[c("region", "sex", "education", "vote")], 4
  ),
  "cars, classes, k = 3" = class_problem(
    -521.978,
    MASS::Cars93[c(3, 9:11, 26, 18)],
    3
  ),
  "trajectories, k = 3" = own_problem(
    -775.805,
    em_mixture(Y ~ Time + (Time | ID), 3, data = from("data_hlme", "lcmm"))
  ),
  "sleep, growth, k = 2" = own_problem(NA, em_mixture(
    Reaction ~ Days + (Days | Subject), 2, data = from("sleepstudy", "lme4")
  )),
  "chicks, groups, k = 5" = own_problem(
    -2437.946, em_mixture(weight ~ Time | Chick, 5, data = ChickWeight)
  ),
  "jaws, growth, k = 3" = own_problem(
    NA, em_mixture(distance ~ age + (1 | Subject), 3, data = nlme::Orthodont)
  ),
  "arrests, k = 3" = gaussian_problem(NA, USArrests, 3),
  "survey, k = 2" = gaussian_problem(NA, na.omit(MASS::survey[c(2, 3, 10)]), 2),
  "speed, 2 chains of 2 states" = own_problem(-74.691, em_hmm(
    rt ~ 1, 2, data = from("speed", "depmixS4"), id = ceiling(1:439 / 20),
    classes = 2
  )),
  "diabetes, k = 4" = gaussian_problem(
    -2283.431, from("diabetes", "mclust")[-1], 4
  ),
  "Pima, k = 5, diagonal" = gaussian_problem(
    -3034.080, MASS::Pima.tr[2:6], 5, "diagonal"
  ),
  "cats, k = 3" = gaussian_problem(NA, MASS::cats[2:3], 3),
  "states, k = 5, shared" = gaussian_problem(
    -2012.669, state.x77, 5, shared = TRUE
  ),
  "rivers, k = 3" = gaussian_problem(NA, log(rivers), 3),
  "air quality, gaps, k = 3" = own_problem(NA, em_mixture(airquality[1:4], 3)),
  "prestige, Student, k = 3" = own_problem(
    -1894.278, em_mixture(from("Prestige", "carData")[1:4], 3, "student")
  ),
  "world values, k = 4" = class_problem(
    -20730.155, from("WVS", "carData")[c(1:4, 6)], 4
  ),
  "personality, 8 items, k = 4" = class_problem(
    -12427.550, from("bfi", "psych")[1:1000, 11:18], 4
  ),
  "students' survey, k = 3" = class_problem(
    -1023.188, MASS::survey[c(1, 4, 5, 7, 8, 9)], 3
  ),
  "farms, k = 2" = class_problem(-89.449, MASS::farms, 2),
  "Boston, k = 3" = regression_problem(
    -1442.507, MASS::Boston, medv ~ lstat + rm, 3
  ),
  "salaries, k = 2" = regression_problem(
    56.777, from("Salaries", "carData"),
    log(salary) ~ yrs.since.phd + discipline, 2
  ),
  "interlocks, Poisson, k = 3" = regression_problem(
    -810.472, from("Ornstein", "carData"), interlocks ~ log(assets) + nation, 3,
    "poisson"
  ),
  "epilepsy, Poisson, k = 4" = regression_problem(
    -616.464, MASS::epil, y ~ lbase + trt + lage, 4, "poisson"
  ),
  "stations, Poisson, k = 3" = regression_problem(
    -3589.015, quakes, stations ~ mag + depth, 3, "poisson"
  ),
  "veterans, Weibull, k = 2" = own_problem(-716.700, em_mixture(
    survival::Surv(time, status) ~ karno, 2, "weibull", survival::veteran
  )),
  "soybeans, groups, k = 4" = own_problem(
    52.175,
    em_mixture(log(weight) ~ poly(Time, 2) | Plot, 4, data = nlme::Soybean)
  ),
  "milk, growth, k = 3" = own_problem(
    -165.109, em_mixture(protein ~ Time + (1 | Cow), 3, data = nlme::Milk)
  ),
  "spruces, growth, k = 2" = own_problem(
    -41.551,
    em_mixture(size ~ scale(Time) + (scale(Time) | tree), 2, data = MASS::Sitka)
  ),
  "sunspots, 2 lags, 3 states" = switching_problem(
    -421.192, lagged(sqrt(sunspot.year), 2), y ~ y1 + y2, 3
  ),
  "unemployment, 2 lags, 2 states" = switching_problem(
    -1662.201, lagged(diff(from("unemp", "astsa"), 12), 2), y ~ y1 + y2, 2
  ),
  "Huron, 1 lag, 2 states" = switching_problem(
    NA, lagged(LakeHuron, 1), y ~ y1, 2
  ),
  "van drivers, Poisson, 3 states" = switching_problem(
    -480.179, as.data.frame(Seatbelts), VanKilled ~ PetrolPrice, 3, "poisson"
  ),
  "tree rings, 3 states" = chain_problem(-516.302, treering[1:2000], 3),
  "activities, 4 states" = own_problem(-1701.070, em_hmm(
    state ~ 1, 4, data = in_long_form(from("actcal", "TraMineR")[1:600, 13:24]),
    id = id
  )),
  "chicks, 2 chains of 2 states" = own_problem(-1864.621, em_hmm(
    gain ~ 1, 2, id = Chick, classes = 2,
    data = transform(ChickWeight, gain = c(NA, diff(weight)))[
      ChickWeight$Time > 0,
    ]
  )),
  "attitudes, 3 factors" = factor_problem(-748.964, attitude, 3),
  "crime, 6 factors" = factor_problem(-2705.801, MASS::UScrime, 6),
  "deaths, 2 dynamic factors" = own_problem(759.201, em_state_space(
    log(Seatbelts[, c("DriversKilled", "drivers", "front", "rear", "kms")]),
    "factors", factors = 2
  )),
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
    NA, em_mixture(diff(log(EuStockMarkets[1:600, ])), 2, "student")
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
    NA, stats::na.omit(from("SLID", "carData"))[1:1500, ],
    log(wages) ~ education + age + sex, 3
  ),
  "processors, k = 2" = regression_problem(
    NA, MASS::cpus, log(perf) ~ log(syct) + log(mmax) + cach, 2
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
  "colon, log-normal, k = 2" = own_problem(-3973.909, em_mixture(
    survival::Surv(time, status) ~ rx + node4, 2, "lognormal",
    subset(survival::colon, etype == 1)
  )),
  "theophylline, groups, k = 3" = own_problem(
    -269.036, em_mixture(conc ~ sqrt(Time) + Time | Subject, 3, data = Theoph)
  ),
  "cognition, growth, k = 3" = own_problem(-2640.148, em_mixture(
    MMSE ~ scale(age) + (1 | ID), 3, data = from("paquid", "lcmm")[1:1200, ]
  )),
  "exercise, growth, k = 2" = own_problem(-755.960, em_mixture(
    log1p(exercise) ~ scale(age) + (scale(age) | subject), 2,
    data = from("Blackmore", "carData")
  )),
  "recruitment, 2 lags, 2 states" = switching_problem(
    -1613.177, lagged(from("rec", "astsa"), 2), y ~ y1 + y2, 2
  ),
  "oil, 1 lag, 3 states" = switching_problem(
    -1543.838, lagged(100 * diff(log(from("oil", "astsa"))), 1), y ~ y1, 3
  ),
  "mortality, 2 lags, 2 states" = switching_problem(
    NA, lagged(from("cmort", "astsa"), 2), y ~ y1 + y2, 2
  ),
  "drivers, Poisson, 3 states" = switching_problem(
    -819.487, as.data.frame(Seatbelts), DriversKilled ~ law + log(kms), 3,
    "poisson"
  ),
  "varves, 4 states" = chain_problem(-417.675, log(from("varve", "astsa")), 4),
  "work histories, 4 states" = own_problem(-2797.302, em_hmm(
    state ~ 1, 4,
    data = in_long_form(from("actcal", "TraMineR")[1001:2000, 13:24]), id = id
  )),
  "milk, 2 chains of 2 states" = own_problem(
    -95.948, em_hmm(protein ~ 1, 2, data = nlme::Milk, id = Cow, classes = 2)
  ),
  "towns, 5 factors" = factor_problem(-19748.189, MASS::Boston[-4], 5),
  "girls, 4 factors" = own_problem(
    -2401.927, em_factor(factors = 4, covmat = Harman23.cor)
  ),
  "pollution, 2 dynamic factors" = own_problem(-1490.262, em_state_space(
    scale(from("lap", "astsa")[1:260, 1:6]), "factors", factors = 2
  ))
)
