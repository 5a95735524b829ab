# Prints the verdicts of analyses from the peers' manuals and books, to be read
# as their authors would. An argument picks analyses by a regular expression.
# Some need the files in EMLAPLACE_REFERENCE_DIR.
source("tools/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) install_privately()
install_missing(c("mclust", "poLCA", "flexmix", "depmixS4", "lcmm", "pscl"))
library(emlaplace)
source("tools/search/kinds.R")

analyses <- alist(
  "mclust: faithful" = em_mixture(faithful, 3, family_gaussian("EEE")),
  "mclust: iris" = em_mixture(iris[1:4], 2, family_gaussian("VEV")),
  "mclust: diabetes" = em_mixture(from("diabetes", "mclust")[-1], 3),
  "mclust: banknote" = em_mixture(
    from("banknote", "mclust")[-1], 3, family_gaussian("VVE")
  ),
  "mclust: acidity" = em_mixture(
    from("acidity", "mclust"), 2, family_gaussian("E")
  ),
  "mclust: thyroid" = em_mixture(
    from("thyroid", "mclust")[-1], 3, family_gaussian("VVI")
  ),
  "mclust: wreath" = em_mixture(
    from("wreath", "mclust"), 14, family_gaussian("EEV")
  ),
  "mclust: wdbc" = em_mixture(
    from("wdbc", "mclust")[c(4, 26, 27)], 2, family_gaussian("EVE")
  ),
  "mclust: galaxies" = em_mixture(MASS::galaxies / 1000, 4),
  "mclust: discriminant" = em_discriminant(iris[1:4], iris$Species),
  "mixtools: waiting" = em_mixture(faithful$waiting, 2),
  "mixtools: tone" = em_mixture(
    tuned ~ stretchratio, 2, data = reference("tone.csv")
  ),
  "poLCA: values" = em_mixture(from("values", "poLCA"), 2, "categorical"),
  "poLCA: carcinoma" = em_mixture(from("carcinoma", "poLCA"), 3, "categorical"),
  "poLCA: gss82" = em_mixture(from("gss82", "poLCA"), 3),
  "poLCA: cheating" = em_mixture(
    cbind(LIEEXAM, LIEPAPER, FRAUD, COPYEXAM) ~ 1, 2, "categorical",
    from("cheating", "poLCA"), membership = ~GPA
  ),
  "poLCA: election" = em_mixture(from("election", "poLCA")[1:12], 3),
  "tidySEM: identity" = em_mixture(
    reference("identity.csv")[1:5], 3, "categorical",
    weights = reference("identity.csv")$count
  ),
  "flexmix: NPreg" = em_mixture(
    yn ~ x + I(x^2), 2, data = from("NPreg", "flexmix")
  ),
  "flexmix: betablocker" = em_mixture(
    cbind(Deaths, Total - Deaths) ~ Treatment | Center, 3, "binomial",
    from("betablocker", "flexmix"), common = ~Treatment
  ),
  "flexmix: bioChemists" = em_mixture(
    art ~ fem + mar + kid5 + phd + ment, 2, "poisson",
    from("bioChemists", "flexmix")
  ),
  "flexmix: fabric faults" = em_mixture(
    Faults ~ log(Length), 2, "poisson", from("fabricfault", "flexmix"),
    common = ~ log(Length)
  ),
  "flexmix: patents" = em_mixture(
    Patents ~ lgRD, 3, "poisson", from("patent", "flexmix"), membership = ~RDS
  ),
  "pscl: bioChemists" = em_mixture(
    art ~ fem + kid5 + ment, 1, family_zero("poisson"),
    from("bioChemists", "pscl")
  ),
  "depmixS4: speed" = em_hmm(
    cbind(rt, corr) ~ 1, 2, data = from("speed", "depmixS4"),
    id = rep(1:3, c(168, 134, 137))
  ),
  "depmixS4: speed, pay-offs" = em_hmm(
    cbind(rt, corr) ~ 1, 2, data = from("speed", "depmixS4"),
    id = rep(1:3, c(168, 134, 137)), transition = ~Pacc
  ),
  "depmixS4: balance" = em_mixture(
    cbind(d1, d2, d3, d4) ~ 1, 3, "categorical", from("balance", "depmixS4"),
    membership = ~age
  ),
  "depmixS4: S&P 500" = em_hmm(from("sp500", "depmixS4")$logret, 2),
  "Zucchini: earthquakes" = em_hmm(
    reference("earthquakes.csv")$count, 3, "poisson", initial = "stationary"
  ),
  "Hamilton: GNP" = em_hmm(
    reference("gnp.csv")$growth, 2, family_gaussian(shared = TRUE), ar = 4,
    initial = "stationary"
  ),
  "lcmm: trajectories" = em_mixture(
    Y ~ Time + (1 + Time | ID), 2, data = from("data_hlme", "lcmm")
  ),
  "factanal: ability" = em_factor(factors = 2, covmat = ability.cov),
  "factanal: cars" = em_factor(mtcars[c(1, 3:7)], 2),
  "factanal: Harman" = em_factor(factors = 4, covmat = Harman74.cor),
  "StructTS: Nile" = em_state_space(Nile),
  "StructTS: gas" = em_state_space(log10(UKgas), "seasonal")
)

pattern <- c(setdiff(arguments, "--installed"), ".")[1]
for (name in grep(pattern, names(analyses), value = TRUE)) {
  set.seed(1)
  fit <- suppressMessages(eval(analyses[[name]]))
  writeLines(c(name, strwrap(em_diagnose(fit)$verdict, 78, 2, 2), ""))
}
