#' @rdname em_shards
#' @export
print.em_shards <- function(x, ...) {
  workers <- find_workers(x)
  writeLines(paste0(
    "Data in ", counted(length(x$sources), "piece"), ", ",
    if (is.null(workers)) {
      "read one at a time"
    } else {
      paste("on", counted(sum(workers$alive), "worker"))
    }
  ))
  invisible(x)
}
