# The information matrices at a fit's estimate.

is_wide <- function(fit) length(fit$theta) > limits$dense

check_dense <- function(fit) {
  check_limit(
    length(fit$theta), "dense", "rows and columns in the Hessian",
    hint = "`confint(fit, parm)` and `em_derive()` work without it."
  )
}

information_at <- function(fit, theta) {
  check_dense(fit)
  call_core(core_information(fit_spec(fit), theta, FALSE))
}

information_of <- function(fit) {
  check_dense(fit)
  cached(
    fit, "information", model_information(fit$model, fit),
    lasting = needs_outside(fit)
  )
}

# Whether the Hessian is known already, or would take no time to speak of.
has_cheap_hessian <- function(fit, most = 200) {
  size <- length(fit$theta)
  is_cached(fit, "laplace") || is_cached(fit, "information", fit$cache) ||
    (size <= most && count_rows(fit) * size^2 < 5e6 * most)
}

with_working_names <- function(matrix, fit) {
  names <- working_names(fit$model$parameters)
  dimnames(matrix) <- list(names, names)
  matrix
}

missing_fractions <- function(information) {
  kept <- information$laplace$interior
  kept <- kept[diag(information$complete)[kept] > 0]
  if (length(kept) == 0) {
    return(numeric())
  }
  own <- function(x) x[kept, kept, drop = FALSE]
  root <- call_core(core_inverse_root(own(information$complete)))
  if (is.null(root)) {
    return(NA_real_)
  }
  relative <- multiply(t(root), multiply(own(information$observed), root))
  rev(1 - principal_axes(relative)$values)
}

# The greatest of the missing fractions. With many parameters, it is found
# without the others.
missing_rate <- function(fit) {
  cached(fit, "rate", {
    information <- information_of(fit)
    root <- information$laplace$root
    if (ncol(root) > 100 && ncol(information$laplace$flat) == 0) {
      max(0, 1 - 1 / top_eigenvalue(function(x) {
        crossprod(root, information$complete %*% (root %*% x))
      }, ncol(root)))
    } else {
      max(0, missing_fractions(information))
    }
  })
}
