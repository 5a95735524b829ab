# The gallery's analyses: each `fit`, and the plot of any `peer`.

personality <- function() stats::na.omit(from("bfi", "psych")[1:25])

long_names <- function() {
  traits <- c(
    "Agreeableness towards other people", "Conscientiousness at work",
    "Extraversion in company", "Neuroticism and low moods"
  )
  names <- paste0(rep(traits, each = 5), ", question ", 1:5)
  stats::setNames(personality()[1:20], names)
}

votes <- function() from("election", "poLCA")

family_life <- function() {
  wide <- from("biofam", "TraMineR")[10:25]
  states <- c(
    "parents", "left", "married", "left, married", "child", "left, child",
    "left, married, child", "divorced"
  )
  wide[] <- lapply(wide, factor, 0:7, states)
  stats::setNames(wide, paste("age", 15:30))
}

cognition <- function() {
  rows <- from("paquid", "lcmm")
  rows$decades <- (rows$age - 65) / 10
  rows
}

analyses <- list(
  waiting = alist(
    fit = em_mixture(faithful$waiting, 2),
    peer = plot(
      mclust::densityMclust(faithful$waiting, G = 2, plot = FALSE),
      what = "density", data = faithful$waiting
    )
  ),
  faithful = alist(fit = em_mixture(faithful, 2)),
  diabetes = alist(
    fit = em_mixture(from("diabetes", "mclust")[-1], 3),
    peer = mclust::clPairs(
      from("diabetes", "mclust")[-1], from("diabetes", "mclust")$class
    )
  ),
  forms = alist(
    fit = em_select(iris[1:4], 1:6, covariance = "all"),
    peer = plot(mclust::mclustBIC(iris[1:4], 1:6))
  ),
  profiles = alist(
    fit = em_mixture(personality(), 3, family_gaussian("diagonal", TRUE))
  ),
  wording = alist(
    fit = em_mixture(long_names(), 8, family_gaussian("diagonal", TRUE))
  ),
  tumours = alist(
    fit = em_mixture(
      from("wdbc", "mclust")[3:32], 2, family_gaussian("diagonal")
    )
  ),
  election = alist(
    fit = em_mixture(votes()[1:12], 3),
    peer = poLCA::poLCA(
      as.matrix(data.matrix(votes()[1:12])) ~ 1, votes(), 3, graphs = TRUE
    )
  ),
  carcinoma = alist(
    fit = em_mixture(from("carcinoma", "poLCA"), 3, "categorical")
  ),
  survey = alist(fit = em_mixture(from("gss82", "poLCA"), 3)),
  classes = alist(fit = em_select(from("gss82", "poLCA"), 1:4)),
  party = alist(fit = em_two_step(
    em_mixture(votes()[1:12], 3),
    membership = ~ PARTY + AGE + GENDER, data = votes()
  )),
  factors = alist(
    fit = em_factor(personality(), 5),
    peer = psych::fa.diagram(
      psych::fa(personality(), 5, fm = "ml", rotate = "varimax")
    )
  ),
  confirmatory = alist(fit = em_factor(covmat = Harman74.cor, pattern = split(
    colnames(Harman74.cor$cov)[1:19],
    rep(c("spatial", "verbal", "speed", "memory"), c(4, 5, 4, 6))
  ))),
  classifier = alist(
    fit = em_discriminant(
      from("wdbc", "mclust")[3:12], from("wdbc", "mclust")$Diagnosis, 2
    )
  ),
  glass = alist(
    fit = em_discriminant(
      MASS::fgl[1:8], MASS::fgl$type, family = family_gaussian(shared = TRUE)
    ),
    peer = plot(MASS::lda(MASS::fgl[1:8], MASS::fgl$type), dimen = 2)
  ),
  patents = alist(fit = em_mixture(
    Patents ~ lgRD, 3, "poisson", from("patent", "flexmix"), membership = ~RDS
  )),
  growth = alist(fit = em_mixture(
    IST ~ decades + CEP + (decades | ID), 3, data = cognition(), common = ~CEP
  )),
  speed = alist(fit = em_hmm(
    cbind(rt, corr) ~ 1, 2, data = from("speed", "depmixS4"),
    id = rep(1:3, c(168, 134, 137)), transition = ~Pacc
  )),
  biofam = alist(
    fit = em_hmm(
      status ~ 1, 4, data = em_sequences(status = family_life()), id = id,
      time = time
    ),
    peer = TraMineR::seqdplot(TraMineR::seqdef(family_life()))
  ),
  airline = alist(
    fit = em_state_space(log(AirPassengers), "seasonal"),
    peer = plot(stats::stl(log(AirPassengers), "periodic"))
  ),
  forecast = alist(
    fit = em_forecast(em_state_space(log(UKgas), "seasonal"), 12)
  ),
  casualties = alist(
    fit = em_state_space(log(Seatbelts[, 1:6]), "factors", factors = 2)
  ),
  draws = alist(fit = em_sample(em_mixture(faithful$waiting, 2)))
)
