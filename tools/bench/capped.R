# Fits the pieces in a folder, under whatever cap the caller has set.
library(emlaplace)
options(cli.progress_show_after = Inf)
set.seed(1)
shards <- em_shards(
  dir(commandArgs(trailingOnly = TRUE), full.names = TRUE), readRDS
)
time <- system.time(se <- sqrt(diag(vcov(fit <- em_mixture(shards, 3)))))
stopifnot(
  fit$converged, abs(coef(fit)[["mean[2,V1]"]] - 2) < 4 * se[["mean[2,V1]"]]
)
cat(
  sprintf(
    "  %s rows fitted, with standard errors, in %.0f s\n",
    format(nobs(fit), big.mark = ","), time[["elapsed"]]
  )
)
