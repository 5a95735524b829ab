# The peak memory of a fit with its standard errors, beyond that of the data.
library(emlaplace)
options(cli.progress_show_after = Inf)
set.seed(1)
megabytes <- function(field) {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) / 1024
}
class <- sample.int(3, 1e7, TRUE)
x <- list2DF(
  lapply(stats::setNames(nm = letters[1:10]), function(name) rnorm(1e7, class))
)
for (form in c("data frame", "matrix")) {
  if (form == "matrix") x <- as.matrix(x)
  gc()
  # This resets the peak.
  cat("5", file = "/proc/self/clear_refs")
  before <- megabytes("VmRSS")
  time <- system.time(vcov(em_mixture(x, 3)))[["elapsed"]]
  cat(
    sprintf(
      "  %-10s %.2f more copies of the data, %.1f s\n", form,
      (megabytes("VmHWM") - before) / (8e8 / 2^20), time
    )
  )
}
