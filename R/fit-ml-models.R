# From groups of bids to the core's likelihoods, and back to curves.

# The `curves` of all groups. With heterogeneity, `factors` has a list for each
# set of groups, with the `errors` of the factor and how the search went.
likelihood_fits <- function(fit, bids) {
  sizes <- tabulate(row_groups(bids), nrow(bids$keys))
  if (length(fit$copies) > 0) {
    bids$group <- replace(row_groups(bids), bids$rows %in% fit$copies, NA)
  }
  amounts <- split_groups(bids$bid, bids)
  auctions <- if (fits_auctions(fit)) split_groups(bids$auction, bids)
  rules <- group_auctions(fit, bids)
  curves <- vector("list", length(amounts))
  factors <- NULL
  sets <- likelihood_sets(fit)
  cli::cli_progress_bar("Fitting groups", total = length(sets))
  for (number in seq_along(sets)) {
    set <- sets[[number]]
    # A resample can leave a thin group with nothing to fit.
    set <- set[vapply(amounts[set], function(x) {
      if (has_mixes(fit)) length(x) > 0 else any(x != x[1])
    }, NA)]
    found <- if (has_mixes(fit)) {
      mix_models(fit, set, amounts[set], auctions[set], rules[set])
    } else if (fit$heterogeneous) {
      factor_models(fit, Map(
        rival_group, list(fit), amounts[set], auctions[set], rules[set]
      ))
    } else {
      independent_models(fit, amounts[set], rules[set])
    }
    curves[set] <- Map(function(model, auction, n) {
      model$set <- number
      like <- list(auction = auction, n = n, support = fit$support)
      ml_curve(model, c(like, sees_factor = fit$sees_factor))
    }, found$models, rules[set], sizes[set])
    factors <- c(factors, if (fit$heterogeneous) list(found$factor))
    cli::cli_progress_update()
  }
  list(curves = curves, factors = factors)
}

independent_models <- function(fit, amounts, rules) {
  sorted <- lapply(amounts, function(x) {
    cpp_sort(type_sign(fit$type) * x, thread_count(NULL))
  })
  largest <- sorted[[which.max(lengths(sorted))]]
  origin <- largest[ceiling(length(largest) / 2)]
  unit <- mean(abs(largest - origin))
  # Errors in the slopes blur the ends of the bids, over about this share.
  ranks <- unlist(lapply(fit$sample$homogenization$regressions, `[[`, "rank"))
  blur <- 0.4 * sqrt(sum(ranks) / length(used_rows(fit$sample)))
  groups <- Map(function(sorted, auction) {
    list(
      sorted = (sorted - origin) / unit, rivals = auction$rivals,
      power = auction$power, margin = blur * length(sorted)
    )
  }, sorted, rules)
  fits <- cpp_ml_independent(
    groups, fit$one_distribution, thread_count(NULL), search_ticker()
  )
  list(models = lapply(fits, function(own) {
    c(own$typical, own[c("rough", "bids", "dispersion", "converged")], list(
      origin = origin, unit = unit, bend = 0, average = own[c("value", "bid")],
      shared = if (fit$one_distribution) length(own$typical$par) else 0
    ))
  }))
}

# Whether the likelihood is that of whole auctions, and not of single bids.
fits_auctions <- function(fit) {
  fit$heterogeneous || has_mixes(fit)
}

# `groups` are from rival_group().
factor_models <- function(fit, groups) {
  found <- cpp_ml_factor(
    groups, fit$sample$logged * type_sign(fit$type),
    fit$one_distribution && !has_mixes(fit), fit$heterogeneous,
    thread_count(NULL), search_ticker()
  )
  factor <- found$factor
  models <- lapply(found$groups, c, factor[c("origin", "unit", "bend")], list(
    bids = 0, factor = factor, shared = ncol(found$errors),
    converged = found$converged,
    total = sum(lengths(lapply(groups, `[[`, "bid")))
  ))
  models <- Map(function(model, par) {
    c(model, list(rough = list(par = par)))
  }, models, found$rough)
  kept <- c("errors", "log_likelihood", "iterations")
  list(models = models, factor = found[kept])
}

# A group of bids as the core takes it.
rival_group <- function(fit, bids, auction, rules) {
  list(
    bid = type_sign(fit$type) * if (fit$sample$logged) log(bids) else bids,
    auction = as.integer(auction), rivals = rules$rivals
  )
}
