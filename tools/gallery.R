# Draws every plot of the analyses in tools/gallery/analyses.R, with plot() at
# 480 and 700 pixels and with autoplot(), beside any peer's own, and writes
# their printouts. The first argument is a folder, where index.html shows them
# all. A second picks analyses by a regular expression. Fits are kept in the
# folder.
source("tools/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) install_privately()
install_missing(c(
  "mclust", "poLCA", "flexmix", "depmixS4", "lcmm", "psych", "TraMineR",
  "ggplot2"
))
library(emlaplace)
options(cli.progress_show_after = Inf)
source("tools/search/kinds.R")
source("tools/gallery/analyses.R")

arguments <- c(setdiff(arguments, "--installed"), ".")
folder <- arguments[1]
dir.create(folder, showWarnings = FALSE)

picture <- function(name, pixels, expr, resolution = 72) {
  grDevices::png(
    file.path(folder, paste0(name, ".png")), pixels, pixels, res = resolution
  )
  on.exit(grDevices::dev.off())
  tryCatch(
    suppressMessages(expr),
    condition = function(e) message(name, ": ", conditionMessage(e))
  )
}

draw_analysis <- function(name, analysis) {
  file <- file.path(folder, paste0(name, ".rds"))
  if (!file.exists(file)) {
    set.seed(1)
    saveRDS(suppressMessages(eval(analysis$fit, globalenv())), file)
  }
  fit <- readRDS(file)
  types <- if (inherits(fit, "em_fit")) {
    lapply(
      stats::setNames(nm = emlaplace:::plot_types(emlaplace:::open_fit(fit))),
      list
    )
  } else {
    list(fit = list())
  }
  for (type in names(types)) {
    stem <- paste(name, type, sep = "-")
    given <- c(list(fit), types[[type]])
    for (pixels in c(480, 700)) {
      picture(paste0(stem, "-", pixels), pixels, do.call(plot, given))
    }
    picture(
      paste0(stem, "-gg"), 700, print(do.call(ggplot2::autoplot, given)), 100
    )
  }
  if (!is.null(analysis$peer)) {
    picture(
      paste0(name, "-fit-peer"), 700,
      suppressWarnings(utils::capture.output(eval(analysis$peer)))
    )
  }
  writeLines(
    utils::capture.output(
      print(fit), if (inherits(fit, "em_fit")) summary(fit)
    ),
    file.path(folder, paste0(name, ".txt"))
  )
}

for (name in grep(arguments[2], names(analyses), value = TRUE)) {
  draw_analysis(name, analyses[[name]])
}

files <- dir(folder, "[.]png$")
rows <- split(files, sub("-[^-]*$", "", files))
writeLines(
  sprintf("<h2>%s</h2>%s", names(rows), vapply(rows, function(own) {
    paste0("<img src='", own, "'>", collapse = "")
  }, "")),
  file.path(folder, "index.html")
)
