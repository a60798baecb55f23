# The sieve likelihood of binned bids. A `problem` is a sale in standard units:
# a bid `y`, a `bidder`, a row of `z` and a `stratum` for each bid. An estimate
# is a vector `par`: the intercept, then the columns of sieve_game()'s `theta`.
#
# The likelihood of the bids themselves has a support that moves with the
# parameters, so one stray bid could decide it and the bootstrap would fail.
# That of bins is regular, since the outer bins are open.

par_game <- function(par, bidders) {
  sieve_game(par[1], matrix(par[-1], ncol = bidders))
}

par_degree <- function(par, bidders) {
  (length(par) - 1) / bidders - bidders - 1
}

with_degree <- function(par, bidders, degree) {
  theta <- rbind(matrix(par[-1], ncol = bidders), matrix(0, degree, bidders))
  c(par[1], theta[seq_len(degree + bidders + 1), ])
}

binned_problem <- function(bid, bidder, z, sign) {
  y <- sign * bid
  limits <- stats::quantile(y, c(0.01, 0.5, 0.9), names = FALSE)
  scale <- limits[3] - limits[1]
  z_scale <- exp(colMeans(log(z)))
  z <- z / rep(z_scale, each = nrow(z))
  auctions <- length(y) / ncol(z)

  # Strata of similar auctions, each of which stands for its centre.
  size <- rowMeans(log(z))
  ratios <- log(z) - size
  band <- ratio_bands(ratios, order(rowsum(mid_ranks(y), bidder)), auctions)
  stratum <- ncol(z) * (2 * band + sliced(size, band, 2)) + bidder
  stratum <- match(stratum, sort(unique(stratum)))
  first <- match(seq_len(max(stratum)), stratum)
  ratios <- (rowsum(ratios, band) / tabulate(band))[band[first], ]
  list(
    y = (y - limits[1]) / scale, bidder = bidder, z = z, stratum = stratum,
    centres = unname(exp(stats::ave(size, stratum)[first] + ratios)),
    owner = bidder[first],
    offset = limits[1], scale = scale, z_scale = z_scale,
    spread = limits[2] > limits[1], bins = ceiling(1.5 * auctions^(1 / 3))
  )
}

# Which of `count` equal slices of `x` each row is in, `within` its band.
sliced <- function(x, within, count) {
  stats::ave(x, within, FUN = function(x) {
    ceiling(mid_ranks(round(x, 10)) * count)
  })
}

# Bands of auctions with similar log `ratios` of covariates. They are sliced by
# each bidder's against those before it, in an `order` that names do not affect.
ratio_bands <- function(ratios, order, auctions) {
  rivals <- ncol(ratios) - 1
  if (rivals == 1) {
    count <- if (auctions < 1000) 5 else 10
    order <- 2:1
  } else {
    count <- max(round(min(auctions / 200, 25)^(1 / rivals)), 2)
  }
  contrasts <- ratios[, order] %*% stats::contr.helmert(rivals + 1) / 2
  band <- 0 * contrasts[, 1]
  for (j in seq_len(rivals)) {
    band <- count * band + sliced(contrasts[, j], band, count)
  }
  match(band, sort(unique(band)))
}

# `count` bins for each bid, equally likely under `par`: the `bin` of each bid,
# the `counts` in them, and their inner `edges` at the centre of each stratum.
draw_bins <- function(problem, par, count = problem$bins) {
  game <- par_game(par, ncol(problem$z))
  signal <- tying_points(game, problem$z, problem$bidder, bid = problem$y)
  strata <- length(problem$owner)
  bin <- (problem$stratum - 1) * count +
    clamp(ceiling(signal$signal * count), c(1, count))
  each <- rep(seq_len(strata), each = count - 1)
  bins <- list(
    bin = as.integer(bin), z = problem$centres[each, ],
    counts = matrix(tabulate(bin, strata * count), count),
    bidder = problem$owner[each]
  )
  levels <- rep(seq_len(count - 1) / count, strata)
  bins$edges <- tying_points(game, bins$z, bins$bidder, levels, spacing = 0)$bid
  if (!anyNA(bin) && !anyNA(bins$edges)) bins
}

# A little chance is spread evenly, so that no bid is impossible.
bin_chances <- function(bins, par) {
  count <- nrow(bins$counts)
  below <- tying_points(
    par_game(par, ncol(bins$z)), bins$z, bins$bidder,
    bid = bins$edges, spacing = 0
  )$signal
  0.999 * pmax(c(diff(rbind(0, matrix(below, count - 1), 1))), 0) +
    0.001 / count
}

bin_deviance <- function(bins, chances) {
  2 * sum((bins$counts * log(bins$counts / expected_counts(bins, chances)))[
    bins$counts > 0
  ])
}

expected_counts <- function(bins, chances) {
  rep(colSums(bins$counts), each = nrow(bins$counts)) * chances
}

# Each bin's `scores`, and the `information` of the sample.
bin_scores <- function(bins, par, chances) {
  scores <- vapply(seq_along(par), function(k) {
    moved <- replace(par, k, par[k] + 1e-5)
    (bin_chances(bins, moved) / chances - 1) / 1e-5
  }, chances)
  information <- crossprod(scores * sqrt(expected_counts(bins, chances)))
  list(scores = scores, information = information)
}
