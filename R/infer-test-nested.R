#' Test a quantile regression against a richer one
#'
#' `anova()` tests whether the smaller of two nested [fpa_aqr()] fits is
#' adequate. Use it to choose a formula, for example by testing an additive
#' model against one with interactions, or a linear term against a spline. The
#' quantiles of values are linear in a set of terms exactly when the quantiles
#' of bids are, so the test is carried out on the bids (Gimenes and Guerre
#' 2022).
#'
#' It is a score test, computed for each subsample, which is the set of bids
#' with one number of bidders and one value of any `by` columns. At each of
#' `probs`, one Newton step from the smaller fit estimates the coefficients of
#' the terms that this fit lacks. The statistic is the sum of the Wald
#' statistics for those coefficients over all quantile levels and subsamples,
#' with standard errors clustered by auction.
#'
#' The null distribution is simulated, and allows for the dependence between
#' quantile levels. The simulation uses a fixed stream of random numbers, so you
#' need not set a seed. The p-value is never below 0.0001.
#'
#' A subsample is used only if it has at least 10 auctions, and at least 5
#' auctions for each coefficient of the richer model. A message says how many
#' subsamples were left out.
#'
#' @param object,... Two fits from [fpa_aqr()] to the same bids, in either
#'   order. Every term of one fit must be a linear combination of the terms of
#'   the other.
#' @param probs A numeric vector of 1 to 101 quantile levels between 0 and 1.
#'   For fits with `observed = "winning"`, they are quantile levels of the
#'   winning bids.
#' @return An object of class `htest`. Its element `details` is a data frame
#'   with a row for each subsample. It gives the number of `columns` that the
#'   richer model adds to the design matrix, the `statistic` and the `p.value`.
#' @inherit fpa_aqr references
#' @seealso [test_constant_slopes()] tests whether homogenization would do in
#'   place of a quantile regression.
#' @examples
#' additive <- fpa_aqr(bid ~ estimate + days, data = highway,
#'                     auction = ~project, type = "procurement",
#'                     subset = .bidders == 4)
#' anova(additive, update(additive, . ~ estimate * days))
#' @importFrom stats anova
#' @export
anova.fpa_aqr <- function(object, ..., probs = seq(0.1, 0.9, by = 0.2)) {
  call <- environment()
  fits <- list(object, ...)
  refuse_if(length(fits) != 2 || !inherits(fits[[2]], "fpa_aqr"), call,
    "{.fn anova} needs two fits from {.fn fpa_aqr}, one nested in the other."
  )
  check_probs(probs, call = call, most = 101)
  fits <- nested_fits(lapply(fits, open_fit, "object", call), call)
  small <- fits[[1]]
  parts <- Map(
    added_scores, small$problems, fits[[2]]$problems, small$bandwidth,
    cell_units(small), list(sort(unique(as.double(probs))))
  )
  tested <- which(lengths(parts) > 0)
  refuse_if(length(tested) == 0, call,
    "No subsample has {least_units} auctions, and 5 for each column of the
     richer model, as well as a term to test."
  )
  if (length(tested) < length(parts)) {
    inform(paste0(
      "Left out ", count_of(length(parts) - length(tested), "subsample"),
      " with too few auctions, or no term to test."
    ))
  }
  details <- take_rows(small$sample$keys, tested)
  details$columns <- vapply(parts[tested], `[[`, 1L, "columns")
  details$statistic <- vapply(parts[tested], `[[`, 1, "statistic")
  null <- Map(null_squares, lapply(parts[tested], `[[`, "effects"), tested)
  p_value <- function(null, statistic) {
    (1 + sum(null >= statistic)) / (1 + length(null))
  }
  details$p.value <- unlist(Map(p_value, null, details$statistic))
  statistic <- sum(details$statistic)
  terms <- vapply(fits, function(fit) deparse1(fit$sample$formula[[3]]), "")
  new_auction_test(
    method = "Test of a quantile regression against a richer one",
    statistic = c("sum of Wald statistics" = statistic),
    p.value = p_value(Reduce(`+`, null), statistic), details = details,
    data.name = paste(terms, collapse = " against ")
  )
}

# Two `fits` with their `problems`, the smaller first.
nested_fits <- function(fits, call) {
  bids <- lapply(fits, function(fit) {
    sample <- fit$sample
    rows <- used_rows(sample)
    list(sample$bid[rows], row_cells(sample)[rows], sample$logged, fit$type)
  })
  refuse_if(!identical(bids[[1]], bids[[2]]), call,
    "The two fits must have the same bids, subsamples and {.arg type}, and the
     same left side of the formula.",
    i = "If a covariate is missing in some rows, leave those out of both with
         {.arg subset}."
  )
  fits <- lapply(fits, function(fit) {
    with_fields(fit, list(problems = aqr_problems(fit)))
  })
  within <- function(small, large) {
    all(unlist(Map(function(small, large) {
      max(abs(qr.resid(qr(large$x), small$x))) < 1e-5
    }, small$problems, large$problems)))
  }
  nested <- c(within(fits[[1]], fits[[2]]), within(fits[[2]], fits[[1]]))
  refuse_if(sum(nested) != 1, call,
    if (all(nested)) {
      "The two fits have the same model, so there is nothing to test."
    } else {
      "The fits are not nested: each has a term that the other lacks."
    }
  )
  fits[order(!nested)]
}

# For the `columns` that a cell's `large` problem adds to its `small` one: the
# `statistic`, and the units' standardized `effects`, whose sums it squares.
added_scores <- function(small, large, bandwidth, unit, probs) {
  kept <- ncol(small$x)
  both <- qr(cbind(small$x, large$x), tol = 1e-5)
  added <- seq_len(both$rank)[-seq_len(kept)]
  units <- length(unique(unit))
  if (length(added) == 0 || units < max(least_units, 5 * both$rank)) {
    return(NULL)
  }
  theta <- matrix(0, both$rank * (small$degree + 1), length(probs))
  theta[rep(seq_len(both$rank) <= kept, small$degree + 1), ] <-
    aqr_path(small, probs, bandwidth)$theta
  # The added columns only shift the bids near each level.
  problem <- with_fields(small, list(
    x = cbind(small$x, qr.Q(both)[, added] * sqrt(length(unit))),
    steady = c(small$steady, rep(1L, length(added))), back = diag(both$rank)
  ))
  maps <- aqr_steps(problem, theta, probs, bandwidth)$maps
  each <- mapped_effects(
    problem, theta, probs, bandwidth, unit, maps[added, , , drop = FALSE]
  )
  effects <- do.call(cbind, lapply(each, function(own) {
    axes <- svd(own)
    tcrossprod(axes$u %*% diag(axes$d > 1e-8 * axes$d[1], ncol(own)), axes$v)
  }))
  list(
    columns = length(added), statistic = sum(colSums(effects)^2),
    effects = effects
  )
}

# Draws of the sum of squares of the column sums of `effects`, with random signs
# for its rows. Among many auctions, those sums are normal.
null_squares <- function(effects, stream, draws = 9999) {
  if (nrow(effects) >= 500) {
    variances <- svd(effects, 0, 0)$d^2
    return(drop(unit_normals(length(variances), stream, draws)^2 %*% variances))
  }
  # The order of the auctions must not matter.
  effects <- effects[order(rowSums(effects^2)), , drop = FALSE]
  signs <- sign(cpp_uniforms(draws * nrow(effects), stream) - 0.5)
  rowSums((matrix(signs, draws) %*% effects)^2)
}
