# The conditions of estimate_crra() when rivals share an unobserved factor.
#
# The mean second-best value among m bidders is linear in the mean best bids
# among m - 1 and among m. An auction with at least m bids gives an unbiased
# estimate of it, whatever its bidders share.

# nolint start: object_name_linter.

#' @export
crra_conditions.shared_factor <- function(fit, call) {
  require_model(fit, "all_bids", "With heterogeneity, `estimate_crra()`", call)
  sample <- fit$sample
  refuse_if(has_own_scales(sample), call,
    "Bidder counts can't be compared while each is homogenized on its own.",
    i = "Refit with {.code homogenize = \"pooled\"}."
  )
  auctions <- sound_auctions(fit)
  auctions <- kept_auctions(auctions, has_price(fit, auctions))
  units <- resampling_units(sample)
  units$per_cell <- tabulate(auctions$cell, length(fit$curves))
  sets <- comparison_sets(fit, units, "bidders", call, least_auctions)
  check_one_scale(fit, sets, "Comparing groups", call)
  record <- own_record(fit, auctions)
  bids <- if (sample$logged) exp(record$amount) else record$amount
  bids <- split(bids, factor(record$cell, seq_along(fit$curves)))
  sampling <- slope_error(fit, units)
  targets <- fit_targets(fit)
  counts <- sample$keys$bidders
  list(
    sets = lapply(sets, function(set) {
      levers <- lapply(targets[set], function(x) {
        list(lever = shift_lever(sampling, x))
      })
      each <- Map(second_best_moments, bids[set], counts[set], sample$logged)
      stacked <- function(name) do.call(rbind, unname(lapply(each, `[[`, name)))
      list(
        estimate = stacked("estimate"), on_shift = stacked("on_shift"),
        local = array(stacked("local"), c(length(set), 6, 6)),
        lever = shared_levers(levers, list(seq_along(set)))
      )
    }),
    conditions = sum(vapply(sets, function(set) {
      sum(pmax(colSums(outer(counts[set], 2:4, `>=`)) - 1, 0))
    }, 1))
  )
}

# nolint end

# From the ranked `bids` of auctions with `n` each: that mean for 2, 3 and 4
# bidders if they bid their values, and then if they are risk neutral. It is as
# in stack_cells(). A mean that needs more bidders has a vast variance.
second_best_moments <- function(bids, n, logged) {
  best <- outer(n:1, 1:4, function(i, m) choose(i - 1, m - 1) / choose(n, m))
  best <- crossprod(matrix(bids, n), best[, pmin(1:4, n)])
  m <- rep(2:4, each = nrow(best))
  fewer <- best[, 1:3, drop = FALSE]
  rise <- best[, 2:4, drop = FALSE] - fewer
  bid <- fewer - (m - 1) * rise
  each <- cbind(bid, bid + m * (m - 1) / (n - 1) * rise)
  local <- stats::var(each) / nrow(each)
  lacking <- 2:4 > n
  local <- local + matrix(1, 2, 2) %x% diag(1e8 * lacking * mean(bids^2))
  estimate <- colMeans(each)
  list(
    estimate = estimate, local = c(local),
    on_shift = if (logged) estimate else 1 + 0 * estimate
  )
}
