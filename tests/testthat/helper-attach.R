# A parallel process reads the helpers before R has attached its own packages.
library(datasets)
library(stats)
library(utils)
