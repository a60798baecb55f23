# What the kernel estimators share: the scale on which they smooth, their
# bandwidth, and the curve that a pseudo-value for every bid makes.

# Adds the kernel and a bandwidth for each cell to a fit. `trims` says whether
# bids within a bandwidth of either end will be lost.
with_bandwidths <- function(fit, bw, kernel, trims, call) {
  fit$power <- smoothing_options(bw, kernel, call)$power
  fit$kernel <- kernel
  fit$bw <- bw
  bids <- own_bids(fit$sample)
  fit$bandwidth <- unlist(Map(function(bids, auction) {
    check_scale(bids, call)
    x <- smoothing_scale(bids, auction)
    if (is.numeric(bw)) {
      bw
    } else if (bw == "paper") {
      1.06 * stats::sd(x) * length(x)^(-1 / 5)
    } else {
      plugin_bid_bandwidth(x, auction, compact_power(fit$power), trims) /
        compact_ratio(fit$power)
    }
  }, split_cells(bids$bid, bids), cell_auctions(fit, bids)))
  fit
}

# The density of bids is infinite at a reserve price, but that of the square
# root of their distance from it is not. The sign keeps their order.
smoothing_scale <- function(bids, auction) {
  if (is.null(auction$reserve)) {
    return(bids)
  }
  markup_sign(auction) * sqrt(abs(bids - auction$reserve))
}

# A curve without extreme bids, and its pilot, for the shape of the bids `x`
# alone: in their own ranks, whatever the rules.
bid_pilot <- function(x, auction) {
  plain <- auction_model(if (auction$anchor == 0) "sale" else "procurement", 2)
  steps <- cpp_integrated_quantile(x, plain, c(0, 0), thread_count(NULL))
  curve <- core_steps(step_curve(steps, plain, c(-Inf, Inf)))
  curve$pilot <- pilot_curve(curve)
  curve
}

# The bandwidth that minimizes the asymptotic squared error of the markups,
# relative to the local spacing of bids, over the middle 80% of them.
plugin_bid_bandwidth <- function(x, auction, power, trims) {
  curve <- bid_pilot(x, auction)
  pilot <- curve$pilot
  middle <- seq(0.1 * pilot_bins, 0.9 * pilot_bins) + 1
  step <- pilot$rank[2] - pilot$rank[1]
  unit <- stats::median(pilot$slope)
  level <- log(pilot$slope / unit)
  first <- (level[middle + 1] - level[middle - 1]) / (2 * step)
  second <- (level[middle + 1] - 2 * level[middle] + level[middle - 1]) / step^2
  # g'' / g, where g = 1 / B'.
  bend <- (2 * first^2 - second) * exp(-2 * level[middle])
  weight <- sample_lever(auction, pilot$rank[middle])^2
  h <- unit * (
    kernel_roughness(power, FALSE) * sum(weight * exp(level[middle])) /
      (length(x) * sum(weight * bend^2) / (2 * power + 3)^2)
  )^(1 / 5)

  quantiles <- bid_quantile(curve, c(0, 0.15, 0.85, 1))
  spread <- max(diff(quantiles[2:3]), 0.1 * diff(ends(quantiles)))
  widest <- if (trims) {
    # Lose at most 15% of the bids at each end, unless even the paper's rule
    # would lose more.
    max(min(diff(quantiles)[-2]), 0.4 * spread * length(x)^(-1 / 5))
  } else {
    2 * spread * length(x)^(-1 / 5)
  }
  min(h, widest)
}

# A curve for each cell from `estimate(x, at, auction, h)`. `x` are the sorted
# bids on the smoothing scale, and `at` those that are kept. It returns a list
# with the `density` and cumulative `share` at them, or with a `failure`.
kernel_curves <- function(fit, bids, trims, estimate) {
  Map(function(bids, auction, h) {
    if (length(bids) < 2) {
      return(NULL)
    }
    sorted <- cpp_sort(bids, thread_count(NULL))
    x <- smoothing_scale(sorted, auction)
    ends <- untrimmed <- cpp_kept_bids(x, fit$trim)
    if (trims) {
      ends[1] <- max(ends[1], findInterval(x[1] + h, x, left.open = TRUE) + 1)
      ends[2] <- min(ends[2], findInterval(last(x) - h, x))
    }
    if (ends[1] >= ends[2] || x[ends[1]] == x[ends[2]]) {
      return(list(failure = "width"))
    }
    kept <- ends[1]:ends[2]
    at <- x[kept]
    part <- estimate(x, at, auction, h)
    if (!is.null(part$failure)) {
      return(c(part, list(sorted = sorted, auction = auction, bandwidth = h)))
    }
    markup <- sample_lever(auction, part$share) / part$density
    if (!is.null(auction$reserve)) {
      markup <- 2 * abs(at) * markup
      at <- sorted[kept]
    }
    part$pseudo <- at + markup
    part$untrimmed <- if (trims) untrimmed - 1:0
    kernel_curve(sorted, kept, at, part, auction, fit)
  }, split_cells(bids$bid, bids), cell_auctions(fit, bids), fit$bandwidth)
}

# In a resample, a cell that can't be fitted is just missing.
without_failures <- function(curves) {
  lapply(curves, function(curve) if (is.null(curve$failure)) curve)
}

# Adds the curves that `make(fit, bids)` gives, unless trimming leaves nothing.
with_kernel_curves <- function(fit, make, call) {
  fit$curves <- make(fit, own_bids(fit$sample))
  failed <- which(vapply(fit$curves, function(curve) {
    identical(curve$failure, "width")
  }, NA))
  if (length(failed) > 0) {
    stop_cells(failed, call,
      "With {name_cells(fit, failed[1])}, no two different bids are left once
       those within the bandwidth, {amount(fit$bandwidth[failed[1]])}, of
       either end are trimmed.",
      i = "Use a smaller {.arg bw}, or leave the group out with
           {.arg subset}."
    )
  }
  fit
}

empirical_cdf <- function(sorted, at) {
  findInterval(at, sorted) / length(sorted)
}

# Intervals are centred on the estimate with a narrower window, which has about
# a third of the bias.
undersmoothed <- function(fit) {
  fit$bandwidth <- 0.6 * fit$bandwidth
  fit$curves <- refit(fit, own_bids(fit$sample))
  fit
}
