# The rows that a sample may have hidden: those which a fit explains least like
# the others.

# The worst rows of a frame, or where rows are in the order of time the most
# unusual stretches, as a frame; with a `score` for each of its units.
unusual_rows <- function(model, frame, theta, threads) {
  spec <- model_spec(model, unweighted(frame), threads)
  logs <- call_core(core_rows(spec, theta, character()))$log_density
  if (is_serial(frame)) {
    return(unusual_stretches(frame, logs))
  }
  if (is_grouped(frame)) {
    logs <- logs / unit_sizes(frame)
    units <- core_lowest(logs, 20L)
    return(list(frame = take_units(frame, units), score = -logs[units]))
  }
  rows <- core_lowest(logs, 60L)
  list(frame = subset_frame(frame, rows), score = -logs[rows])
}

# Blocks of rows are judged by their sums and by their worst rows, and come with
# their neighbours.
unusual_stretches <- function(frame, logs, width = 50) {
  first <- window_starts(frame, width)
  ends <- c(first[-1], length(logs) + 1)
  sums <- diff(c(0, cumsum(logs)[ends - 1]))
  sums <- (sums - sum(sums) / length(logs) * (ends - first)) /
    sqrt(ends - first)
  worst <- findInterval(core_lowest(logs, 3L), first)
  picked <- c(worst, core_lowest(sums, 4L), core_lowest(-sums, 4L))
  blocks <- sort(intersect(outer(picked, -1:1, `+`), seq_along(first)))
  opens <- c(TRUE, diff(blocks) > 1 | diff(frame$unit[first[blocks]]) != 0)
  run <- cumsum(opens)
  list(
    frame = take_runs(
      frame, first[blocks[opens]],
      as.vector(rowsum((ends - first)[blocks], run))
    ),
    score = as.vector(tapply(abs(sums[blocks]), run, max))
  )
}

# A sample with the most unusual units of several pieces' findings.
with_unusual_rows <- function(sample, findings) {
  findings <- Filter(length, findings)
  frame <- stack_frames(lapply(findings, function(own) {
    own$frame[setdiff(names(own$frame), c("id", "covariates"))]
  }))
  most <- max(vapply(findings, function(own) length(own$score), 0))
  top <- utils::head(order(-unlist(lapply(findings, `[[`, "score"))), most)
  stack_frames(list(
    sample[setdiff(names(sample), c("id", "covariates"))],
    take_units(frame, sort(top))
  ))
}
