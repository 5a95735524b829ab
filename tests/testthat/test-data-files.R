# The same awkward input, for every model that takes a table of responses.
fitters <- list(
  mixture = function(x, ...) em_mixture(x, 2, ...),
  chain = function(x, ...) em_hmm(x, 2, ...),
  factors = function(x, ...) em_factor(x, 1, ...),
  shards = function(x, ...) em_mixture(em_shards(list(x), identity), 2, ...)
)

for_each_model <- function(promise, check) {
  for (name in names(fitters)) {
    test_that(paste0(name, ": ", promise), {
      set.seed(1)
      check(fitters[[name]], contract_data()[c("a", "b", "c", "z1")], name)
    })
  }
}

expect_same_values <- function(a, b, shift = 0, scale = 1) {
  se <- standard_errors(b)
  free <- !is.na(se) & se > 0
  expect_close(((coef(a) - shift) / scale)[free], coef(b)[free], 1e-3, se[free])
  expect_relative((standard_errors(a) / scale)[free], se[free], 1e-3)
}

for_each_model("offsets and units change nothing", function(fit, x, name) {
  plain <- fit(x)
  names <- names(coef(plain))
  power <- grepl("^(mean|sd|loading)", names) + 2 * grepl("^uniq", names)
  expect_same_values(fit(x + 1e9), plain, shift = 1e9 * grepl("^mean", names))
  expect_same_values(fit(x * 1e-8), plain, scale = 1e-8^power)
  expect_same_values(
    fit(transform(x, b = b * 1e6)), plain,
    scale = 1e6^(power * grepl(",b", names))
  )
})

for_each_model("containers and odd names give the plain fit", function(fit, x,
                                                                       name) {
  for (package in c(
    "tibble", "data.table",
    "bit64"
  )) {
    skip_if_not_installed(package)
  }
  x <- round(100 * x)
  plain <- fit(x)
  dressed <- x
  dressed$a <- bit64::as.integer64(x$a)
  dressed$b <- structure(
    x$b,
    labels = c(none = 0),
    class = c("haven_labelled", "vctrs_vctr", "double")
  )
  dressed$c <- as.integer(x$c)
  odd <- setNames(x, c("a b", "c,d", "\u00e9t\u00e9", "{x} %s"))
  for (form in list(
    tibble::as_tibble(x), data.table::as.data.table(x), as.matrix(x), ts(x),
    dressed, odd
  )) {
    expect_same_values(fit(form), plain)
  }
  expect_output(print(fit(odd)), "{x} %s", fixed = TRUE)
  expect_refusal(fit(replace(odd, 4, 7)), "constant", "`{x} %s`")
})

for_each_model("columns that are no measurements are named", function(fit, x,
                                                                      name) {
  with <- function(column) fit(cbind(x, bad = column))
  expect_refusal(with(7), "constant", "`bad`")
  expect_refusal(with(NA), "missing", "`bad`")
  expect_refusal(with(replace(x$a^2, 9, Inf)), "value", "`bad`", "row 9")
  expect_refusal(
    with(as.Date("2020-01-01") + 1:150), "column", "`bad`", "2020-01-02"
  )
  for (text in list(
    sub(".", ",", x$a, fixed = TRUE), replace(format(x$a), 3, "n/a"),
    paste0(1:150, "%")
  )) {
    expect_refusal(with(text), "text", "`bad`")
  }
  expect_refusal(with(paste0("person", 1:150)), "column", "`bad`", "person1")
  expect_refusal(fit(x[0, ]), "empty")
  expect_error(fit(x[c(1, 1, 1), ]), class = "emlaplace_error")
})

for_each_model("blank rows and gaps are accounted for", function(fit, x, name) {
  blank <- x[c(1:150, NA, NA), ]
  expect_message(
    padded <- fit(blank), if (name == "chain") NA else "Dropped 2 rows"
  )
  expect_same_values(padded, fit(x))
  x[cbind(1:150, rep_len(1:4, 150))] <- NA
  expect_true(fit(x)$converged)
})

for_each_model("new data are matched by name", function(fit, x, name) {
  model <- fit(x)
  expect_equal(
    predict(model, rev(x), "log_density"), predict(model, x, "log_density")
  )
  expect_length(predict(model, x[1, ], "class"), 1)
  expect_refusal(predict(model, x[-2]), "newdata", "`b`")
})

read_lines <- function(lines, encoding = "UTF-8", ...) {
  path <- withr::local_tempfile()
  writeBin(
    unlist(iconv(paste0(lines, "\r\n"), "UTF-8", encoding, toRaw = TRUE)), path
  )
  suppressWarnings(utils::read.csv(path, ...))
}

test_that(
  "a CSV file as people save it gives the clean fit, or names the cause",
  {
    skip_if_not(l10n_info()[["UTF-8"]])
    set.seed(1)
    data <- contract_data()
    rows <- paste(
      round(data$a, 3), round(data$b, 3), c("n\u00e9", "oui")[data$p],
      sep = ","
    )
    lines <- c("a,b,p", rows)
    for (fit in fitters[c("mixture", "chain")]) {
      clean <- fit(read_lines(lines))
      same <- list(
        read_lines(c("\ufeffa,b,p", rows)), read_lines(lines, "latin1"),
        read_lines(c(lines, "", ",,", ",,")),
        read_lines(gsub(",", " , ", lines))
      )
      for (form in same) {
        other <- suppressMessages(fit(form))
        expect_same_values(other, clean)
        expect_identical(
          squeeze(names(coef(other))), squeeze(names(coef(clean)))
        )
        expect_output(print(summary(other)), "oui")
      }
      semicolons <- gsub(",", ";", lines)
      expect_refusal(fit(read_lines(semicolons)), "file", "read.csv2")
      expect_refusal(
        fit(read_lines(c("a;p", paste0(1:150, ",5;", 1:150)))), "file",
        "read.csv2"
      )
      expect_refusal(
        fit(read_lines(chartr(".", ",", semicolons), sep = ";")), "text",
        "dec ="
      )
      expect_refusal(
        fit(read_lines(c("a", paste0(3 * 1:20, ",", 20:1)))), "file",
        "decimal comma"
      )
      expect_refusal(fit(read_lines(c("Survey,,", lines))), "file", "skip = 1")
      expect_refusal(
        fit(a ~ 1, data = read_lines(c("Survey,,", lines))), "file", "skip = 1"
      )
      expect_warning(
        fit(read_lines(replace(lines, 2:9, paste0(lines[2:9], " ")))),
        class = "emlaplace_warning_levels"
      )
    }
    expect_s3_class(
      em_mixture(a ~ b, 1, data = read_lines(c("\ufeffa,b,p", rows))), "em_fit"
    )
  }
)

test_that("past a limit, a call is refused before anything is allocated", {
  expect_refusal(em_mixture(1:10, 1e6), "argument", "1,000")
  expect_refusal(em_hmm(1:10, 201), "argument", "200")
  expect_refusal(em_mixture(matrix(0, 2, 3000), 2), "limit", "2,000,000")
  expect_refusal(em_mixture(paste0("a", rep(1:1001, 3)), 2), "limit", "1,000")
  data <- data.frame(y = 1:2400, f = gl(40, 60), g = gl(30, 1, 2400))
  expect_refusal(em_mixture(y ~ f * g, 2, data = data), "limit", "coefficients")
  expect_refusal(simulate(em_mixture(1:10, 1), n = 2e9, nsim = 9), "limit")
})

test_that("accented levels survive in a locale that cannot show them", {
  withr::local_locale(c(LC_CTYPE = "C"))
  y <- rep(c(rawToChar(as.raw(c(0x6e, 0xc3, 0xa9))), "oui"), c(3, 7))
  expect_close(coef(em_mixture(y, 1)), c(1, 0.3, 0.7), 1e-12)
})

test_that("summaries of data are not taken for data", {
  set.seed(1)
  expect_refusal(em_mixture(HairEyeColor, 2), "summary", "Freq")
  expect_refusal(em_hmm(table(discoveries), 2), "summary", "as.vector")
  expect_refusal(em_factor(cor(swiss), 1), "summary", "correlation")
  means <- tapply(ChickWeight$weight, ChickWeight$Chick, mean)
  expect_identical(predict(em_mixture(means, 1), means), rep(1L, 50))
  expect_refusal(em_mixture(waiting, 2, data = faithful), "argument", "y ~ 1")
})
