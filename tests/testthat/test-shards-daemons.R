skip_on_cran()
skip_if_not_installed("mirai", "2.5.0")

local_daemons <- function(n, ..., frame = parent.frame()) {
  libraries <- paste(.libPaths(), collapse = .Platform$path.sep)
  withr::local_envvar(R_LIBS = libraries)
  mirai::daemons(n, ..., .compute = "shards")
  withr::defer(mirai::daemons(0, .compute = "shards"), frame)
}

pieces <- split(faithful, rep_len(1:5, 272))

expect_whole_fit <- function(fit) {
  whole <- em_mixture(faithful, 2)
  expect_equal(coef(fit), coef(whole), tolerance = 1e-5)
  expect_equal(vcov(fit), vcov(whole), tolerance = 1e-4)
}

test_that("daemons give the fit in memory, and read each piece once", {
  for (dispatcher in c(TRUE, FALSE)) {
    local({
      withr::local_seed(1)
      local_daemons(2, dispatcher = dispatcher)
      log <- withr::local_tempfile()
      read <- local(function(piece) {
        cat(paste0(Sys.getpid(), "\n"), file = log, append = TRUE)
        piece
      }, list2env(list(log = log), parent = baseenv()))
      expect_whole_fit(em_mixture(em_shards(pieces, read, "shards"), 2))
      expect_identical(sort(as.vector(table(readLines(log)))), 2:3)
    })
  }
})

test_that("when a daemon dies, the others take its pieces", {
  for (dispatcher in c(TRUE, FALSE)) {
    local({
      withr::local_seed(1)
      local_daemons(3, dispatcher = dispatcher)
      mark <- withr::local_tempfile()
      read <- local(function(piece) {
        if (dir.create(mark, showWarnings = FALSE)) tools::pskill(Sys.getpid())
        piece
      }, list2env(list(mark = mark), parent = baseenv()))
      shards <- em_shards(pieces, read, "shards")
      expect_message(fit <- em_mixture(shards, 2), "1 worker died")
      expect_whole_fit(fit)
      expect_identical(mirai::mirai(7, .compute = "shards")[], 7)
    })
  }
})

test_that("a cluster of mirai's serves, until it is stopped", {
  withr::local_seed(1)
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep)
  )
  cluster <- mirai::make_cluster(2)
  shards <- em_shards(pieces, identity, cluster)
  fit <- em_mixture(shards, 2)
  expect_output(print(shards), "on 2 workers")
  mirai::stop_cluster(cluster)
  expect_whole_fit(fit)
  expect_refusal(em_shards(pieces, identity, "none"), "cluster", "No daemon")
})

test_that("a time limit leaves the daemons free, and losing all is an error", {
  local_daemons(1)
  slow <- function(piece) Sys.sleep(60)
  environment(slow) <- baseenv()
  shards <- em_shards(pieces, slow, "shards")
  expect_output(print(shards), "on 1 worker")
  setTimeLimit(elapsed = 1, transient = TRUE)
  expect_error(em_mixture(shards, 2), "time limit")
  setTimeLimit()
  expect_identical(mirai::mirai(7, .compute = "shards", .timeout = 3e4)[], 7)
  fatal <- function(piece) tools::pskill(Sys.getpid())
  environment(fatal) <- baseenv()
  expect_refusal(
    suppressMessages(em_mixture(em_shards(pieces, fatal, "shards"), 2)),
    "cluster", "died"
  )
})
