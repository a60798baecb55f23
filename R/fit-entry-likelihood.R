# The likelihood of the numbers of bidders, given the market that they enter.
#
# A fit's `entry` has the auctions of entry_sample(). It adds the `lone`
# bidder's reserve and its `lone_error`; the `selection`, and with it the
# `ranks` among entrants of all firms; and the `market` under the observed
# rules. The estimate is `par`: each group's slopes of the log entry cost, and
# then the dispersion. Those that are `free` have the errors `root`, and
# `inverse` turns a change in the `gradient` into one in them. `z` has the
# thresholds of each kind of auction.
# If rivals are unknown, it has `values` of its own.

least_dispersion <- 0.02

# The chance that each kind of auction has enough entrants to be on record, as
# `seen`, and the derivatives of its log in the thresholds `z`.
recorded_chances <- function(entry, z) {
  firms <- entry$potential
  out <- stats::pnorm(-z)
  none <- exp(rowSums(firms * log(out))) * (entry$fewest > 0)
  one <- (entry$fewest > 1) * rowSums(firms * stats::pnorm(z) / out)
  seen <- pmax(1 - none * (1 + one), 1e-12)
  hazard <- firms * stats::dnorm(z) / out
  on_z <- none * hazard * (1 + one - (entry$fewest > 1) / out)
  list(seen = seen, on_z = on_z / seen)
}

# The number of auctions of each kind, with those that went unrecorded.
entry_weights <- function(entry, z) {
  tabulate(entry$kind) / pmax(recorded_chances(entry, z)$seen, 0.01)
}

# At `par`: the thresholds `z`, the log likelihood `value`, and each auction's
# `scores`.
entry_terms <- function(entry, market, par, start = entry$z) {
  costs <- entry_costs_at(par, entry$x)
  found <- entry_equilibrium(market, entry$potential, costs, start)
  recorded <- recorded_chances(entry, found$z)
  each <- function(x) take_rows(x, entry$kind)
  z <- each(found$z)
  firms <- each(entry$potential)
  chance <- stats::pnorm(z)
  on_z <- (entry$entered - firms * chance) * stats::dnorm(z) /
    (chance * stats::pnorm(-z)) - each(recorded$on_z)
  on_m <- lapply(found$on_m, function(slope) rowSums(on_z * each(slope)))
  list(
    z = found$z, converged = found$converged,
    value = sum(stats::dbinom(entry$entered, firms, chance, log = TRUE)) -
      sum(log(each(recorded$seen))),
    scores = cbind(
      do.call(cbind, lapply(on_m, `*`, each(entry$x))),
      rowSums(do.call(cbind, on_m) * z)
    )
  )
}

# Thresholds from a probit of entry on the covariates and the potential bidders.
probit_thresholds <- function(entry) {
  x <- cbind(entry$x, log(rowSums(entry$potential)))
  firms <- entry$potential * tabulate(entry$kind)
  entered <- rowsum(entry$entered, entry$kind)
  matrix(nrow = nrow(x), vapply(seq_len(ncol(firms)), function(g) {
    # Any warning would be of a start, which the search leaves behind.
    probit <- suppressWarnings(stats::glm.fit(
      x, entered[, g] / pmax(firms[, g], 1), firms[, g],
      family = stats::quasibinomial("probit")
    ))
    clamp(probit$linear.predictors, c(-3, 3))
  }, x[, 1]))
}

# The parameters under which the last entrants at `entry$z` about break even.
entry_start <- function(entry, dispersion) {
  groups <- ncol(entry$potential)
  profit <- cpp_entry_outcomes(
    entry$market, entry$potential, entry$z, thread_count(NULL)
  )
  c(vapply(seq_len(groups), function(g) {
    own <- profit[, ncol(profit) - groups + g]
    weight <- tabulate(entry$kind) * (own > 0) + 1e-9
    own <- log(pmax(own, max(own) / 1e4)) - dispersion * entry$z[, g]
    stats::lm.wfit(entry$x, own, weight)$coefficients
  }, entry$x[1, ]), dispersion)
}

# `entry` at the maximum, by steps on the outer product of the scores. Any
# `dispersion` is held.
maximized_entry <- function(entry, dispersion) {
  par <- unname(entry_start(entry, dispersion %||% 1))
  now <- entry_terms(entry, entry$market, par)
  least <- c(rep(-Inf, length(par) - 1), dispersion %||% least_dispersion)
  estimated <- c(rep(TRUE, length(par) - 1), is.null(dispersion))
  entry$converged <- FALSE
  for (iteration in 1:200) {
    gradient <- colSums(now$scores)
    free <- estimated & (par > least | gradient > 0)
    information <- crossprod(now$scores[, free, drop = FALSE])
    step <- replace(
      0 * par, free, ridged_inverse(information) %*% gradient[free]
    )
    gain <- sum(step * gradient)
    found <- if (gain > 1e-6) {
      uphill(entry, par, step / max(abs(step), 1), least, now)
    }
    if (is.null(found)) {
      entry$converged <- gain < 0.01 && now$converged
      break
    }
    par <- found$par
    now <- found
  }
  with_entry_errors(with_fields(entry, list(
    par = par, free = estimated, z = now$z, gradient = gradient
  )), now$scores)
}

# entry_terms() and their `par` along some part of a `step` that beats `now`.
uphill <- function(entry, par, step, least, now) {
  for (part in 2^-(0:12)) {
    trial <- pmax(par + part * step, least)
    found <- entry_terms(entry, entry$market, trial, now$z)
    if (isTRUE(found$value > now$value)) {
      return(c(found, list(par = trial)))
    }
  }
}

ridged_inverse <- function(x) {
  chol2inv(chol(x + diag(1e-9 * diag(x) + 1e-9, nrow(x))))
}

# Adds the sandwich errors, from the auctions' `scores` at the maximum.
with_entry_errors <- function(entry, scores) {
  free <- which(entry$free)
  scores <- scores[, free, drop = FALSE]
  curvature <- vapply(free, function(j) {
    moved <- replace(entry$par, j, entry$par[j] + 1e-4)
    gradient <- colSums(entry_terms(entry, entry$market, moved)$scores)
    (entry$gradient - gradient)[free] / 1e-4
  }, as.double(free))
  entry$inverse <- tryCatch(
    ridged_inverse((curvature + t(curvature)) / 2),
    error = function(error) ridged_inverse(crossprod(scores))
  )
  entry$root <- entry$inverse %*% gram_root(scores)
  entry
}

# The parameters that would have been estimated in a nearby `market`.
refitted_entry <- function(entry, market) {
  if (identical(market, entry$market)) {
    return(entry$par)
  }
  gradient <- colSums(entry_terms(entry, market, entry$par)$scores)
  move <- entry$inverse %*% (gradient - entry$gradient)[entry$free]
  moved_entry(entry, entry$par, move)
}

moved_entry <- function(entry, par, move) {
  par[entry$free] <- par[entry$free] + move
  replace(par, length(par), max(last(par), 0))
}

# The `observed` and the `model`'s number of auctions with each count `x` of
# bidders that could be on record.
entry_counts_table <- function(entry) {
  weight <- tabulate(entry$kind) / recorded_chances(entry, entry$z)$seen
  chances <- lapply(seq_len(ncol(entry$z)), function(g) {
    entrant_chances(entry$potential[, g], entry$z[, g])
  })
  both <- crossprod(
    weight * chances[[1]], c(chances, list(1 + 0 * weight))[[2]]
  )
  model <- c(tapply(both, row(both) + col(both), sum))
  observed <- tabulate(rowSums(entry$entered) + 1, length(model))
  table <- data.frame(x = seq_along(model) - 1, observed, model = unname(model))
  shown <- table$x <= max(table$x[observed > 0 | model > 0.5])
  table[shown & table$x >= entry$fewest, ]
}

# The p-value of Pearson's test on such a `table`. Counts in a tail are merged
# until five auctions are expected.
entry_counts_p <- function(table) {
  inner <- which(cumsum(table$model) >= 5 & rev(cumsum(rev(table$model))) >= 5)
  bin <- clamp(seq_len(nrow(table)), range(inner, which.max(table$model)))
  sums <- rowsum(table[-1], bin)
  misfit <- sum((sums$observed - sums$model)^2 / sums$model)
  stats::pchisq(misfit, max(nrow(sums) - 1, 1), lower.tail = FALSE)
}
