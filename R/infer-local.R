# The limit law of the local estimator (Luo and Wan's Corollary 3). It is that
# of Theorem 1, for as many bids as a point's neighbours are worth. The linear
# part of the error also allows for clustering, and for the local slopes.

# nolint start: object_name_linter.

#' @export
estimand_noise.fpa_local <- function(fit, sampling, estimand, centre = NULL) {
  cell <- estimand$cell
  at <- estimand[["design"]] %||% fit$reference[cell, ]
  pilot <- estimand$curve$pilot %||% pilot_curve(core_steps(estimand$curve))
  neighbours <- function(fit) local_neighbours(fit$curves[[cell]]$model, at)
  near <- (if (!is.null(centre)) neighbours(centre)) %||% neighbours(fit)
  list(
    pilot = pilot, lever = matrix(0, 1, 1), weight = near$weight,
    bin = findInterval(near$rank, pilot$share) + 1L,
    unit = sampling$unit[[cell]][near$rows] %||% near$rows
  )
}

# nolint end

# The `rows` of a `model` that are within its window of the point `at`, with the
# `rank` of each bid once it is moved there, and its `weight` in the estimate.
local_neighbours <- function(model, at) {
  distance <- t((t(model$x) - at) / model$window)
  rows <- which(rowSums(abs(distance) >= 1) == 0)
  fit <- local_fits(
    model, rbind(at), model$bid[rows], model$x[rows, , drop = FALSE],
    rep(1L, length(rows))
  )[[1]]
  if (is.null(fit)) {
    return(NULL)
  }
  distance <- distance[rows, , drop = FALSE]
  weight <- prop.table(exp(model$power * rowSums(log1p(-distance^2))))
  moved <- apply_shift(model$bid[rows], fit$move, model$logged)
  tied <- match(moved, sort(unique(moved)))
  mass <- c(rowsum(weight, tied))
  if (model$degree == 1) {
    # Where neighbours lie to one side, moving them extrapolates.
    centre <- colSums(weight * distance)
    distance <- t(t(distance) - centre)
    tilt <- qr.coef(qr(crossprod(distance, weight * distance)), centre)
    weight <- weight * (1 - drop(distance %*% replace(tilt, is.na(tilt), 0)))
  }
  list(rows = rows, rank = (cumsum(mass) - mass / 2)[tied], weight = weight)
}
