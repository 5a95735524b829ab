library(testthat)
library(emlaplace)

test_check("emlaplace")
