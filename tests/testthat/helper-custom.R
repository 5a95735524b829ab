linkage_parts <- list(
  e_step = function(theta, y) y[1] * theta / (2 + theta),
  m_step = function(x, y) (x + y[4]) / (x + sum(y[2:4])),
  gradient = function(theta, x, y) {
    (x + y[4]) / theta - (y[2] + y[3]) / (1 - theta)
  },
  q = function(theta, x, y) {
    (x + y[4]) * log(theta) + (y[2] + y[3]) * log(1 - theta)
  },
  log_lik = function(theta, y) {
    y[1] * log(2 + theta) + (y[2] + y[3]) * log(1 - theta) + y[4] * log(theta)
  }
)

linkage <- function(use = c("gradient", "q", "log_lik"), ...) {
  arguments <- c(
    list(
      start = c(theta = 0.5), data = c(125, 18, 20, 34), lower = 0, upper = 1
    ), linkage_parts[c("e_step", "m_step", use)]
  )
  do.call(em_custom, utils::modifyList(arguments, list(...)))
}
