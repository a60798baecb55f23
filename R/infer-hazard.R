# Asymptotic intervals for hazard-rate games: Enache and Florens's Proposition
# 3, with the covariance min(u, v) - uv, clustered by auction.

# nolint start: object_name_linter, object_length_linter.

# The limits of the other answers involve the density of the bids.
#' @export
interval_methods.hazard_curve <- function(curve, name) {
  c(if (name %in% c("quantile", "cdf")) "asymptotic", NextMethod())
}

#' @export
asymptotic_spreads.hazard_curve <- function(fit, estimands, units, request) {
  sampling <- sampling_error(fit, units)
  lapply(estimands, function(estimand) {
    known <- unique(estimand$x[!is.na(estimand$x)])
    own <- hazard_errors(estimand, known, sampling, request$uniform)
    index <- match(estimand$x, known)
    row <- (seq_along(index) - 1) %/% estimand$size + 1
    lever <- sqrt(rowSums(shift_lever(sampling, estimand)^2))[row]
    type <- curve_quantile(estimand$curve, known)[index]
    shift <- lever * if (estimand$logged) type else 1
    se <- sqrt(own$variance[index] + shift^2)
    # The limit says nothing of the first bid's own error.
    curve <- estimand$curve
    se[abs(estimand$x - curve$auction$anchor) * curve$n <= 1] <- NA
    critical <- critical_values(se, index, estimand, request, function(rows) {
      covariance <- own$covariance[index[rows], index[rows]]
      stats::cov2cor(covariance + tcrossprod(shift[rows]))
    })
    list(se = se, half = critical * se)
  })
}

# nolint end

# The `variance` of the quantiles at `probs`, and their `covariance` if `joint`.
hazard_errors <- function(estimand, probs, sampling, joint) {
  curve <- estimand$curve
  sign <- markup_sign(curve$auction)
  unit <- sampling$unit[[estimand$cell]]
  unit <- if (!is.null(unit)) unit[order(sign * sampling$bids[[estimand$cell]])]
  influence <- hazard_influence(curve$path, curve$n)
  slope <- cost_slopes(curve$cost, curve_quantile(curve, probs))
  cli::cli_progress_bar("Standard errors", total = length(probs))
  errors <- vector("list", length(probs))
  for (i in seq_along(probs)) {
    error <- influence(abs(probs[i] - curve$auction$anchor))
    error <- if (is.null(unit)) error else c(rowsum(error, unit))
    error <- error * sqrt(length(error) / (length(error) - 1)) /
      slope[min(i, length(slope))]
    errors[[i]] <- if (joint) error else sqrt(sum(error^2))
    cli::cli_progress_update()
  }
  errors <- matrix(as.double(unlist(errors)), ncol = length(probs))
  list(variance = colSums(errors^2), covariance = if (joint) crossprod(errors))
}

# A function from a level to each sorted bid's part in the error of the type
# there. A bid moves the levels at which later steps of the bid quantile start.
# Lengthening a step by d log u adds its final ratio to the type, and what is
# added then dies away as `height` grows.
hazard_influence <- function(path, n) {
  width <- c(0, diff(log(path$rank[-1])))
  poll()
  decay <- c(0, cumsum(path$rate * width))
  point_at <- function(level) {
    poll()
    point <- path_at_level(path, level)
    bin <- path_bins(path, point$bin)
    point$height <- decay[point$bin + 1] - bin$rate * log(bin$to / level) +
      path$cara * (point$type - path$type[1])
    point$ratio[bin$first] <- 0
    point
  }
  poll()
  runs <- lapply(in_runs(seq_len(n) / n, 1e5), point_at)
  knots <- lapply(c(ratio = "ratio", height = "height"), function(name) {
    unlist(lapply(runs, `[[`, name))
  })
  function(level) {
    point <- point_at(level)
    before <- seq_len(max(ceiling((level - rank_fuzz) * n) - 1, 0))
    gain <- knots$ratio[before] * exp(knots$height[before] - point$height)
    poll()
    effect <- -diff(c(gain, point$ratio)) / before
    poll()
    error <- c(rev(cumsum(rev(effect))), numeric(n - length(before)))
    error - mean(error)
  }
}
