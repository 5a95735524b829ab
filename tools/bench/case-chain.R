# depmixS4's model, at a fit's parameters.
depmix_at <- function(fit, y, lengths) {
  install_missing("depmixS4")
  p <- em_parameters(fit)
  depmixS4::depmix(
    y ~ 1, data.frame(y), length(p$mean),
    ntimes = lengths, instart = p$initial, trstart = as.vector(t(p$transition)),
    respstart = as.vector(rbind(p$mean, p$sd))
  )
}

chain_step <- function(k, lengths, hidden_markov, depmix) {
  y <- sticky_chain(sum(lengths), k)
  id <- rep(seq_along(lengths), lengths)
  first <- em_hmm(y, k, id = id, control = em_control(0, starts = 1))
  ours <- function(steps, ...) {
    em_hmm(y, k, id = id, start = first, control = plain_steps(steps, ...))
  }
  # Two recursions, the predictions and the counts; and the densities and
  # moments.
  time <- own_step_time(ours, length(y) * (4 * k^2 + 4 * k))
  if (!is.null(hidden_markov)) {
    install_missing("HiddenMarkov")
    p <- em_parameters(first)
    model <- HiddenMarkov::dthmm(
      y, p$transition, p$initial, "norm", p[c("mean", "sd")]
    )
    theirs <- function(steps) {
      control <- HiddenMarkov::bwcontrol(
        steps, 0, FALSE, FALSE, expression(FALSE)
      )
      HiddenMarkov::BaumWelch(model, control)
    }
    check_equal(logLik(ours(2)), theirs(3)$LL, "HiddenMarkov")
    report(
      "HiddenMarkov BaumWelch", time, step_time(theirs, 3, 2), hidden_markov
    )
  }
  model <- depmix_at(first, y, lengths)
  check_equal(logLik(first), depmixS4::logLik(model), "depmixS4")
  # Its fit ends with a Viterbi pass that takes far longer than the steps.
  peer <- with_stand_in(
    utils::getFromNamespace("em.depmix", "depmixS4"),
    viterbi = function(object) data.frame()
  )
  theirs <- function(steps) {
    utils::capture.output(
      fit <- peer(model, steps, 1e-300, random.start = FALSE)
    )
    fit
  }
  report("depmixS4", time, step_time(theirs, 3, 2), depmix)
}

tmb_covariance <- function(fit, y) {
  install_missing("TMB")
  work <- tempfile()
  dir.create(work)
  file.copy("tools/bench/tmb.cpp", work)
  root <- setwd(work)
  on.exit(setwd(root))
  system2(
    file.path(R.home("bin"), "Rscript"),
    c("-e", shQuote("TMB::compile('tmb.cpp', framework = 'TMBad')")),
    stdout = FALSE, stderr = FALSE
  )
  dyn.load(TMB::dynlib("tmb"))
  p <- em_parameters(fit)
  odds <- log(p$transition / diag(p$transition))
  function() {
    tape <- TMB::MakeADFun(
      list(y = y, initial = p$initial),
      list(mean = p$mean, log_sd = log(p$sd), odds = t(odds)[diag(4) == 0]),
      DLL = "tmb", silent = TRUE
    )
    solve(tape$he(tape$par))
  }
}

chain_vcov <- function() {
  y <- sticky_chain(1e5, 4)
  fit <- em_hmm(y, 4)
  time <- best_time(function() vcov(uncached(fit)))
  se <- sqrt(diag(vcov(fit)))[sprintf("mean[%d]", 1:4)]
  tmb <- tmb_covariance(fit, y)
  theirs <- best_time(
    function() check_equal(se, sqrt(diag(tmb()))[1:4], "TMB", 1e-6), 1
  )
  report("TMB, tape and Hessian", time, theirs, 10)
  model <- depmix_at(fit, y, length(y))
  # Its finite differences give NaN at this length, so only the likelihood is
  # checked.
  check_equal(logLik(fit), depmixS4::logLik(model), "depmixS4")
  theirs <- best_time(
    function() suppressWarnings(depmixS4::standardError(model)), 1
  )
  report("depmixS4 standardError", time, theirs, 200)
}

list(
  "EM step: HMM, 4 states, a million points" = function() {
    chain_step(4, 1e6, 150, 150)
  },
  "EM step: HMM, 20 states, 1,000 sequences of 200" = function() {
    chain_step(20, rep(200, 1000), NULL, 50)
  },
  "vcov: HMM, 4 states, 100,000 points" = chain_vcov
)
