in_pieces <- function(data, by, cluster = NULL) {
  em_shards(unname(split(data, by)), identity, cluster)
}

expect_as_in_memory <- function(sharded, whole) {
  expect_identical(names(coef(sharded)), names(coef(whole)))
  expect_close(logLik(sharded), logLik(whole), 1e-8)
  expect_equal(BIC(sharded), BIC(whole))
  free <- !is.na(standard_errors(whole))
  expect_close(coef(sharded)[free], coef(whole)[free], 1e-8)
  expect_close(
    standard_errors(sharded)[free], standard_errors(whole)[free], 1e-8
  )
  expect_close(log_evidence(sharded), log_evidence(whole), 1e-8)
}

shard_cases <- list(
  list(
    em_mixture, cbind(a, b, q) ~ 1, 2, weights = quote(trials - 8),
    known = quote(label)
  ),
  list(
    em_mixture, list(line ~ poly(x, 2) + factor(id > 5), wins ~ 1), 2,
    list(gaussian, family_binomial("trials")), membership = ~ splines::ns(x, 2)
  ),
  list(
    em_hmm, list(a ~ f, count ~ 1), 2, list(gaussian, poisson), id = quote(id),
    transition = ~x
  ),
  list(em_factor, cbind(z1, z2, z3, z4, z5, z6) ~ 1, 2)
)

test_that("streamed pieces give the fit in memory", {
  set.seed(1)
  data <- with_gaps("a", "z1", data = contract_data(900))
  data$q <- as.character(data$q)
  data$q[data$id == 9 & data$q == "mid"] <- "rare"
  for (case in shard_cases) {
    fit <- function(data) {
      suppressMessages(do.call(case[[1]], c(case[-1], list(data = data))))
    }
    whole <- fit(data)
    sharded <- fit(in_pieces(data, data$id %/% 4))
    expect_as_in_memory(sharded, whole)
    expect_equal(
      vcov(sharded, "sandwich"), vcov(whole, "sandwich"), tolerance = 1e-6
    )
    expect_equal(
      predict(sharded, data, "prob"), predict(whole, data, "prob"),
      tolerance = 1e-7
    )
    swapped <- em_relabel(sharded, rev(seq_len(whole$model$k)))
    expect_close(em_objective(swapped), em_objective(whole), 1e-8)
  }
})

test_that(
  "files that are more than the sample work with every method that can",
  {
    set.seed(1)
    data <- contract_data(12000)[c("a", "b", "trials")]
    files <- file.path(withr::local_tempdir(), paste0(1:4, ".csv"))
    Map(
      write.csv, split(data, rep(1:4, c(9000, 1, 2000, 999))), files,
      row.names = FALSE
    )
    empty <- withr::local_tempfile()
    write.csv(data[0, ], empty, row.names = FALSE)
    shards <- em_shards(c(files, empty), read.csv)
    fit <- em_mixture(shards, 2, weights = trials)
    whole <- em_mixture(data[1:2], 2, weights = data$trials)
    expect_as_in_memory(fit, whole)
    expect_lt(frame_size(fit$frame), 5000)
    expect_output(
      print(summary(unserialize(serialize(fit, NULL)))), "no check found"
    )
    expect_equal(
      em_select(shards, 2, weights = trials)$ICL,
      em_select(data[1:2], 2, weights = data$trials)$ICL
    )
    expect_equal(logLik(update(fit, k = 1)), logLik(update(whole, k = 1)))
    for (type in plot_types(open_fit(fit))) expect_draws(plot(fit, type))
    expect_refusal(predict(fit), "unsupported", "newdata")
    write.csv(data[1:5, ], files[2], row.names = FALSE)
    expect_refusal(em_objective(fit), "piece", files[2], "now has 5")
  }
)

test_that("a piece that does not match is named", {
  data <- contract_data()[c("a", "b", "id")]
  with_third <- function(piece) em_shards(list(data, data, piece), identity)
  expect_refusal(
    em_mixture(a ~ b, 2, data = with_third(data["a"])), "piece", "piece 3",
    "`b`"
  )
  expect_refusal(
    em_mixture(a ~ b, 2, data = with_third(transform(data, b = "x"))), "piece",
    "piece 3", "text"
  )
  expect_refusal(
    em_mixture(
      a ~ 1, 2, data = with_third(data.frame(a = c(rnorm(3000), Inf)))
    ), "value", "piece 3", "row 3001"
  )
  expect_refusal(
    em_hmm(a ~ 1, 2, data = with_third(data), id = id), "piece",
    "piece 1 and piece 2"
  )
  expect_refusal(
    suppressWarnings(em_mixture(em_shards("absent.csv", read.csv), 2)),
    "user_function", "absent.csv"
  )
  expect_refusal(
    em_mixture(a ~ as.numeric(factor(id)), 1, data = with_third(data)),
    "formula", "other rows"
  )
  expect_refusal(
    em_mixture(a ~ cumsum(b), 2, data = with_third(data)), "formula",
    "other rows"
  )
  expect_refusal(
    em_mixture(a ~ 1, 2, data = with_third(data), weights = 1:450), "argument",
    "`weights`"
  )
})

test_that("a fault hands back the last parameters, and a checkpoint resumes", {
  set.seed(1)
  file <- withr::local_tempfile()
  whole <- em_mixture(faithful, 2)
  faults <- list(
    user_function = function() stop("disk"), interrupt = rlang::interrupt
  )
  for (cause in names(faults)) {
    reads <- 0
    read <- function(rows) {
      reads <<- reads + 1
      if (reads == 11) faults[[cause]]()
      faithful[rows, ]
    }
    error <- expect_error(
      em_mixture(
        em_shards(list(1:100, 101:272), read), 2,
        start = c("mean[1,waiting]" = 40),
        control = em_control(checkpoint = file)
      ),
      class = paste0("emlaplace_error_", cause)
    )
    expect_named(error$parameters, names(coef(whole)))
    expect_identical(readRDS(file), error$parameters)
    expect_same_fit(em_mixture(faithful, 2, start = file), whole)
  }
  expect_length(dir(dirname(file), basename(file)), 1)
})

test_that("clusters give the fit in memory, and read each piece once", {
  skip_on_cran()
  skip_if_not_installed("parallelly")
  set.seed(1)
  data <- contract_data(900)
  makers <- list(
    parallel::makePSOCKcluster, parallelly::makeClusterPSOCK,
    if (.Platform$OS.type == "unix") parallel::makeForkCluster
  )
  for (i in which(lengths(makers) > 0)) {
    cluster <- makers[[i]](2)
    log <- withr::local_tempfile()
    read <- local(function(piece) {
      cat("read\n", file = log, append = TRUE)
      piece
    }, list2env(list(log = log), parent = baseenv()))
    case <- shard_cases[[i + 1]]
    fit <- function(data) do.call(case[[1]], c(case[-1], list(data = data)))
    sharded <- fit(em_shards(split(data, data$id %/% 4), read, cluster))
    whole <- fit(data)
    expect_as_in_memory(sharded, whole)
    expect_length(readLines(log), 3)
    parallel::stopCluster(cluster)
    expect_close(em_objective(sharded), em_objective(whole), 1e-8)
  }
})

test_that("when a worker dies, the others take its pieces", {
  skip_on_cran()
  set.seed(1)
  cluster <- parallel::makePSOCKcluster(3)
  withr::defer(for (node in cluster) close(node$con))
  shards <- in_pieces(faithful, rep_len(1:5, 272), cluster)
  # The first worker quits in its third pass.
  parallel::clusterEvalQ(cluster[1], {
    passes <- 0
    suppressMessages(trace("core_answer", quote({
      passes <<- passes + 1
      if (passes > 4) quit("no")
    }), where = asNamespace("emlaplace"), print = FALSE))
  })
  expect_message(
    fit <- em_mixture(shards, 2, start = c("mean[1,waiting]" = 40)),
    "1 worker died"
  )
  expect_as_in_memory(fit, em_mixture(faithful, 2))
  expect_identical(parallel::clusterEvalQ(cluster[2:3], 7), list(7, 7))
  tools::pskill(unlist(parallel::clusterEvalQ(cluster[2:3], Sys.getpid())))
  expect_refusal(suppressMessages(em_mixture(shards, 2)), "cluster", "died")
})

test_that("a cluster that is replies behind is brought back in step", {
  skip_on_cran()
  cluster <- parallel::makePSOCKcluster(2)
  withr::defer(parallel::stopCluster(cluster))
  # What an interrupted clusterCall() leaves: calls whose replies are unread.
  for (node in cluster[c(1, 1, 2)]) {
    call <- list(fun = identity, args = list("old"), return = TRUE, tag = NULL)
    serialize(list(type = "EXEC", data = call, tag = NULL), node$con)
  }
  set.seed(1)
  shards <- in_pieces(faithful, rep_len(1:4, 272), cluster)
  expect_same_fit(expect_silent(em_mixture(shards, 2)), em_mixture(faithful, 2))
  expect_identical(parallel::clusterCall(cluster, identity, 1), list(1, 1))
  skip_on_os("windows")
  forked <- parallel::mclapply(1:2, function(k) logLik(em_mixture(shards, k)))
  expect_close(forked[[2]], logLik(em_mixture(faithful, 2)), 1e-6)
})

test_that("a worker's warnings reach the user", {
  skip_on_cran()
  cluster <- parallel::makePSOCKcluster(1)
  withr::defer(parallel::stopCluster(cluster))
  read <- function(rows) {
    if (rows[1] == 1) warning("a line was cut short")
    datasets::faithful[rows, ]
  }
  environment(read) <- baseenv()
  said <- capture_warnings(
    em_mixture(em_shards(list(1:100, 101:272), read, cluster), 2)
  )
  expect_match(said, "cut short")
})

test_that("a cluster without sockets is refused", {
  other <- structure(list(new.env()), class = c("MPIcluster", "cluster"))
  expect_refusal(em_shards(1:2, identity, other), "cluster", "MPIcluster")
})

test_that("a piece without events has its status read as the others do", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  fit <- em_mixture(
    survival::Surv(time, status) ~ 1, 1, "exponential",
    in_pieces(lung, lung$status)
  )
  rate <- sum(lung$status == 2) / sum(lung$time)
  expect_close(coef(fit)[["rate[1]"]], rate, 1e-8)
  alive <- lung[lung$status == 1, ]
  expect_close(predict(fit, alive, "log_density"), -rate * alive$time, 1e-5)
})

test_that("a response of whole groups counts once for each, in any pieces", {
  chicks <- as.data.frame(ChickWeight)
  pieces <- in_pieces(chicks, as.integer(chicks$Chick) %% 2)
  expect_message(
    fit <- em_mixture(
      list(weight ~ Time, Diet ~ 1), 1, data = pieces, id = Chick
    ),
    class = "emlaplace_message_groups"
  )
  expect_close(coef(fit)[["prob[1,Diet,1]"]], 20 / 50, 1e-8)
})

test_that("pieces must bear out the order of an ordinal response", {
  fit_pieces <- function(by, data = MASS::housing) {
    pieces <- lapply(split(data, by), droplevels)
    em_mixture(
      Sat ~ Infl, 1, "ordinal", em_shards(pieces, identity), weights = Freq
    )
  }
  level <- MASS::housing$Sat
  expect_error(fit_pieces(level == "Medium"), class = "emlaplace_error_piece")
  plain <- transform(MASS::housing, Sat = factor(Sat, ordered = FALSE))
  expect_error(
    fit_pieces(level == "Medium", plain), class = "emlaplace_error_piece"
  )
  expect_close(
    logLik(fit_pieces(level == "Medium" & seq_along(level) > 30)),
    logLik(MASS::polr(Sat ~ Infl, MASS::housing, Freq)), 1e-6
  )
})
