# The second pass over shards: sums over all rows, and a sample of them.

summarise_piece <- function(frame, setup, index, argument) {
  model <- setup$model
  n <- frame_size(frame)
  sample <- frame
  if (argument$share < 1) {
    wanted <- max(ceiling(argument$share * n), min(n, 5))
    sample <- seeded(
      argument$seed + index, structure_of(model)$sample(frame, wanted)
    )
  }
  # The rows that principal_loadings() would take from all the data.
  sizes <- setup$job$sizes
  spaced <- evenly_spaced(sum(sizes), 300) - sum(sizes[seq_len(index - 1)])
  list(
    rows = n, nobs = count_observations(frame), sample = sample,
    ids = unique(frame$id),
    sequences = count_sequences(frame),
    spaced = subset_frame(
      frame["y"], intersect(spaced, frame$row[frame$row <= n])
    ),
    summaries = lapply(model$terms, describe_term_data, frame),
    roots = lapply(
      stats::setNames(nm = names(model$designs)), frame_root,
      model = model,
      frame = frame
    )
  )
}

combine_pieces <- function(parts, model, job, inputs) {
  check_whole_sequences(lapply(parts, `[[`, "ids"), job)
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
  summaries <- lapply(
    seq_along(model$terms),
    function(t) Reduce(pool_summaries, lapply(each("summaries"), `[[`, t))
  )
  roots <- lapply(
    stats::setNames(nm = names(model$designs)),
    function(name) do.call(rbind, lapply(each("roots"), `[[`, name))
  )
  model <- settle_summaries(model, summaries, roots, inputs)
  model$sequences <- sum(unlist(each("sequences")))
  frame <- stack_samples(each("sample"), model)
  spaced <- bind_frames(each("spaced"))
  list(
    model = model, frame = frame, n = frame_size(frame), job = job,
    nobs = sum(unlist(each("nobs"))),
    guide = if (model$structure == "factor") {
      c(spaced, list(row = seq_along(spaced$y[[1]])))
    }
  )
}

check_whole_sequences <- function(ids, job) {
  all <- unlist(lapply(ids, as.character))
  twice <- anyDuplicated(all)
  if (twice > 0) {
    pieces <- rep(seq_along(ids), lengths(ids))[all == all[twice]]
    fail(
      "piece", "Sequence ", quoted(all[twice]), " is in both ",
      piece_label(job$shards, pieces[1]), " and ",
      piece_label(job$shards, pieces[2]), ".",
      hint = "Each piece must hold whole sequences, with ids of its own."
    )
  }
}

pool_summaries <- function(a, b) {
  count <- a$count + b$count
  zero <- function(x) replace(x, is.nan(x), 0)
  gap <- zero(b$mean - a$mean)
  mean <- ifelse(a$count > 0, a$mean + gap * b$count / count, b$mean)
  squares <- zero(a$sd^2) * a$count + zero(b$sd^2) * b$count +
    zero(gap^2 * a$count * b$count / count)
  list(
    count = count, mean = mean, sd = sqrt(squares / count),
    min = pmin(a$min, b$min), max = pmax(a$max, b$max),
    missing = a$missing + b$missing, trials = a$trials + b$trials
  )
}

stack_samples <- function(samples, model) {
  labelled <- any(vapply(samples, function(sample) !is.null(sample$known), NA))
  opens <- unlist(lapply(samples, opens_sequence))
  frame <- bind_frames(lapply(samples, function(sample) {
    if (labelled) {
      sample$known <- sample$known %||% rep(NA_integer_, frame_size(sample))
    }
    sample
  }))
  frame$row <- seq_along(frame$row)
  frame$id <- NULL
  if (model$structure == "hmm") frame$sequence <- cumsum(opens)
  frame
}
