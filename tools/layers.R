# The checks of the architecture that CONTRIBUTING.md describes. Each gives a
# line for every fault.

r_layers <- c(
  "RcppExports", "utils", "core", "data", "params", "family", "model", "shards",
  "fit", "infer", "plot", "api"
)

file_layer <- function(files) {
  match(sub("[-.].*", "", basename(files)), r_layers)
}

# For each file in R/, the names that it defines and those that it uses.
r_symbols <- function(files) {
  lapply(stats::setNames(nm = files), function(file) {
    made <- Filter(
      function(x) is.call(x) && identical(x[[1]], quote(`<-`)),
      parse(file, keep.source = FALSE)
    )
    body <- as.call(c(quote(list), lapply(made, `[[`, 3)))
    list(
      defines = vapply(made, function(x) as.character(x[[2]]), ""),
      uses = codetools::findGlobals(as.function(list(body), baseenv()))
    )
  })
}

# Whether each file uses each other one. To call a generic such as coef() is to
# use its method for fits.
r_dependencies <- function(files) {
  symbols <- r_symbols(files)
  uses <- vapply(symbols, function(other) {
    generics <- setdiff(sub("[.]em_fit$", "", other$defines), "print")
    offered <- c(other$defines, generics)
    vapply(symbols, function(own) any(own$uses %in% offered), NA)
  }, logical(length(files)))
  uses & !diag(length(files))
}

# The links of a graph that lie on a cycle.
cyclic_links <- function(uses) {
  reach <- uses
  for (i in seq_len(nrow(uses))) {
    reach <- reach | outer(reach[, i], reach[i, ], `&`)
  }
  uses & t(reach)
}

describe_links <- function(links, why) {
  at <- which(links, arr.ind = TRUE)
  sprintf(
    "%s uses %s, %s", rownames(links)[at[, 1]], colnames(links)[at[, 2]], why
  )
}

matching_lines <- function(files, pattern, why, ...) {
  unlist(lapply(files, function(file) {
    lines <- grep(pattern, readLines(file), value = TRUE, ...)
    sprintf("%s %s: %s", file, why, trimws(lines))
  }))
}

# The kinds of model and the families, as the code names them.
kinds_in <- function(defined) {
  methods <- grep("[.].*_model$", defined, value = TRUE)
  list(
    models = setdiff(sub(".*[.](.*)_model$", "\\1", methods), "composed"),
    families = sub("^family_", "", grep("^family_", defined, value = TRUE))
  )
}

# A file for one model or family has it in its name, and a migration must know
# what was saved.
is_generic <- function(files, models) {
  own <- c("^family-", "format-[0-9]", gsub("_", "[-_]", models))
  !grepl(paste(own, collapse = "|"), basename(files))
}

# Lines of generic code that ask which model or family they have.
asking_lines <- function(files, defined) {
  kinds <- kinds_in(defined)
  either <- function(names) paste0("(", paste(names, collapse = "|"), ")")
  models <- either(kinds$models)
  question <- either(c(
    paste0("inherits\\(.*\"(em_", models, "|", models, "_model)\""),
    "(\\$structure|family\\$name) (==|!=|%in%) (c\\()?\"",
    "switch\\([a-z$]*(\\$structure|family\\$name)",
    paste0("identical\\(.*\\$(structure|name), \"", either(unlist(kinds)))
  ))
  matching_lines(
    files[is_generic(files, kinds$models)], question,
    "asks which model or family it has"
  )
}

# Lines of verbs that read the ledger for themselves.
ledger_lines <- function(files) {
  verbs <- grepl("^(family|fit|infer|plot|api)-", basename(files)) &
    !grepl("format-[0-9]", files)
  matching_lines(
    files[verbs], "frame[$](row|unit|id|time|weights|ledger)\\b",
    "goes round the ledger"
  )
}

r_faults <- function() {
  files <- dir("R", full.names = TRUE)
  tests <- dir("tests/testthat", "^test-")
  defined <- unlist(lapply(r_symbols(files), `[[`, "defines"))
  layer <- file_layer(files)
  uses <- r_dependencies(files)
  c(
    sprintf("%s is in no layer", files[is.na(layer)]),
    sprintf("%s is defined twice", defined[duplicated(defined)]),
    sprintf(
      "%s mirrors no layer", tests[is.na(file_layer(sub("^test-", "", tests)))]
    ),
    describe_links(uses & outer(layer, layer, `<`), "in a higher layer"),
    describe_links(cyclic_links(uses), "which leads back to it"),
    asking_lines(files, defined), ledger_lines(files)
  )
}

cpp_faults <- function() {
  folders <- list.dirs("src", recursive = FALSE, full.names = FALSE)
  folders <- setdiff(folders, c("units", "bindings"))
  sources <- function(folders) {
    dir(file.path("src", folders), "[.](h|cpp)$", full.names = TRUE)
  }
  includes <- vapply(folders, function(other) {
    vapply(folders, function(own) {
      lines <- unlist(lapply(sources(own), readLines))
      own != other && any(startsWith(lines, paste0("#include \"", other, "/")))
    }, NA)
  }, logical(length(folders)))
  c(
    describe_links(cyclic_links(includes), "which leads back to it"),
    matching_lines(
      sources(folders),
      "#include .(Rcpp|R[.]h|R_ext|Rinternals|Rmath|bindings|exports)",
      "includes R"
    ),
    matching_lines(
      sources(c("interface", "engine", "laplace")),
      "families/|structures/|latent/|models/|mixture|chain|hmm|analyser|pool",
      "knows of a model",
      ignore.case = TRUE
    )
  )
}
