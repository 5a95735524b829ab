# Installs emlaplace and what it needs, and fits Old Faithful.
source("tools/setup.R")
install_emlaplace()

library(emlaplace)
set.seed(1)
fit <- em_mixture(faithful, k = 2)
print(summary(fit))

png("quickstart.png", width = 1050, height = 750, res = 150)
plot(fit, main = "Old Faithful")
invisible(dev.off())
cat("\nKernels: ", em_kernels()$active, ". Plot: quickstart.png\n", sep = "")
