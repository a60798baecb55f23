# The search for the maximum of the binned likelihood.

weight_positions <- function(par, bidders) {
  1 + which(row(matrix(par[-1], ncol = bidders)) < bidders)
}

# Fisher scoring from `par`, damped as by Levenberg and Marquardt. It stops when
# a full step would lower the deviance by less than `tolerance`. `drop` is how
# far the deviance fell.
maximize_bins <- function(bins, par, tolerance = 1e-3) {
  at <- list(par = par, chances = bin_chances(bins, par), damping = 1e-2)
  at$deviance <- start <- bin_deviance(bins, at$chances)
  weights <- weight_positions(par, ncol(bins$z))
  for (round in 1:20) {
    at[c("scores", "information")] <- bin_scores(bins, at$par, at$chances)
    at$gradient <- drop(crossprod(at$scores, c(bins$counts)))
    if (anyNA(at$gradient)) {
      return(list(par = par, deviance = Inf, drop = 0, converged = FALSE))
    }
    gain <- sum(at$gradient * scoring_step(at, weights, 1e-3))
    better <- if (gain > tolerance && round < 20) descend(bins, at, weights)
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

# The best step that leaves none of the `weights` negative. Those held at zero
# change one at a time by Murty's rule, which can't cycle.
scoring_step <- function(at, weights, damping) {
  curvature <- at$information + diag(damping, length(at$par))
  held <- at$par[weights] == 0
  for (round in 1:500) {
    step <- replace(0 * at$par, weights[held], -at$par[weights[held]])
    free <- setdiff(seq_along(step), weights[held])
    right <- (at$gradient - curvature %*% step)[free]
    step[free] <- solve(curvature[free, free], right, tol = 0)
    pull <- (at$gradient - curvature %*% step)[weights]
    wrong <- which(ifelse(held, pull > 0, (at$par + step)[weights] < 0))
    if (length(wrong) == 0) {
      break
    }
    held[wrong[1]] <- !held[wrong[1]]
  }
  replace(step, weights, pmax(step, -at$par)[weights])
}

descend <- function(bins, at, weights) {
  for (damping in at$damping * 30^(0:5)) {
    step <- scoring_step(at, weights, damping)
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
  n <- ncol(problem$z)
  # The search starts from linear slopes and weights of a half. Their median bid
  # is this share of z gamma(1).
  share <- (1 - 1 / n) * (1 + n / 4) / 2
  level <- stats::median(problem$y / exp(rowMeans(log(problem$z))))
  start <- c(0, rep(c(rep(0.5, n - 1), log(level / share), 0), n))
  pilot <- settle_bins(problem, start, length(problem$y) / 20, 0.5, count = 6)
  cli::cli_progress_update()
  if (!is.null(pilot)) {
    start <- with_degree(pilot$par, n, min(max(degrees), 2))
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
  n <- ncol(pilot$bins$z)
  best <- found <- list(score = Inf, par = pilot$par)
  for (degree in degrees) {
    start <- if (degree <= par_degree(pilot$par, n)) pilot$par else found$par
    found <- maximize_bins(pilot$bins, with_degree(start, n, degree), 0.02)
    found$score <- found$deviance + 2 * length(found$par)
    cli::cli_progress_update()
    if (found$score < best$score) {
      best <- found
    } else if (degree >= par_degree(best$par, n) + 2) {
      break
    }
  }
  best
}
