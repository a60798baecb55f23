# From cells to the core's likelihoods, and back to curves.

# The `curves` of all cells. With heterogeneity, `factors` has a list for each
# set of cells, with the `errors` of the factor and how the search went. Errors
# are `robust` if they allow for a model that is only roughly right. A replicate
# has no use for them.
likelihood_fits <- function(fit, bids, robust = FALSE) {
  sizes <- tabulate(row_cells(bids), nrow(bids$keys))
  if (length(fit$sample$copies) > 0) {
    bids$cell <- replace(row_cells(bids), bids$rows %in% fit$sample$copies, NA)
  }
  rows <- split_cells(seq_along(bids$bid), bids)
  bids <- with_row_fields(fit, bids)
  rules <- cell_auctions(fit, bids)
  curves <- vector("list", length(rows))
  factors <- NULL
  sets <- likelihood_sets(fit)
  cli::cli_progress_bar("Fitting groups", total = length(sets))
  for (number in seq_along(sets)) {
    set <- sets[[number]]
    # A resample can leave a thin cell with nothing to fit.
    set <- set[vapply(rows[set], function(own) {
      x <- bids$bid[own]
      if (has_mixes(fit)) length(x) > 0 else any(x != x[1])
    }, NA)]
    found <- set_models(fit, set, bids, rows[set], rules[set], robust)
    curves[set] <- Map(function(model, auction, n) {
      model$set <- number
      ml_curve(model, list(auction = auction, n = n, support = fit$support))
    }, found$models, rules[set], sizes[set])
    factors <- c(factors, found$factors)
    cli::cli_progress_update()
  }
  list(curves = curves, factors = factors)
}

# `bids` with what the lattice needs of the input `rows` that they came from.
with_row_fields <- function(fit, bids) {
  bids$x <- take_rows(fit$spread$x, bids$rows)
  if (fit$sample$any_count && length(fit$sample$bidders) > 1) {
    bids$bidders <- fit$sample$bidders[bids$rows]
  }
  bids
}

# The `models` of one `set` of cells, from their `rows` of `bids`.
set_models <- function(fit, set, bids, rows, rules, robust) {
  UseMethod("set_models", fit$assumptions)
}

#' @export
set_models.groups <- function(fit, ...) mix_models(fit, ...)

#' @export
set_models.shared_factor <- function(fit, set, bids, rows, rules, robust) {
  lattice_models(fit, bids, rows, rules, robust)
}

#' @export
set_models.best <- set_models.shared_factor

# factor_models() for symmetric bidders. `...` may give the `design`.
lattice_models <- function(fit, bids, rows, rules, robust, ...) {
  cells <- Map(rival_cell, list(fit), list(bids), rows, rules)
  found <- factor_models(fit, cells, robust, is_pooled(fit), ...)
  if (lists_best(fit) || fit$sample$any_count) {
    found$models <- Map(function(model, own, rules) {
      own <- own[!is.na(bids$bid[own])]
      bidders <- bids[["bidders"]][own] %||%
        if (fit$sample$any_count) rules$fewest + 1 else rules$bidders
      listed <- listed_sizes(bids$auction[own], bidders)
      model$auctions <- sum(listed$auctions)
      model$listed <- if (lists_best(fit)) listed
      model
    }, found$models, rows, rules)
  }
  found
}

#' @export
set_models.independent <- function(fit, set, bids, rows, rules, robust) {
  signed <- type_sign(fit$type) * bids$bid
  rows <- lapply(rows, function(own) own[order(signed[own])])
  sorted <- lapply(rows, function(own) signed[own])
  largest <- sorted[[which.max(lengths(sorted))]]
  origin <- largest[ceiling(length(largest) / 2)]
  unit <- mean(abs(largest - origin))
  # Errors in the slopes blur the ends of the bids, over about this share.
  ranks <- unlist(lapply(fit$sample$homogenization$regressions, `[[`, "rank"))
  blur <- 0.4 * sqrt(sum(ranks) / length(used_rows(fit$sample)))
  cells <- Map(function(sorted, auction, own) {
    list(
      sorted = (sorted - origin) / unit, rules = auction,
      margin = blur * length(sorted),
      auction = as.integer(if (robust) bids$auction[own])
    )
  }, sorted, rules, rows)
  fits <- cpp_ml_independent(
    cells, is_pooled(fit), thread_count(NULL), search_ticker()
  )
  types <- lengths(sorted) * vapply(rules, `[[`, 1, "power")
  types <- if (is_pooled(fit)) sum(types) else types
  list(models = Map(function(own, types) {
    kept <- c("rough", "bids", "dispersion", "df", "converged")
    c(own$typical, own[kept], list(
      origin = origin, unit = unit, bend = 0, average = own[c("value", "bid")],
      shared = if (is_pooled(fit)) length(own$typical$par) else 0,
      unseen = unseen_share(types)
    ))
  }, fits, types))
}

# The share of types that is too strong to be expected among so many.
unseen_share <- function(types) {
  min(1 / types, 0.01)
}

# Whether the likelihood is that of whole auctions, and not of single bids.
fits_auctions <- function(fit) {
  has_heterogeneity(fit) || has_mixes(fit) || lists_best(fit)
}

# `cells` are from rival_cell(). The slopes of any `design` are estimated too,
# and the core's own result is `found`.
factor_models <- function(fit, cells, robust, pooled = FALSE,
                          design = standard_design(NULL, NULL, 0)) {
  options <- list(
    bend = fit$sample$logged * type_sign(fit$type), pooled = pooled,
    varies = has_heterogeneity(fit), robust = robust,
    slopes = as.double(fit$spread$guess), design = design
  )
  found <- cpp_ml_factor(cells, options, thread_count(NULL), search_ticker())
  factor <- found$factor
  amounts <- sum(vapply(cells, function(cell) sum(!is.na(cell$bid)), 1))
  seen <- lapply(seq_along(found$seen), function(g) {
    c(found$seen[[g]], list(errors = found$level_root[g, ]))
  })
  models <- Map(function(estimate, rough, seen) {
    c(estimate, factor[c("origin", "unit", "bend")], list(
      bids = 0, factor = c(factor, list(seen = seen)),
      rough = list(par = rough), shared = ncol(found$errors$prob),
      converged = found$converged, df = found$df,
      log_likelihood = found$log_likelihood -
        log(factor$step * factor$unit) * amounts
    ))
  }, found$cells, found$rough, seen[seq_along(cells)])
  list(
    models = models, overall = seen[[length(seen)]], found = found,
    factors = if (options$varies) list(found[c("errors", "iterations")])
  )
}
