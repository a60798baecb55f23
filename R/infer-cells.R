# Cells made ready to be compared with each other.

# `sets` of cells that differ in the keys `across` alone, each with its bids,
# their integrated-quantile curve and cell_noise(); and the ranks they `share`.
compared_cells <- function(fit, across, call) {
  uses <- c("independent_bids", "known_rules")
  require_model(fit, uses, "Comparing groups", call)
  units <- resampling_units(fit$sample)
  sets <- comparison_sets(fit, units, across, call)
  check_one_scale(fit, sets, "Comparing groups", call)
  sampling <- sampling_error(fit, units)
  cells <- lapply(common_targets(fit, unlist(sets), call), function(target) {
    target$bids <- sampling$bids[[target$cell]]
    steps <- minorant_steps(target$bids, target$curve)
    target$curve <- plugin_curve(steps)
    c(target, cell_noise(sampling, target))
  })
  sets <- split(cells, rep(seq_along(sets), lengths(sets)))
  if (sees_winners(cells[[1]]$curve)) {
    sets <- overlapping_sets(fit, sets, call)
  }
  list(sets = sets, shared = shared_ranks(unlist(sets, recursive = FALSE)))
}

# The cells to compare with each other, as a list of sets.
comparison_sets <- function(fit, units, across, call, least = least_units) {
  able <- units$per_cell >= least
  sets <- key_sets(fit$sample$keys, across, which(able))
  sets <- sets[lengths(sets) > 1]
  refuse_if(length(sets) == 0, call,
    "There is nothing to compare: no two subsamples with at least {least}
     auctions each differ in {.or {.code {across}}} alone."
  )
  unused <- setdiff(seq_along(able), unlist(sets))
  if (length(unused) > 0) {
    inform(paste0(
      "Left out of the comparison, with fewer than ", least, " auctions ",
      "or nothing to compare with: ", name_cells(fit, unused), "."
    ))
  }
  sets
}

# The ranks that all cells have, away from extreme and trimmed bids and from
# types that seldom win.
shared_ranks <- function(cells) {
  ranks <- vapply(cells, usable_ranks, numeric(2))
  c(max(ranks[1, ]), min(ranks[2, ]))
}

usable_ranks <- function(cell) {
  identified <- abs(cell$curve$auction$anchor - c(weak_share(cell$curve), 1))
  clamp(ends(cell$pilot$rank), sort(identified))
}

# The winners among many bidders are all strong types, so one small cell of
# them could leave the rest no ranks to share. This keeps the cells that put
# the most winners into the comparison, not counting the largest of each set.
overlapping_sets <- function(fit, sets, call) {
  cells <- unlist(sets, recursive = FALSE, use.names = FALSE)
  set <- rep(seq_along(sets), lengths(sets))
  anchor <- cells[[1]]$curve$auction$anchor
  spans <- vapply(cells, function(cell) {
    sort(abs(usable_ranks(cell) - anchor))
  }, numeric(2))
  power <- vapply(cells, function(cell) cell$curve$auction$power, 1)
  size <- vapply(cells, function(cell) cell$curve$n, 1)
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
    "There is nothing to compare: the winners of no two groups cover the same
     quantile levels.",
    i = "Each group needs {least_winners} winning bids at the quantile levels
         that are compared, and as many from weaker bidders."
  )
  if (!all(kept)) {
    inform(paste0(
      "Left out of the comparison, with too few winners at the quantile ",
      "levels that the others share: ",
      name_cells(fit, vapply(cells[!kept], `[[`, 1L, "cell")), "."
    ))
  }
  split(cells[kept], set[kept])
}
