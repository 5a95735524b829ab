# Walking R's expressions. Nothing here recurses, since a sum of many terms is
# as deep as it is long.

# The expression with `visit(call)` in place of each call, from the outside in
# and from left to right. The walk does not enter what is `finished()`.
map_calls <- function(expr, visit) {
  if (!is.call(expr)) {
    return(expr)
  }
  nodes <- list(expr)
  parent <- slot <- 0L
  waiting <- 1L
  while (length(waiting) > 0) {
    i <- waiting[1]
    node <- visit(nodes[[i]])
    done <- inherits(node, "finished")
    nodes[i] <- if (done) unclass(node) else list(node)
    parts <- if (!done && is.call(node)) as.list(unclass(node))
    inner <- which(vapply(parts, is.call, NA, USE.NAMES = FALSE))
    inner <- inner[inner > 1]
    added <- length(nodes) + seq_along(inner)
    nodes[added] <- parts[inner]
    parent[added] <- i
    slot[added] <- inner
    waiting <- c(added, waiting[-1])
  }
  for (i in rev(seq_along(nodes)[-1])) nodes[[parent[i]]][slot[i]] <- nodes[i]
  nodes[[1]]
}

finished <- function(expr) structure(list(expr), class = "finished")

# The calls of some functions within an expression.
all_calls <- function(expr, names) {
  found <- list()
  if (any(names %in% all.names(expr))) {
    map_calls(expr, function(call) {
      if (rlang::is_call(call, names)) found[[length(found) + 1]] <<- call
      call
    })
  }
  found
}

# What some operators join, from left to right.
operands <- function(expr, operators) {
  found <- list()
  waiting <- list(expr)
  while (length(waiting) > 0) {
    own <- waiting[[1]]
    joins <- rlang::is_call(own, operators, ns = "")
    if (!joins) found[length(found) + 1] <- list(own)
    waiting <- c(if (joins) as.list(own)[-1], waiting[-1])
  }
  found
}

# The terms that `+` joins at the top of an expression, each with any minus.
summands <- function(expr) {
  terms <- list()
  while (rlang::is_call(expr, c("+", "-"), n = 2)) {
    term <- if (rlang::is_call(expr, "-")) call("-", expr[[3]]) else expr[[3]]
    terms <- c(list(term), terms)
    expr <- expr[[2]]
  }
  c(list(expr), terms)
}

# Without terms, 1. A formula takes `a + -b` for `a + b`, so `-b` is subtracted.
sum_of <- function(terms) {
  Reduce(function(a, b) {
    if (rlang::is_call(b, "-", 1)) call("-", a, b[[2]]) else call("+", a, b)
  }, terms) %||% 1
}

# As all.vars(), but `d$x` uses only `d`.
variables_of <- function(expr) {
  if ("$" %in% all.names(expr)) {
    expr <- map_calls(expr, function(call) {
      if (rlang::is_call(call, "$")) call[1:2] else call
    })
  }
  all.vars(expr)
}
