# Groups of bids made ready to be compared with each other.

# `sets` of groups that differ in the keys `across` alone, each with its bids,
# their integrated-quantile curve and group_noise(); and the ranks they `share`.
compared_groups <- function(fit, across, call) {
  check_textbook(fit, "Comparing groups", call)
  check_unconditional(fit, "Comparing groups", call)
  if (has_estimated_rules(fit$curves[[1]]$auction)) {
    cli::cli_abort(
      "Groups can't be compared this way with a {.arg reserve}, or with
       {.code rivals = \"unknown\"}.",
      call = call
    )
  }
  units <- resampling_units(fit$sample)
  sets <- comparison_sets(fit, units, across, call)
  sampling <- sampling_error(fit, units)
  groups <- lapply(common_targets(fit, unlist(sets), call), function(target) {
    target$bids <- sampling$bids[[target$group]]
    steps <- minorant_steps(target$bids, target$curve)
    target$curve <- plugin_curve(steps)
    c(target, group_noise(sampling, target))
  })
  list(
    sets = split(groups, rep(seq_along(sets), lengths(sets))),
    shared = shared_ranks(groups)
  )
}

# The groups to compare with each other, as a list of sets.
comparison_sets <- function(fit, units, across, call) {
  able <- units$per_group >= least_units
  sets <- key_sets(fit$sample$keys, across, which(able))
  sets <- sets[lengths(sets) > 1]
  if (length(sets) == 0) {
    cli::cli_abort(
      "There is nothing to compare: no two groups with at least {least_units}
       auctions each differ in {.or {.code {across}}} alone.",
      call = call
    )
  }
  unused <- setdiff(seq_along(able), unlist(sets))
  if (length(unused) > 0) {
    inform(paste0(
      "Left out of the comparison, with fewer than ", least_units, " auctions ",
      "or nothing to compare with: ", name_groups(fit, unused), "."
    ))
  }
  sets
}

# The ranks that all groups have, away from extreme and trimmed bids.
shared_ranks <- function(groups) {
  ranks <- vapply(groups, function(group) ends(group$pilot$rank), numeric(2))
  c(max(ranks[1, ]), min(ranks[2, ]))
}
