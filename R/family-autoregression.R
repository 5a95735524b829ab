# Hamilton's switching mean, as a family. Only `em_hmm(ar = )` uses it.

family_autoregression <- function(order, shared) {
  base <- family_gaussian(shared = shared)
  vary_family(
    base, "autoregression", list(order = order, shared = shared),
    label = paste("Gaussian autoregression of order", order),
    ellipse = NULL,
    details = function(term) if (shared) "shared variance",
    check = function(term, frame, model) check_spread(term),
    blocks = function(term, k) {
      blocks <- c(
        elliptical_blocks(
          replace(term, "family", list(base)), k, "sd", TRUE, conditional = TRUE
        ),
        list(scalar_block(
          "ar", "real", numeric(order), new_prior("normal", 0, 1),
          detail = as.character(seq_len(order)), shared = TRUE,
          unnumbered = TRUE,
          magnitude = 0.5, jitter = 0.5 / order
        ))
      )
      in_one_step(blocks, step = "constrained")
    },
    core = function(term, frame, model) {
      # A sample's windows begin within sequences.
      y <- replace(frame$y[[1]], unit_places(frame) <= order, NA)
      past <- lapply(frame$lags[paste0("past", seq_len(order))], as.double)
      # A state can close in on tied changes, and does so slowly.
      guarded <- model$k > 1 && !shared && can_collapse(term, model, "sd")
      list(
        type = "autoregression", y = c(list(y), unname(past)),
        centre = term$summary$mean,
        ceiling = log((if (guarded) 1e10 else 1e14) / term$summary$sd^2),
        guarded = guarded
      )
    }
  )
}
