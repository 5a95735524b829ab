#' Data in pieces
#'
#' Describes data that are too large for memory, or that lie on other machines.
#' [em_mixture()], [em_hmm()] and [em_factor()] take the result as `x`, or as
#' `data` beside a formula, and give the fit that they would give in memory.
#'
#' @param sources A vector or list with an element for each piece: file names,
#'   queries, or any other keys.
#' @param read A function that turns one of them into a data frame, such as
#'   [read.csv()], [readRDS()] or `arrow::read_parquet()`. It must give the same
#'   rows each time. It keeps copies of what it uses from the workspace.
#' @param cluster `NULL`, or workers that have emlaplace installed: a PSOCK or
#'   fork cluster from [parallel::makeCluster()]; one from
#'   `parallelly::makeClusterPSOCK()` or `mirai::make_cluster()`; or the name of
#'   a compute profile of `mirai::daemons()`, which is `"default"` unless you
#'   gave one. MPI clusters are refused. Under a [future::plan()], work on
#'   shards is not split further.
#' @param x The result.
#' @param ... Not used.
#'
#' @details
#' Without a cluster, every pass reads the pieces one at a time, so a fast
#' format pays. With one, each worker reads its own pieces and keeps them, and
#' then only parameters and sums travel. If a worker dies, its pieces move to
#' the others. Socket clusters answer faster with `options(socketOptions =
#' "no-delay")` at both ends.
#'
#' mirai's daemons can be local, on SSH hosts or under a scheduler such as
#' Slurm. At least one must have connected, and any that connect later join in
#' at the next fit. Every pass goes to all the daemons of the profile, so it
#' waits for any other work that they have.
#'
#' Two first passes settle levels, formula terms and scales, and bring back a
#' sample of some thousand rows on which to try the starts. A term that learns
#' from the data, such as `poly(x, 2)` or `I(x - mean(x))`, also brings back its
#' own columns.
#'
#' `weights`, `id`, `time` and `known` must come from columns of the pieces.
#' Where the pieces are `x`, the other columns are the responses, but for the
#' covariates of formulas. For a hidden Markov model each piece holds whole
#' sequences; without `id`, it is one. Each group, too, must lie within one
#' piece. Give ordered factors the same levels in every piece. Levels are found
#' from the pieces' own columns, so make a factor such as `cut(x, 4)` in `read`.
#'
#' An interrupt or a fault is an error whose `parameters` are the last reached:
#' resume with `start = rlang::last_error()$parameters`. See also `checkpoint`
#' in [em_control()].
#'
#' The fit holds only the sample, which its plots show. So `predict()` needs
#' `newdata`, and simulation, the bootstrap and `em_update()` are refused.
#' Standard errors go back to the pieces when first needed: on the cluster while
#' it lives, and otherwise in this process.
#'
#' @return An object of class `em_shards`.
#' @examples
#' files <- replicate(4, tempfile(fileext = ".rds"))
#' invisible(Map(saveRDS, split(faithful, rep(1:4, 68)), files))
#' em_mixture(em_shards(files, readRDS), k = 2)
#' unlink(files)
#' @export
em_shards <- function(sources, read, cluster = NULL) {
  check_supplied(sources, "sources")
  if (!rlang::is_vector(sources) || is.data.frame(sources) ||
    length(sources) == 0) {
    refuse_argument(
      "sources", "a vector or list with an element for each piece", sources
    )
  }
  structure(
    list(
      sources = owned(sources), read = enclosed(check_function(read, "read")),
      cluster_token = if (!is.null(cluster)) register_cluster(cluster)
    ),
    class = "em_shards"
  )
}
