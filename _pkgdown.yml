template:
  bootstrap: 5
  includes:
    # The README links to the vignettes' sources, which are articles here.
    after_body: >
      <script>
      for (const link of document.querySelectorAll('a[href^="vignettes/"]')) {
        link.href = link.getAttribute("href").replace(/vignettes(.*)Rmd/, "articles$1html");
      }
      </script>

articles:
  - title: Models
    navbar: ~
    contents: [emlaplace, choosing, classes, trajectories, discriminant, factors, hmm, state-space, pooling, custom]
  - title: In depth
    navbar: In depth
    contents: [uncertainty, method, speed, switching]

reference:
  - title: Fit
    contents: [em_mixture, em_hmm, em_state_space, em_factor, em_discriminant, em_two_step, em_pool, em_custom, update.em_fit, em_update]
  - title: Describe a model
    contents: [family_gaussian, family_student, em_families, family_zero, family_multinomial, family_ordinal, family_custom, em_prior, em_control, em_shards, em_sequences, emlaplace-data, emlaplace-time, emlaplace-support]
  - title: Read a fit
    contents: [em_fit, summary.em_fit, plot.em_fit, em_loadings, em_project, em_agreement, em_relabel, em_optima]
  - title: Uncertainty
    contents: [vcov.em_fit, em_derive, em_sample, em_draws, em_diagnose]
  - title: Choose a model
    contents: [em_select, em_goodness, em_cv, log_evidence, em_lrt, anova.em_fit]
  - title: Predict and simulate
    contents: [predict.em_fit, em_shares, quantile.em_fit, residuals.em_fit, em_forecast, em_paths, simulate.em_fit]
  - title: Inside EM
    contents: [em_objective, em_information, em_free_energy, em_trace, em_kernels]
  - title: Other packages
    contents: [emlaplace-packages, em_tidiers, em_autoplot, em_sandwich]
  - title: When things go wrong
    contents: [emlaplace-warnings, emlaplace-limits]
