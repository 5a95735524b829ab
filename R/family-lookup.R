# From what users give as `family` to one of ours.

# The families that a name alone can ask for.
family_names <- function() {
  exports <- getNamespaceExports("emlaplace")
  names <- substring(exports[startsWith(exports, "family_")], 8)
  names[!names %in% c("custom", "natural", "zero")]
}

find_constructor <- function(name) {
  aliases <- c(
    normal = "gaussian", t = "student", multinomial = "categorical",
    log_normal = "lognormal", betabinomial = "beta_binomial"
  )
  key <- chartr(" .-", "___", tolower(name))
  key <- if (key %in% names(aliases)) aliases[[key]] else key
  if (!key %in% family_names()) {
    fail(
      "family", "There is no family ", quoted(name), ".",
      hint = paste0(
        "Use ", enumerate(quoted(sort(family_names())), Inf, "or"), "."
      )
    )
  }
  get(paste0("family_", key))
}

from_stats_family <- function(x) {
  constructor <- find_constructor(x$family)
  if ("link" %in% names(formals(constructor))) {
    return(constructor(link = x$link))
  }
  if (x$link != constructor()$link) {
    fail(
      "family", "The ", x$family, " family has no ", quoted(x$link),
      " link here."
    )
  }
  constructor()
}

as_family <- function(x) {
  if (is.function(x)) {
    x <- explain_errors(x(), "family", "Cannot call the function in `family`")
  }
  if (inherits(x, "em_family")) {
    # One that was saved before 0.3.0 lacks some options.
    if (is.null(x$truncated)) from_recipe(family_recipe(x)) else x
  } else if (inherits(x, "family")) {
    from_stats_family(x)
  } else if (rlang::is_string(x)) {
    find_constructor(x)()
  } else {
    refuse_argument("family", "a name, a `family_*()` or a stats family", x)
  }
}

is_one_family <- function(family) {
  inherits(family, c("em_family", "family", "function", "NULL")) ||
    (rlang::is_string(family) && is.null(names(family)))
}

# The user's family for each response, or NULL for the default.
assign_families <- function(family, sources) {
  names <- unlist(lapply(sources, names))
  if (is_one_family(family)) {
    return(rep(list(if (!is.null(family)) as_family(family)), length(names)))
  }
  families <- lapply(family, function(one) if (!is.null(one)) as_family(one))
  if (any(nzchar(rlang::names2(families)))) {
    if (!rlang::is_dictionaryish(families)) {
      fail(
        "family", "Give each element of `family` a name of its own, or none."
      )
    }
    unknown <- setdiff(names(families), names)
    if (length(unknown) > 0) {
      fail(
        "family", "`family` names ", enumerate(code(unknown)),
        ", but the responses are ", enumerate(code(names)), "."
      )
    }
    unname(families[names])
  } else if (length(families) == length(names)) {
    unname(families)
  } else if (length(families) == length(sources)) {
    rep(unname(families), lengths(sources))
  } else {
    fail(
      "family", "`family` has ", counted(length(families), "element"), " for ",
      counted(length(names), "response"), "."
    )
  }
}

# The arguments of the user's families that may have a value for each row.
family_row_arguments <- function(family) {
  families <- if (is_one_family(family)) list(family) else family
  made <- Filter(function(one) inherits(one, "em_family"), unname(families))
  stats::setNames(lapply(made, family_size), rep("size", length(made)))
}

# A name that is also that of a stats family may have another link there.
note_other_links <- function(family) {
  families <- if (is_one_family(family)) list(family) else family
  for (name in unique(unlist(Filter(is.character, families)))) {
    theirs <- get0(name, asNamespace("stats"), inherits = FALSE)
    link <- if (is.function(theirs) && "link" %in% names(formals(theirs))) {
      theirs()$link
    }
    if (isTRUE(link != as_family(name)$link)) {
      tell(
        "link", "`family = ", quoted(name), "` has the ", as_family(name)$link,
        " link. For the ", link, " link of `glm()`, use `family = ", name,
        "()`."
      )
    }
  }
}

# The word "multinomial" means categories, and these columns look like counts.
warn_of_counts <- function(family, columns) {
  words <- unlist(
    Filter(is.character, if (is_one_family(family)) list(family) else family)
  )
  if (!"multinomial" %in% tolower(words)) {
    return(invisible())
  }
  whole <- function(x) {
    is.numeric(x) && all(x >= 0 & x == round(x), na.rm = TRUE)
  }
  columns <- Filter(whole, columns)
  if (length(columns) < 2) {
    return(invisible())
  }
  y <- bind_columns(columns)
  ends <- c(min(y, Inf, na.rm = TRUE), max(y, 0, na.rm = TRUE))
  fixed_total <- length(unique(stats::na.omit(rowSums(y)))) == 1
  if (fixed_total || ends[2] > 7 || (ends[1] == 0 && ends[2] > 1)) {
    caution(
      "family", "`family = \"multinomial\"` takes each distinct value of ",
      enumerate(code(names(columns))), " as a category of its own.",
      hint = paste(
        "If they are counts of categories, use `family_multinomial()`. If",
        "not, use `\"categorical\"`."
      )
    )
  }
}

# The columns that those arguments name.
size_columns <- function(family) {
  unlist(lapply(unname(family_row_arguments(family)), attr, "column"))
}
