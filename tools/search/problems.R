# The problems of the search benchmark. Each has a `fit` by the default call,
# the `best` objective known from any source, and where there is one a `peer`
# that gives its own default's log-likelihood. The best values are the highest
# from the peers, from all seeds and, on the smaller problems, from 600 starts.

problems <- list(
  "galaxies, k = 4" = gaussian_problem(-197.454, MASS::galaxies / 1000, 4),
  "galaxies, k = 6, shared" = gaussian_problem(
    -197.011, MASS::galaxies / 1000, 6, shared = TRUE
  ),
  "acidity, k = 3" = gaussian_problem(-178.754, from("acidity", "mclust"), 3),
  "faithful, k = 3" = gaussian_problem(-1114.440, faithful, 3),
  "iris, k = 5, diagonal" = gaussian_problem(
    -240.187, iris[1:4], 5, "diagonal"
  ),
  "crabs, k = 4" = gaussian_problem(-1223.693, MASS::crabs[4:8], 4),
  "crabs, k = 6, shared" = gaussian_problem(
    -1298.947, MASS::crabs[4:8], 6, shared = TRUE
  ),
  "banknote, k = 3" = gaussian_problem(
    -627.037, from("banknote", "mclust")[-1], 3
  ),
  "thyroid, k = 4, diagonal" = gaussian_problem(
    -2267.361, from("thyroid", "mclust")[-1], 4, "diagonal"
  ),
  "quakes, k = 6" = gaussian_problem(-10161.130, quakes[1:3], 6),
  "100 clusters" = gaussian_problem(
    -36951.46,
    simulated(42, square(10, 6)[rep(1:100, each = 50), ] + rnorm(1e4)), 100
  ),
  "25 unequal clusters, shared" = gaussian_problem(
    -5970.23, simulated(1, {
      z <- rep(1:25, rep_len(c(15, 30, 80), 25))
      square(5, 8)[z, ] + rnorm(2 * length(z))
    }), 25,
    shared = TRUE
  ),
  "40 far rows in 200,000" = gaussian_problem(
    -411151.419, simulated(1, c(rnorm(199960, c(0, 4)), rnorm(40, 12, 0.5))), 3
  ),
  "carcinoma, k = 4" = class_problem(-289.286, from("carcinoma", "poLCA"), 4),
  "gss82, k = 4" = class_problem(-2746.621, from("gss82", "poLCA"), 4),
  "election, k = 5" = class_problem(
    -20494.459, from("election", "poLCA")[1:12], 5
  ),
  "tone, k = 2" = regression_problem(
    145.417, reference("tone.csv"), tuned ~ stretchratio, 2
  ),
  "NPreg, k = 3" = regression_problem(
    -630.868, from("NPreg", "flexmix"), yn ~ x + I(x^2), 3
  ),
  "bioChemists, Poisson, k = 3" = regression_problem(
    -1557.527, from("bioChemists", "flexmix"), art ~ fem + kid5 + ment, 3,
    "poisson"
  ),
  "six lines" = regression_problem(-1053.985, simulated(3, {
    x <- runif(600, -2, 2)
    data.frame(
      x = x, y = rnorm(6, 0, 2) + rnorm(6, 0, 2) * x + rnorm(600, 0, 0.3)
    )
  }), y ~ x, 6),
  "earthquakes, 4 states" = chain_problem(
    -326.285, reference("earthquakes.csv")$count, 4, "poisson"
  ),
  "lamb, 3 states" = chain_problem(
    -166.279, reference("lamb.csv")$count, 3, "poisson"
  ),
  "federal funds, 5 states" = chain_problem(
    -337.683, reference("fedfunds.csv")$rate, 5
  ),
  "geyser, 4 states" = chain_problem(-1037.763, MASS::geyser$waiting, 4),
  "DAX returns, 3 states" = chain_problem(
    -2432.644,
    Filter(function(r) r != 0, 100 * diff(log(EuStockMarkets[, "DAX"]))), 3
  ),
  "a short calm regime" = chain_problem(-28188.39, simulated(1, {
    y <- rnorm(20000)
    replace(y, 9001:9150, rnorm(150, 0, 0.2))
  }), 2),
  "biofam, no way back" = problem(-14173.01, reference(
    "biofam.csv"
  ), function(x) {
    em_hmm(
      cbind(married, children, left) ~ 1, 5, "categorical", x, id = id,
      fixed = no_way_back(5)
    )
  }),
  "swiss, 2 factors" = factor_problem(-1025.095, swiss, 2),
  "judges, 4 factors" = factor_problem(48.955, USJudgeRatings, 4),
  "mtcars, 4 factors" = factor_problem(-580.109, mtcars, 4),
  "states, 3 factors" = factor_problem(-2123.555, state.x77, 3),
  "a loading fixed at 1" = problem(
    -984.835,
    simulated(6, as.data.frame(rnorm(200) + matrix(rnorm(800, 0, 0.6), 200))),
    function(x) em_factor(x, 1, fixed = c("loading[1,V1,1]" = 1))
  ),
  "crabs, 4 factor analysers" = problem(
    -1262.129, MASS::crabs[4:8], function(x) em_factor(x, 1, 4, shared = TRUE)
  ),
  "galaxies, k = 5, tied" = problem(
    -195.609, MASS::galaxies / 1000,
    function(y) {
      ties <- list(c("sd[1]", "sd[2]"), c("sd[3]", "sd[4]", "sd[5]"))
      em_mixture(y, 5, equal = ties)
    }
  )
)
