# Intervals from the limit distributions, with variances clustered by auction.

asymptotic_spreads <- function(fit, estimands, units, request) {
  UseMethod("asymptotic_spreads", estimands[[1]]$curve)
}

#' @export
asymptotic_spreads.iq_curve <- function(fit, estimands, units, request) {
  sampling <- sampling_error(fit, units)
  lapply(estimands, function(estimand) {
    noise <- estimand_noise(fit, sampling, estimand)
    own <- estimand_variance(estimand, estimand$curve, noise)
    wide <- if (identical(estimand$centre, estimand$curve)) {
      own
    } else {
      if (!is.null(request$centre)) {
        noise <- estimand_noise(fit, sampling, estimand, request$centre)
      }
      estimand_variance(estimand, estimand$centre, noise)
    }
    se <- sqrt(wide$variance)
    z <- critical_values(se, wide$index, estimand, request, function(rows) {
      answer_correlation(wide, rows)
    })
    # A Cornish-Fisher step, to the sum of a normal and Chernoff's.
    z <- z + (z^3 - 3 * z) * chernoff$excess_kurtosis * wide$share^2 / 24
    list(se = sqrt(own$variance), half = z * se)
  })
}

# What the errors of all cells are computed from.
sampling_error <- function(fit, units) {
  sample <- fit$sample
  # Auctions of one row cluster nothing, whether or not they have names.
  clustered <- sum(units$size - units$empty) < sum(!is.na(units$unit))
  c(slope_error(fit, units), list(
    bids = split_cells(homogenized_bids(sample), sample),
    unit = if (clustered) split_cells(units$unit, sample)
  ))
}

# What cell_noise() is to an estimand of a fit, or of the `centre` that its
# intervals are built on. If bids have a `weight`, they need not be in order.
estimand_noise <- function(fit, sampling, estimand, centre = NULL) {
  UseMethod("estimand_noise")
}

#' @export
estimand_noise.default <- function(fit, sampling, estimand, centre = NULL) {
  cell_noise(sampling, estimand)
}

# For the cell of `target`: its `pilot`; its number of bids, `n`; if they are
# clustered, the pilot's `bin` and the `unit` of each, in order of unit; and
# `lever`, whose rows' inner products are the covariances of the errors in
# homogenizing each of its rows.
cell_noise <- function(sampling, target) {
  pilot <- target$curve$pilot %||% pilot_curve(core_steps(target$curve))
  noise <- list(
    pilot = pilot, n = target$curve$n, lever = shift_lever(sampling, target)
  )
  unit <- sampling$unit[[target$cell]]
  if (!is.null(unit)) {
    rank <- mid_ranks(sampling$bids[[target$cell]])
    order <- order(unit)
    noise$bin <- findInterval(rank, pilot$share)[order] + 1L
    noise$unit <- unit[order]
  }
  noise
}

# The matrix whose cross product with the influences `bins` is the covariance
# of their means over a cell's bids.
pair_product <- function(noise, bins) {
  if (!is.null(noise$weight)) {
    return(weighted_pair_product(noise, bins))
  }
  n <- noise[["n"]]
  if (is.null(noise$unit)) {
    return(diff(c(0, noise$pilot$share, 1)) / n * bins)
  }
  # Influences have mean zero over the bids, and not only over the ranks.
  share <- tabulate(noise$bin, nrow(bins)) / n
  bins <- bins - rep(colSums(share * bins), each = nrow(bins))
  product <- cpp_bin_pairs(noise$bin, noise$unit, nrow(bins)) %*% bins
  auctions <- sum(diff(noise$unit) != 0) + 1
  (product - share %o% colSums(product)) / n^2 * auctions / (auctions - 1)
}

weighted_pair_product <- function(noise, bins) {
  unit <- match(noise$unit, unique(noise$unit))
  by_bin <- function(x) {
    sums <- matrix(0, nrow(bins), NCOL(x))
    sums[sort(unique(noise$bin)), ] <- rowsum(x, noise$bin)
    sums
  }
  share <- c(by_bin(noise$weight))
  bins <- bins - rep(colSums(share * bins), each = nrow(bins))
  product <- do.call(cbind, lapply(
    in_runs(seq_len(ncol(bins)), ceiling(2e6 / length(unit))), function(j) {
      effects <- rowsum(noise$weight * bins[noise$bin, j, drop = FALSE], unit)
      by_bin(noise$weight * effects[unit, , drop = FALSE])
    }
  ))
  product - share %o% colSums(product)
}

# The variance of each answer of an estimand from `curve`, with its ingredients.
estimand_variance <- function(estimand, curve, noise) {
  known <- unique(estimand$x[!is.na(estimand$x)])
  if (length(known) == 0) {
    return(list(variance = estimand$x, share = estimand$x))
  }
  linear <- linearize(curve, noise$pilot, estimand$name, known, estimand$logged)
  spread <- pair_product(noise, linear$bins)
  index <- match(estimand$x, known)
  row <- (seq_along(index) - 1) %/% estimand$size + 1
  shift <- linear$on_shift[index] * sqrt(rowSums(noise$lever^2))[row]
  local <- pmax(colSums(linear$bins * spread), 0) + linear$extra
  variance <- local[index] + shift^2
  list(
    variance = variance, linear = linear, spread = spread, index = index,
    shift = shift,
    share = pmin(linear$chernoff[index] / pmax(variance, 1e-300), 1)
  )
}

# For normal answers with standard errors `se`. Those with one `index` are the
# same answer, and `correlation(rows)` is the matrix of some distinct ones.
critical_values <- function(se, index, estimand, request, correlation) {
  z <- rep(stats::qnorm((1 + request$level) / 2), length(estimand$x))
  if (request$uniform) {
    for (rows in estimand_rows(estimand)) {
      rows <- rows[which(se[rows] > 0)]
      rows <- rows[!duplicated(index[rows])]
      if (length(rows) > 1) {
        joint <- gaussian_maxima(correlation(rows))
        same <- estimand_rows(estimand)[[(rows[1] - 1) %/% estimand$size + 1]]
        z[same] <- pmax(z[same], stats::quantile(joint, request$level))
      }
    }
  }
  z
}

# Chernoff's errors are independent at distinct levels (Corollary 1). They are
# shared only by levels close enough to lie on one step.
answer_correlation <- function(parts, rows) {
  linear <- parts$linear
  i <- parts$index[rows]
  covariance <- crossprod(linear$bins[, i], parts$spread[, i]) +
    tcrossprod(parts$shift[rows])
  sd <- sqrt(parts$variance[rows])
  correlation <- covariance / tcrossprod(sd)
  diag(correlation) <- 1
  order <- order(linear$level[i])
  apart <- c(0, diff(linear$level[i][order])) / linear$extent[i][order]
  distance <- cumsum(apart)
  distance[order] <- distance
  share <- parts$share[rows]
  correlation * tcrossprod(sqrt(1 - share)) +
    exp(-abs(outer(distance, distance, "-"))) * tcrossprod(sqrt(share))
}

# Draws of the largest absolute entry of a normal vector.
gaussian_maxima <- function(correlation) {
  root <- correlation_root(correlation)
  row_maxima(abs(tcrossprod(unit_normals(ncol(root), 1, 10000), root)))
}

# A matrix R of few columns, with R R' all but equal to `correlation`.
correlation_root <- function(correlation) {
  parts <- eigen(correlation, symmetric = TRUE)
  keep <- which(parts$values > 1e-6 * parts$values[1])
  scaled_axes(parts$vectors[, keep, drop = FALSE], sqrt(parts$values[keep]))
}

# The columns of `axes` at these `lengths`, with signs that rounding can't flip.
scaled_axes <- function(axes, lengths) {
  flip <- drop(cpp_uniforms(nrow(axes), 2) %*% axes) < 0
  axes * rep((1 - 2 * flip) * lengths, each = nrow(axes))
}

row_maxima <- function(x) {
  x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
}

# Normal draws from a fixed `stream`, so that R's generator is left alone.
unit_normals <- function(columns, stream, draws = 4000) {
  matrix(stats::qnorm(cpp_uniforms(draws * columns, stream)), draws)
}
