# The answers to the cases of a counterfactual, with their intervals.

# For each case, its answer on the curves that intervals are centred on, and its
# `deviation`s over bootstrap resamples, a row each.
policy_draws <- function(fit, cases, request) {
  if (mean_request(fit, request, NULL)$interval == "asymptotic") {
    return(likelihood_draws(fit, cases))
  }
  units <- resampling_units(fit$sample)
  few <- note_few_units(fit, cases, units)
  Map(function(case, own) {
    deviation <- deviations(own$draws)
    deviation[few[case$group]] <- NA
    list(centre = own$centre, deviation = deviation)
  }, cases, resampled_policies(fit, cases, request$reps, units))
}

# The same with the `draws` themselves.
resampled_policies <- function(fit, cases, reps, units) {
  centre <- centre_fit(fit) %||% fit
  sample <- fit$sample
  # The cases of one target are next to each other, and share a market.
  market <- cumsum(vapply(cases, `[[`, NA, "first"))
  probes <- unname(lapply(split(cases, market), policy_probe, sample))
  class(probes) <- "policy_probes"
  middle <- unlist(recursive = FALSE, measure_probes(
    probes, list(curves = centre$curves, bids = own_bids(sample))
  ))
  draws <- replicate_probes(centre, resample_plan(units), reps, probes)
  columns <- split(seq_len(ncol(draws)), rep(seq_along(cases), lengths(middle)))
  Map(function(centre, own) {
    list(centre = centre, draws = draws[, own, drop = FALSE])
  }, middle, columns)
}

# What a replicate needs of `cases` that share a market, as in the C++
# PolicyProbe.
policy_probe <- function(cases, sample) {
  first <- cases[[1]]
  list(
    group = first$group, design = first[["design"]], unseen = first$unseen,
    smoother = first$narrow, policies = lapply(cases, function(case) {
      c(case$policy, list(drifting = drifting_rows(case, sample)))
    })
  )
}

# nolint start: object_name_linter.

#' @export
measure_probes.policy_probes <- function(probes, replicate) {
  # Only the markets of kernel estimators read the bids.
  delayedAssign("bids", split_groups(replicate$bids$bid, replicate$bids))
  lapply(probes, function(probe) {
    curve <- target_curve(replicate$curves, probe)
    market <- if (!is.null(curve)) {
      as_market(curve, bids[[probe$group]], probe$smoother, probe$unseen)
    }
    lapply(probe$policies, function(policy) {
      if (is.null(market)) {
        return(matrix(
          NA_real_, length(policy$points), length(policy$columns),
          dimnames = list(NULL, policy$columns)
        ))
      }
      drift <- covariate_drift(policy$drifting, replicate$slopes)
      answer_policy(market, policy, drift %||% 0)
    })
  })
}

# nolint end

# Whether each group has too few auctions for intervals.
note_few_units <- function(fit, cases, units) {
  few <- units_behind(fit, units) < least_units
  if (any(few[vapply(cases, `[[`, integer(1), "group")])) {
    inform(paste("No intervals with fewer than", least_units, "auctions."))
  }
  few
}

# `table` with limits for its `columns`, which are those of `draws$centre`.
# `doubts` are from case_doubts().
with_limits <- function(table, draws, columns, request, doubts) {
  size <- nrow(table)
  for (name in columns) {
    j <- match(name, colnames(draws$centre))
    deviation <- draws$deviation[, (j - 1) * size + seq_len(size), drop = FALSE]
    half <- half_widths(deviation, list(seq_len(size)), request)
    if (!is.null(doubts)) {
      half <- pmax(half, doubts$least[, j]) + doubts$margin[, j]
      half[doubts$unknown[, j]] <- NA
    }
    bounds <- switch(name,
      prob_award = ,
      prob_win = c(0, 1),
      bidder_surplus = ,
      misallocation = c(0, Inf),
      c(-Inf, Inf)
    )
    low <- clamp(draws$centre[, j] - half, bounds)
    high <- clamp(draws$centre[, j] + half, bounds)
    table[[paste0(name, ".low")]] <- pmin(low, table[[name]])
    table[[paste0(name, ".high")]] <- pmax(high, table[[name]])
  }
  table
}

# A data frame of answers for each case, whose points go in the column `point`.
# `draws` are needed only for a `request`.
policy_table <- function(fit, cases, point, request, call = caller_env(),
                         draws = policy_draws(fit, cases, request)) {
  check_answers(length(cases[[1]]$policy$points), length(cases), request, call)
  unshown <- lapply(cases, function(case) {
    policy <- case$policy
    reserves <- if (point == "at") policy$reserve else policy$points
    unshown_results(fit, case, reserves, policy$bidders, policy$columns)
  })
  note_unshown(fit, cases, unshown)
  tables <- Map(function(case, unshown) {
    keys <- target_frame(case, point, case$policy$points)
    if (!is.null(case$multiple)) {
      keys <- cbind(keys[-ncol(keys)], multiple = case$multiple, keys[point])
    }
    answers <- answer_policy(case$market, case$policy)
    cbind(keys, as.data.frame(without_unshown(answers, unshown)))
  }, cases, unshown)
  doubts <- lapply(cases, case_doubts)
  note_doubts(fit, cases, doubts, request)
  if (!is.null(request)) {
    tables <- Map(function(table, draws, doubts) {
      with_limits(table, draws, colnames(draws$centre), request, doubts)
    }, tables, draws, doubts)
  }
  tables
}
