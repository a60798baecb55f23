# The search for the maximum of the binned likelihood.

weight_positions <- function(par) {
  c(2, par_degree(par) + 5)
}

# Fisher scoring from `par`, damped as by Levenberg and Marquardt. It stops when
# a full step would lower the deviance by less than `tolerance`. `drop` is how
# far the deviance fell.
maximize_bins <- function(bins, par, tolerance = 1e-3) {
  at <- list(par = par, chances = bin_chances(bins, par), damping = 1e-2)
  at$deviance <- start <- bin_deviance(bins, at$chances)
  for (round in 1:20) {
    at[c("scores", "information")] <- bin_scores(bins, at$par, at$chances)
    at$gradient <- drop(crossprod(at$scores, c(bins$counts)))
    if (anyNA(at$gradient)) {
      return(list(par = par, deviance = Inf, drop = 0, converged = FALSE))
    }
    gain <- sum(at$gradient * scoring_step(at, 1e-3))
    better <- if (gain > tolerance && round < 20) descend(bins, at)
    if (is.null(better)) {
      break
    }
    at <- better
  }
  # A gain of 0.1 is a step of a third of a standard error.
  c(at, list(drop = start - at$deviance, converged = gain < 0.1))
}

damped_solve <- function(information, right, damping) {
  solve(information + diag(damping, nrow(information)), right, tol = 0)
}

# The best step that leaves no weight negative: the best of those that hold
# none, either or both of the weights at zero.
scoring_step <- function(at, damping) {
  weights <- weight_positions(at$par)
  curvature <- at$information + diag(damping, length(at$par))
  holds <- list(NULL, weights[1], weights[2], weights)
  steps <- vapply(holds, function(held) {
    step <- replace(0 * at$par, held, -at$par[held])
    free <- setdiff(seq_along(step), held)
    right <- (at$gradient - curvature %*% step)[free]
    replace(step, free, solve(curvature[free, free], right, tol = 0))
  }, at$par)
  gain <- colSums(steps * (at$gradient - curvature %*% steps / 2))
  gain[colSums((at$par + steps)[weights, ] < 0) > 0] <- -Inf
  steps[, which.max(gain)]
}

descend <- function(bins, at) {
  for (damping in at$damping * 30^(0:5)) {
    step <- scoring_step(at, damping)
    par <- at$par + step * min(1, 0.5 / max(abs(step)))
    chances <- bin_chances(bins, par)
    deviance <- bin_deviance(bins, chances)
    if (isTRUE(deviance < at$deviance)) {
      return(list(
        par = par, chances = chances, deviance = deviance,
        damping = max(damping / 10, 1e-3)
      ))
    }
  }
}

# A stratum's centre stands for its auctions only near the `par` that drew the
# bins. So this draws them again until a fit lowers the deviance by less than
# `enough`. It is NULL if it meets a game with no equilibrium.
settle_bins <- function(problem, par, enough, tolerance,
                        count = problem$bins) {
  failures <- 0
  for (round in 1:8) {
    bins <- draw_bins(problem, par, count)
    found <- if (!is.null(bins)) maximize_bins(bins, par, tolerance)
    if (!isTRUE(is.finite(found$deviance))) {
      return(NULL)
    }
    par <- found$par
    failures <- failures + !found$converged
    if (found$drop < enough || failures == 2) {
      break
    }
  }
  # Bids that change bins keep the estimate moving by less than its error.
  found$converged <- found$converged && found$drop < length(par)
  c(found, list(bins = bins))
}

# The estimate with the best of `degrees`, and its `bins`; or NULL.
fit_bins <- function(problem, degrees) {
  cli::cli_progress_bar("Fitting equilibria", total = 3)
  # With linear slopes and weights of a half, the median bid is 0.375 z gamma.
  level <- stats::median(problem$y / sqrt(problem$z[, 1] * problem$z[, 2]))
  start <- c(0, rep(c(0.5, log(level / 0.375), 0), 2))
  pilot <- settle_bins(problem, start, length(problem$y) / 20, 0.5, count = 6)
  cli::cli_progress_update()
  if (!is.null(pilot)) {
    start <- with_degree(pilot$par, min(max(degrees), 2))
    pilot <- settle_bins(problem, start, 20, 0.5)
  }
  cli::cli_progress_update()
  if (is.null(pilot)) {
    return(NULL)
  }
  # No degree will mend bids that are far from the model, so spare the search.
  if (pilot$deviance > length(pilot$chances) + length(problem$y) / 10) {
    degrees <- degrees[seq_len(max(sum(degrees <= 2), 1))]
  }
  best <- best_degree(pilot, degrees)
  if (is.finite(best$score)) settle_bins(problem, best$par, 2, 1e-3)
}

# Akaike's choice among `degrees`, all on the bins of `pilot`.
best_degree <- function(pilot, degrees) {
  cli::cli_progress_bar("Choosing the degree", total = length(degrees))
  best <- found <- list(score = Inf, par = pilot$par)
  for (degree in degrees) {
    start <- if (degree <= par_degree(pilot$par)) pilot$par else found$par
    found <- maximize_bins(pilot$bins, with_degree(start, degree), 0.02)
    found$score <- found$deviance + 2 * length(found$par)
    cli::cli_progress_update()
    if (found$score < best$score) {
      best <- found
    } else if (degree >= par_degree(best$par) + 2) {
      break
    }
  }
  best
}
