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
    rows = n, given = length(given_rows(frame)), sample = sample,
    ids = unique(unit_labels(frame)),
    summary = summarise_frame(model, frame),
    spaced = take_columns(frame["y"], intersect(spaced, seq_len(n)))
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
  dropped <- sum(job$sizes) - sum(as.double(unlist(each("given"))))
  if (dropped > 0) {
    tell(
      "dropped", "Dropped ", counted(dropped, "row"),
      " with no responses, no weight or a missing covariate."
    )
  }
  summary <- Reduce(add_summaries, each("summary"))
  frame <- as_stand_in(stack_frames(each("sample")), "shards")
  spaced <- bind_tables(each("spaced"))
  list(
    model = settle_summary(model, summary, inputs), frame = frame, job = job,
    nobs = summary$nobs, guide = c(spaced, new_frame(length(spaced$y[[1]])))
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
