# Groups of bids made ready to be compared with each other.

# `sets` of groups that differ in the keys `across` alone, each with its bids,
# their integrated-quantile curve and group_noise(); and the ranks they `share`.
compared_groups <- function(fit, across, call) {
  uses <- c("independent_bids", "known_rules")
  require_model(fit, uses, "Comparing groups", call)
  units <- resampling_units(fit$sample)
  sets <- comparison_sets(fit, units, across, call)
  check_one_scale(fit, sets, "Comparing groups", call)
  sampling <- sampling_error(fit, units)
  groups <- lapply(common_targets(fit, unlist(sets), call), function(target) {
    target$bids <- sampling$bids[[target$group]]
    steps <- minorant_steps(target$bids, target$curve)
    target$curve <- plugin_curve(steps)
    c(target, group_noise(sampling, target))
  })
  sets <- split(groups, rep(seq_along(sets), lengths(sets)))
  if (sees_winners(groups[[1]]$curve)) {
    sets <- overlapping_sets(fit, sets, call)
  }
  list(sets = sets, shared = shared_ranks(unlist(sets, recursive = FALSE)))
}

# The groups to compare with each other, as a list of sets.
comparison_sets <- function(fit, units, across, call) {
  able <- units$per_group >= least_units
  sets <- key_sets(fit$sample$keys, across, which(able))
  sets <- sets[lengths(sets) > 1]
  refuse_if(length(sets) == 0, call,
    "There is nothing to compare: no two groups with at least {least_units}
     auctions each differ in {.or {.code {across}}} alone."
  )
  unused <- setdiff(seq_along(able), unlist(sets))
  if (length(unused) > 0) {
    inform(paste0(
      "Left out of the comparison, with fewer than ", least_units, " auctions ",
      "or nothing to compare with: ", name_groups(fit, unused), "."
    ))
  }
  sets
}

# The ranks that all groups have, away from extreme and trimmed bids and from
# types that seldom win.
shared_ranks <- function(groups) {
  ranks <- vapply(groups, usable_ranks, numeric(2))
  c(max(ranks[1, ]), min(ranks[2, ]))
}

usable_ranks <- function(group) {
  reached <- abs(group$curve$auction$anchor - c(weak_share(group$curve), 1))
  clamp(ends(group$pilot$rank), sort(reached))
}

# The winners among many bidders are all strong types, so one small group of
# them could leave the rest no ranks to share. This keeps the groups that put
# the most winners into the comparison, not counting the largest of each set.
overlapping_sets <- function(fit, sets, call) {
  groups <- unlist(sets, recursive = FALSE, use.names = FALSE)
  set <- rep(seq_along(sets), lengths(sets))
  anchor <- groups[[1]]$curve$auction$anchor
  spans <- vapply(groups, function(group) {
    sort(abs(usable_ranks(group) - anchor))
  }, numeric(2))
  power <- vapply(groups, function(group) group$curve$auction$power, 1)
  size <- vapply(groups, function(group) group$curve$n, 1)
  winners_from <- function(start) {
    within <- function(end) size * (end^power - start^power)
    able <- spans[1, ] <= start & within(spans[2, ]) >= least_winners
    winners <- within(min(spans[2, able], 1))
    able <- able & winners >= least_winners
    winners * (able & tabulate(set[able], length(sets))[set] > 1)
  }
  choices <- lapply(sort(unique(spans[1, ])), winners_from)
  worth <- vapply(choices, function(x) sum(x) - sum(tapply(x, set, max)), 1)
  kept <- choices[[which.max(worth)]] > 0
  refuse_if(!any(kept), call,
    "There is nothing to compare: the winners of no two groups cover the
     same ranks.",
    i = "Each needs {least_winners} winning bids among those ranks, and as
         many among weaker types."
  )
  if (!all(kept)) {
    inform(paste0(
      "Left out of the comparison, with too few winners at the ranks that the ",
      "others share: ",
      name_groups(fit, vapply(groups[!kept], `[[`, 1L, "group")), "."
    ))
  }
  split(groups[kept], set[kept])
}
