#' What data and formulas can hold
#'
#' This page says which kinds of column and formula the fitting functions take.
#' Anything else gives an error that names it.
#'
#' @section Columns:
#' Numbers, logicals, text and factors are taken as they are, also within time
#' series and labelled vectors. Dates and durations can be covariates, and new
#' data must have them in the same class. A response can be
#' [censored][em_families]. Other classed objects, such as `dist`, are refused,
#' as are tables of counts and matrices of covariances or distances. Whole
#' numbers of any length can be ids.
#'
#' Whatever has names is matched by name: columns of `newdata`, families,
#' priors, bounds, and the weights of sequences.
#'
#' @section Formulas:
#' Terms are those of [lm()]. A response's formula can also have [groups and
#' random effects][em_mixture]. Other notation, such as `cluster()` and
#' `strata()`, is refused. A `.` stands for the columns of `data` that are not
#' responses. As in [glm()], that includes a column of weights or ids, and a
#' message says so. A `.` that lists responses leaves such columns out.
#'
#' As in [lm()], a formula sees your own objects, so `time(y)` and `cycle(y)` of
#' a `ts` work, and so does `haven::as_factor()`. New data must then be a series
#' too, or have a column with the name of the term, such as `time(y)`. The
#' columns of a series that is given as `data` are plain vectors, as in `lm()`.
#' With `y ~ 0`, the linear predictor is zero. A level that occurs only in rows
#' that are dropped is no part of the model, except with [em_shards()], where it
#' is aliased.
#'
#' An expression that learns from its column, such as `scale(y)`, `poly(x, 2)`,
#' `cut(x, 3)` or `I(x - mean(x))`, keeps what it learnt when it meets new data.
#' One that cannot, such as `rank(x)`, gives a warning.
#'
#' @section Arguments with a value for each row:
#' `id`, `time`, `weights`, `sampling_weights`, `known` and `class` are looked
#' up in `data`, and then where the call was written. Each can be an expression,
#' or the name of a column as a string. The fit keeps the expression, and works
#' it out again for new data that have its columns. But `known` and `class` are
#' read only from rows that are to be fitted, and from a forecast's `history`.
#' Predictions for `newdata` never use its labels, so that they can be judged
#' against them.
#'
#' @section A fit owns its data:
#' It keeps its data, its contrasts, and whatever its formulas, families and
#' arguments take from the workspace, so later changes to those do not reach it.
#' Data of 100,000 cells or more are not copied if they are a matrix, or if
#' data.table, which can change a data frame in place, is not loaded. Should it
#' be loaded later and change any column, the fit says so and gives no answer.
#'
#' @name emlaplace-data
NULL
