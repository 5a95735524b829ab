# take_data() for shards. A first pass finds a few rows that show every level,
# and the model is learnt from those. A second sums what it needs to know of all
# rows.

take_shards <- function(inputs, quoted, model) {
  job <- new_job(inputs, quoted, model)
  surveys <- piece_runner(job)("survey")
  job$sizes <- vapply(surveys, `[[`, 0, "size")
  example <- merge_surveys(surveys, job)
  job$columns <- names(example)
  known <- piece_inputs(job, example)$known
  if (is_text(known)) job$labels <- levels(as.factor(known))
  inputs[c("x", "data")] <- NULL
  model <- withCallingHandlers(
    learn_from_rows(example, job, inputs, model),
    emlaplace_error = function(e) {
      # A row of the example means nothing to the user, so find its piece.
      if (grepl(" row [0-9]", conditionMessage(e))) {
        piece_runner(job)(
          "blame", list(inputs = inputs, model = model, cause = class(e)[1])
        )
      }
    }
  )
  if (!is.null(model$designs)) {
    model$designs <- lapply(model$designs, settle_terms_on_all, job)
  }
  check_row_by_row(model, job, example)
  size <- scouting_size(model)
  parts <- piece_runner(job, model)("summarise", list(
    share = if (sum(job$sizes) > 2 * size) size / sum(job$sizes) else 1,
    seed = sample.int(.Machine$integer.max %/% 2, 1)
  ))
  combine_pieces(parts, model, job, inputs)
}

learn_from_rows <- function(data, job, inputs, model) {
  given <- c(inputs, piece_inputs(job, data)[c("x", "data")])
  learnt <- learn_model(given, model)
  make_frame(
    learnt$model, learnt$columns, learnt$covariates, data,
    fitted = TRUE
  )
  learnt$model
}

new_job <- function(inputs, quoted, model) {
  formulas <- as_formulas(inputs$x)
  if (is_shards(inputs$data) == is.null(formulas) ||
    (is_shards(inputs$x) && !is.null(inputs$data))) {
    fail(
      "argument",
      "Give shards either as `x` alone, or as `data` beside a formula."
    )
  }
  check_control(inputs$control, "em_shards", c("batch", "hard"))
  written <- Filter(Negate(is.null), lapply(quoted, rlang::quo_squash))
  for (name in names(written)[lengths(lapply(written, all.vars)) == 0]) {
    fail(
      "argument", "With shards, ", code(name),
      " must name a column of the pieces."
    )
  }
  own <- structure_of(model)$formulas(inputs)
  list(
    shards = if (is.null(formulas)) inputs$x else inputs$data,
    token = unique_token(),
    x = if (!is.null(formulas)) lapply(formulas, self_contained, character()),
    written = written,
    needed = unique(
      unlist(lapply(c(written, if (is.null(formulas)) own), all.vars))
    ),
    used = if (!is.null(formulas)) {
      unique(unlist(lapply(c(formulas, own, written), all.vars)))
    },
    threads = inputs$control$threads, order = seq_len(model$k)
  )
}

column_kind <- function(x) {
  x <- clean_covariate(x)
  if (all(is.na(x))) {
    NA
  } else if (is_text(x)) {
    "text"
  } else if (is.numeric(x)) "numbers" else class(x)[1]
}

# The first row with each value, of the columns that have few.
showing_rows <- function(data) {
  few <- Filter(
    function(x) {
      is_column(x) && length(
        unique(utils::head(x, 2 * limits$levels))
      ) <= limits$levels
    }, data
  )
  rows <- lapply(
    few, function(x) utils::head(which(!duplicated(x)), limits$levels + 2)
  )
  seen <- lapply(data, function(x) which.min(is.na(x)))
  sort(
    unique(
      c(
        seq_len(min(nrow(data), 50)), unlist(rows),
        unlist(seen[vapply(data, is_column, NA)])
      )
    )
  )
}

survey_piece <- function(data, job) {
  weights <- check_piece_weights(piece_inputs(job, data)$weights, nrow(data))
  used <- if (is.null(job$used) || "." %in% job$used) {
    names(data)
  } else {
    intersect(names(data), job$used)
  }
  counted <- if (is.null(weights)) data else data[weights > 0, , drop = FALSE]
  list(
    size = nrow(data),
    kinds = vapply(data[used], function(x) as.character(column_kind(x)), ""),
    example = counted[showing_rows(counted[used]), , drop = FALSE]
  )
}

check_piece_weights <- function(weights, n) {
  if (all(weights %in% 0)) weights else check_weights(weights, n)
}

merge_surveys <- function(surveys, job) {
  filled <- which(
    vapply(surveys, function(survey) nrow(survey$example) > 0, NA)
  )
  if (length(filled) == 0) {
    fail("empty", "The pieces have no rows.")
  }
  kinds <- surveys[[filled[1]]]$kinds
  shared <- Reduce(
    intersect, lapply(surveys[filled], function(survey) names(survey$example))
  )
  example <- NULL
  for (i in filled) {
    kinds <- in_piece(job$shards, i, match_kinds(surveys[[i]]$kinds, kinds))
    own <- lapply(surveys[[i]]$example[shared], clean_covariate)
    example <- if (is.null(example)) own else bind_frames(list(example, own))
    example <- subset_frame(
      example, showing_rows(as_table(example[names(kinds)]))
    )
  }
  # Repeated as the real rows are, so that levels are not taken for identifiers.
  n <- NROW(example[[1]])
  as_table(subset_frame(example, rep(seq_len(n), min(3, sum(job$sizes) %/% n))))
}

as_table <- function(columns) {
  structure(
    columns,
    class = "data.frame",
    row.names = .set_row_names(NROW(columns[[1]]))
  )
}

match_kinds <- function(own, kinds) {
  odd <- c(setdiff(names(kinds), names(own)), setdiff(names(own), names(kinds)))
  if (length(odd) > 0) {
    refuse_column(
      "piece", odd[1],
      if (odd[1] %in% names(own)) {
        "is not in the earlier pieces"
      } else {
        "is missing"
      }
    )
  }
  own <- own[names(kinds)]
  for (name in names(which(own != kinds))) {
    refuse_column(
      "piece", name, "holds ", own[[name]], ", but in earlier pieces ",
      kinds[[name]]
    )
  }
  ifelse(is.na(kinds), own, kinds)
}

# Terms such as poly() learn from their whole columns.
settle_terms_on_all <- function(design, job) {
  terms <- design$terms
  written <- as.list(attr(terms, "variables"))
  learning <- which(
    !mapply(identical, written, as.list(attr(terms, "predvars")))
  )
  for (j in learning) {
    names <- intersect(all.vars(written[[j]]), design$covariates)
    if (sum(job$sizes) * length(names) > 5e7) {
      fail(
        "formula", code(deparse1(written[[j]])),
        " would need its whole column in memory.",
        hint = "Write out its knots or coefficients, or use `raw = TRUE`."
      )
    }
    pieces <- Filter(NROW, piece_runner(job)("columns", names))
    formula <- stats::as.formula(call("~", written[[j]]), environment(terms))
    own <- learn_design(
      formula, bind_frames(lapply(pieces, as.list)), sum(job$sizes)
    )
    attr(design$terms, "predvars")[[j]] <- attr(
      own$design$terms, "predvars"
    )[[2]]
  }
  design
}

# A term such as `I(x - mean(x))` would mean something else in every piece.
check_row_by_row <- function(model, job, example) {
  values <- function(rows) {
    data <- example[rows, , drop = FALSE]
    given <- piece_inputs(job, data)
    columns <- unlist(read_sources(given$x, data), recursive = FALSE)
    make_frame(
      model, columns, new_covariates(model$designs, data), data,
      fitted = TRUE
    )[c("y", "designs")]
  }
  half <- seq(1, max(1, nrow(example) %/% 3), by = 2)
  if (!isTRUE(
    all.equal(
      unlist(values(half)),
      unlist(subset_frame(values(seq_len(nrow(example))), half))
    )
  )) {
    fail(
      "formula", "A term of the formula depends on other rows, ",
      "so it would differ between pieces.",
      hint = "Work it out in `read`."
    )
  }
}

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
    sequences = sum(frame_weights(frame)[opens_sequence(frame)]),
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
