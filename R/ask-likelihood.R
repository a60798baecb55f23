# The value of a likelihood at its maximum.

#' @rdname coef.auction_fit
#' @importFrom stats logLik
#' @export
logLik.auction_fit <- function(object, ...) {
  fit <- open_fit(object)
  refuse_if(!is_likelihood(fit), environment(),
    "Only a fit from {.fn fpa_ml} or {.fn ascending} has a likelihood.",
    i = "To rank other fits, see {.arg folds} in {.fn diagnose}."
  )
  together <- fits_auctions(fit) || is_joint(fit) || is_pooled(fit)
  cells <- if (together) vapply(likelihood_sets(fit), `[`, 1L, 1) else TRUE
  models <- lapply(fit$curves[cells], `[[`, "model")
  total <- function(name) sum(vapply(models, function(x) x[[name]] %||% NA, 1))
  refuse_if(is.null(models[[1]][["df"]]), environment(),
    "This fit was saved by a version of iqauction that kept no likelihood.",
    i = "Make it again with {.fn update}."
  )
  sample <- fit$sample
  rows <- setdiff(used_rows(sample), c(sample$copies, unopposed(fit)))
  bids <- c(sample$bid[rows], if (fits_auctions(fit)) sample$third[rows])
  value <- if (fits_auctions(fit)) total("log_likelihood") else
    independent_log_likelihood(fit)
  slopes <- vapply(sample$homogenization$regressions, `[[`, 1, "rank")
  structure(
    value - if (sample$logged) sum(log(bids), na.rm = TRUE) else 0,
    # A joint likelihood has counted its slopes.
    df = total("df") + sum(slopes) * !is_joint(fit), nobs = sum(!is.na(bids)),
    class = "logLik"
  )
}

# That of the bids or their logs in a fit with no factor, whose own search had
# bins too wide for this.
independent_log_likelihood <- function(fit) {
  sample <- fit$sample
  auctions <- own_auctions(fit)
  record <- own_record(fit, auctions)
  record <- lapply(record, `[`, record$place == 1 | !is_ascending(fit))
  reserve <- homogenized_reserves(auctions, sample)
  scale <- stats::mad(record$amount - stats::ave(record$amount, record$cell))
  scale <- if (scale > 0) scale else stats::sd(record$amount)
  failed <- if (length(sample$failed$rows) > 0) cell_reserves(fit)
  sum(vapply(auction_mix_list(fit, auctions), function(mix) {
    law <- bid_law(fit, mix$cells)
    own <- lapply(record, `[`, record$auction %in% mix$which)
    ranks <- function(move) {
      bid_ranks(law, own$amount + law$sign * move * scale, reserve[own$auction])
    }
    # As with a factor, a bid may be a gross error.
    stray <- max(gross_share(fit), 1 / length(record$amount))
    density <- (1 - stray) * (ranks(0.025) - ranks(-0.025)) / (0.05 * scale) +
      stray * stats::dcauchy(own$amount, stats::median(own$amount), 3 * scale)
    out <- function(reserve) {
      reserve_ranks(law$tables[[1]], law$sign * reserve, 1)
    }
    empty <- failed[[mix$cells]]
    empty <- empty$homogenized[empty$entered %in% 0]
    sole <- auctions$row[own$auction] %in% unopposed(fit)
    sum(log(density[!sole])) + mix$count * sum(floored_log(out(empty))) +
      unseen_log_likelihood(
        fit, mix$count, ranks(0)[own$place == 1], sole[own$place == 1],
        auctions$size[mix$which], if (!is.null(reserve)) out(reserve[mix$which])
      )
  }, 1))
}

floored_log <- function(chance) {
  log(pmax(chance, 1e-6))
}

# The rank of the type that bids each `amount`, under any `reserve`.
bid_ranks <- function(law, amount, reserve) {
  bid <- if (law$logged) exp(amount) else amount
  table <- law$tables[[1]]
  if (is.null(reserve)) {
    return(interpolate(table$bid, table$rank, law$sign * bid))
  }
  rank <- numeric(length(bid))
  for (step in 2^-(1:30)) {
    own <- type_amounts(law, 1, rank + step, 1, 0, reserve)$bid
    rank <- rank + step * (is.na(own) | law$sign * (own - bid) < 0)
  }
  rank
}

# What the bidders who are not on record add, in auctions of so many `bidders`.
# Each has `size` bids, of which the best has the rank `best`, or is a price
# that a `sole` bidder paid. Any reserve keeps the share `out` of types out.
unseen_log_likelihood <- function(fit, bidders, best, sole, size, out) {
  own <- switch(fit$assumptions$observed,
    all = if (!is.null(out)) (bidders - size) * floored_log(out),
    winning = (bidders - 1) * floored_log(best),
    price = floored_log(1 - best) + (bidders - 2 + sole) * floored_log(best)
  )
  awarded <- if (isFALSE(fit$sample$recorded)) floored_log(1 - out^bidders)
  sum(own) - sum(awarded)
}
