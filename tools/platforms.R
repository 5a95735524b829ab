# Builds the core, without R, for other platforms. An argument picks "arm64" or
# "mingw"; the default is both. The first is also run under qemu, and must give
# what the baseline kernels give here. With --installed, the installed package
# gives those values.
#
# On Debian it needs the packages g++-aarch64-linux-gnu, qemu-user and also
# g++-mingw-w64-x86-64-posix, which has threads.
source("tools/setup.R")
if (!"--installed" %in% commandArgs()) install_privately()
library(emlaplace)
inner <- asNamespace("emlaplace")

# The path of the program, or NULL.
build_driver <- function(compiler) {
  makevars <- paste(readLines("src/Makevars"), collapse = " ")
  parts <- regmatches(makevars, gregexpr("\\w+/\\w+[.]o\\b", makevars))[[1]]
  files <- c(
    file.path("src", sub("o$", "cpp", setdiff(parts, "units/bindings.o"))),
    "tools/platforms/driver.cpp"
  )
  objects <- tempfile(rep("core", length(files)), fileext = ".o")
  flags <- c(
    "-std=gnu++17 -O2 -Wall -Wextra -Werror -Wno-psabi -pthread -Isrc",
    "-DEIGEN_DONT_PARALLELIZE -isystem",
    shQuote(system.file("include", package = "RcppEigen"))
  )
  status <- parallel::mcmapply(function(file, object) {
    system2(compiler, c(flags, "-c", file, "-o", object))
  }, files, objects, mc.cores = cores(), mc.preschedule = FALSE)
  program <- tempfile("driver", fileext = ".exe")
  if (all(status == 0) && system2(
    compiler, c("-static -pthread", objects, "-o", program)
  ) == 0) {
    program
  }
}

# As tools/platforms/driver.cpp reads it.
as_words <- function(x, name = "") {
  if (is.list(x)) {
    x <- x[!vapply(x, is.null, NA)]
    items <- unlist(Map(as_words, x, rlang::names2(x)))
    return(c("list", paste0(":", name), length(x), items))
  }
  if (is.logical(x)) x <- as.integer(x)
  words <- switch(typeof(x),
    double = replace(sprintf("%a", x), is.na(x), "nan"),
    integer = replace(as.character(x), is.na(x), "-2147483648"),
    x
  )
  c(typeof(x), paste0(":", name), length(x), words)
}

# Between them, these call every kernel.
some_fits <- function() {
  set.seed(1)
  n <- 3000
  state <- cumsum(runif(n) < 0.1) %% 3
  x <- matrix(rnorm(4 * n, 2 * state), n)
  gaps <- replace(x, which(runif(3 * n) < 0.2), NA)
  d <- data.frame(
    y = x[, 1], x = rnorm(n), count = rpois(n, 1 + 3 * state),
    a = factor(x[, 2] > 2), b = cut(x[, 3], 3), id = rep(1:300, each = 10)
  )
  few <- em_control(3, tol = 0, starts = 1)
  list(
    em_mixture(x, 3, control = few),
    em_mixture(gaps, 3, "student", control = few),
    em_mixture(x, 2, family_gaussian("VEI"), control = few),
    em_mixture(gaps, 2, family_gaussian("diagonal"), control = few),
    em_mixture(x, 2, family_gaussian("VEV"), control = few),
    em_mixture(cbind(a, b) ~ 1, 2, data = d, membership = ~x, control = few),
    em_mixture(count ~ x, 2, "negbin", d, control = few),
    em_mixture(y ~ x + (1 | id), 2, data = d, control = few),
    em_hmm(d$y, 3, control = few), em_hmm(d$count, 7, "poisson", control = few),
    em_hmm(y ~ 1, 3, data = d, transition = ~x, control = few),
    em_hmm(d$y, 2, ar = 2, control = few), em_factor(gaps, 1, 2, control = few),
    em_state_space(d$y, "trend", control = few)
  )
}

agrees_under_qemu <- function(program) {
  em_kernels("baseline")
  jobs <- lapply(lapply(some_fits(), inner$open_fit), function(fit) {
    list(
      model = replace(inner$fit_spec(fit), "threads", list(NULL)),
      theta = fit$theta
    )
  })
  file <- tempfile()
  writeLines(as_words(jobs), file)
  lines <- system2("qemu-aarch64", c(program, file), stdout = TRUE)
  errors <- unlist(Map(function(job, line) {
    ours <- c(
      inner$core_evaluate(job$model, job$theta)[c(
        "objective", "gradient", "update"
      )],
      list(inner$core_information(job$model, job$theta, FALSE)$observed)
    )
    sizes <- rep(vapply(ours, function(x) max(abs(x)), 0), lengths(ours))
    max(abs(scan(text = line, quiet = TRUE) - unlist(ours)) / sizes)
  }, jobs, lines))
  cat(
    sprintf("%d models agree to a relative %.1g\n", length(lines), max(errors))
  )
  length(lines) == length(jobs) && max(errors) < 1e-9
}

platforms <- list(
  arm64 = function() {
    program <- build_driver("aarch64-linux-gnu-g++")
    !is.null(program) && agrees_under_qemu(program)
  },
  mingw = function() !is.null(build_driver("x86_64-w64-mingw32-g++-posix"))
)
chosen <- intersect(commandArgs(trailingOnly = TRUE), names(platforms))
if (length(chosen) == 0) chosen <- names(platforms)
finish(vapply(platforms[chosen], function(run) run(), NA))
