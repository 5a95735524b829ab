# The second pass over shards: sums over all rows, and a sample of them.

summarise_piece <- function(frame, setup, index, argument) {
  model <- setup$model
  n <- frame_size(frame)
  sample <- frame
  if (argument$share < 1) {
    wanted <- max(ceiling(argument$share * n), min(n, 5))
    sample <- seeded(argument$seed + index, model_sample(model, frame, wanted))
  }
  # The rows that model_learn() would take from all the data.
  sizes <- setup$job$sizes
  spaced <- evenly_spaced(sum(sizes), 300) - sum(sizes[seq_len(index - 1)])
  list(
    rows = n, sample = sample, ids = unique(frame$id),
    summary = summarise_frame(model, frame),
    spaced = subset_frame(
      frame["y"], intersect(spaced, frame$row[frame$row <= n])
    )
  )
}

combine_pieces <- function(parts, model, job, inputs) {
  check_whole_units(lapply(parts, `[[`, "ids"), job)
  parts <- Filter(Negate(is.null), parts)
  if (length(parts) == 0) {
    fail("empty", "No rows are left in the pieces.")
  }
  each <- function(name) lapply(parts, `[[`, name)
  job$rows <- sum(as.double(unlist(each("rows"))))
  if (job$rows < sum(job$sizes)) {
    tell(
      "dropped", "Dropped ", counted(sum(job$sizes) - job$rows, "row"),
      " with no responses, no weight or a missing covariate."
    )
  }
  summary <- Reduce(add_summaries, each("summary"))
  frame <- stack_frames(each("sample"))
  frame$row <- seq_along(frame$row)
  frame$id <- NULL
  spaced <- bind_frames(each("spaced"))
  list(
    model = settle_summary(model, summary, inputs), frame = frame,
    n = frame_size(frame), job = job, nobs = summary$nobs,
    guide = c(spaced, list(row = seq_along(spaced$y[[1]])))
  )
}

check_whole_units <- function(ids, job) {
  all <- unlist(lapply(ids, as.character))
  twice <- anyDuplicated(all)
  if (twice > 0) {
    pieces <- rep(seq_along(ids), lengths(ids))[all == all[twice]]
    fail(
      "piece", "The sequence or group ", quoted(all[twice]), " is in both ",
      piece_label(job$shards, pieces[1]), " and ",
      piece_label(job$shards, pieces[2]), ".",
      hint = "Each piece must hold whole ones, with ids of its own."
    )
  }
}
