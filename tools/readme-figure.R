# Draws the README's picture with the installed package.
library(emlaplace)
set.seed(1)
dir.create("man/figures", showWarnings = FALSE)
png("man/figures/faithful.png", width = 760, height = 380, res = 96)
par(mar = c(4, 4, 0.5, 0.5))
plot(em_mixture(faithful, k = 2))
invisible(dev.off())
