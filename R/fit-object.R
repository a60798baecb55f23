# The fields of a fit, and the one door through which every fit is read.

# The layout of a saved fit. Raise it, and migrate, when that layout changes.
format_version <- 3L

fit_fields <- c(
  # Every fit has its estimator's name (`method`), its `sample`, the settings
  # that all fitters share, and a curve for each cell. `words` replaces some
  # that messages use, and `notes` has what could be found only while fitting.
  "format_version", "method", "call", "assumptions", "sample", "type", "crra",
  "trim", "support", "curves", "words", "notes",
  # A fit that can be smoothed has a `kernel`. Kernel, local and quantile
  # estimators add their settings, and what their help pages list.
  "kernel", "power", "bw", "bandwidth", "boundary", "smooth_cdf", "rho",
  "margin", "nonmonotone", "divergence", "degree", "levels", "sieve",
  "convergence", "x", "window", "reference",
  # The covariates that a common reserve leaves in the bids.
  "inert",
  # Groups have a `preference`, and a score multiplier for each cell.
  "preference", "score_multiplier",
  # `pools` list the cells that share a distribution, and `representatives` has
  # one for each. An average weighs them by `precision`, unless they have too
  # `few`.
  "pools", "representatives", "precision", "few",
  # A likelihood has the covariates of its `spread`; how its search went; the
  # errors of its `factors`; each bid's `posterior`; the rows that are `gross`
  # errors, and `omitted` from means; and any note on its `misfit`.
  "heterogeneous", "spread", "converged", "iterations", "factors", "posterior",
  "gross", "omitted", "misfit",
  # Any model of `entry`; see fit-entry-likelihood.R.
  "entry",
  # The parameters of the hazard-rate games, and of interdependent values.
  "cara", "delta", "cost", "strategy", "lower",
  "sign", "units", "bins", "par", "influence", "correlation", "lack_of_fit"
)

new_fit <- function(fields, class) {
  structure(checked_fields(fields, fit_fields), class = c(class, "auction_fit"))
}

# `fit`, checked and in today's layout. Every public function starts here.
open_fit <- function(fit, arg = caller_arg(fit), call = caller_env()) {
  if (!inherits(fit, "auction_fit")) {
    stop_argument(fit, "a fit from a function such as `fpa_iq()`", arg, call)
  }
  refuse_if(!isTRUE(fit$format_version <= format_version), call,
    "{.arg {arg}} was saved by a later version of iqauction.",
    i = "Update the package to open it."
  )
  if (fit$format_version < format_version) upgrade_fit(fit) else fit
}
