# Who bids in a counterfactual, and under what preferences and mergers.

# Adds the `groups` of bidder; the `counts` of those that are asked about, if
# any, which are `named` if they are mixes; what to `add` to each; the
# `settings`, each with a `preference` for every group, any `merge`, and the
# `keys` that name it; and the `observed` preference.
with_bidders <- function(fit, question, call) {
  add <- question[["add"]]
  mixes <- question[["mix"]]
  mixes <- if (!is.null(mixes)) if (is.list(mixes)) mixes else list(mixes)
  check_length(mixes, max_mixes, "mix", call)
  groups <- group_names(fit) %||% unique(unlist(lapply(mixes, names)))
  question$named <- !is.null(groups)
  check_named(question, call)
  groups <- groups %||% if (is.null(question[["merge"]])) "all" else "others"
  if (!question$named && !is.null(add)) {
    check_count(add, -1e6, max_mix_size, "add", call)
    names(add) <- groups
  }
  with_fields(question, list(
    groups = groups, add = counts_by_group(add, groups, "add", -Inf, call),
    counts = c(lapply(mixes, asked_mix, groups, call), question$n_bidders),
    observed = group_preferences(fit$preference, groups, call),
    settings = crossed_settings(
      asked_preferences(question[["preference"]], fit, groups, call),
      asked_mergers(question[["merge"]], groups, call), call
    )
  ))
}

# The arguments must suit bidders who are `named` by group, or else all alike.
check_named <- function(question, call) {
  counts <- question$n_bidders
  if (!is.null(counts)) {
    check_numbers(counts, "n_bidders", call, most = 1000)
    for (count in counts) check_count(count, 1, 1e6, "n_bidders", call)
  }
  grouped <- c(
    if (!is.null(question[["preference"]])) "preference",
    if (!is.null(names(question[["add"]]))) "add"
  )
  if (question$named && !is.null(counts)) {
    refuse(call,
      "With groups, {.arg mix} says who bids. Drop {.arg n_bidders}."
    )
  } else if (!question$named && length(grouped) > 0) {
    refuse(call,
      "{.arg {grouped[1]}} needs groups, and this fit's bidders are all alike.",
      i = "Fit with {.arg group}, or name groups that share this distribution,
           as in {.code mix = c(small = 1, large = 2)}.",
      i = if (grouped[1] == "add") "Or give one number, with no name."
    )
  }
}

asked_mix <- function(mix, groups, call) {
  counts <- counts_by_group(mix %||% NA, groups, "mix", 0, call)
  if (sum(counts) == 0) {
    stop_argument(mix, "at least one bidder", "mix", call)
  }
  counts
}

# Each has the `preference` of every group, and its `keys`.
asked_preferences <- function(preference, fit, groups, call) {
  if (is.null(preference)) {
    preference <- fit$preference
  }
  if (is.list(preference) && length(preference) > 0) {
    check_limit(prod(lengths(preference)), 1000, "preferences", call)
    grid <- expand.grid(preference, KEEP.OUT.ATTRS = FALSE)
    each <- lapply(seq_len(max(nrow(grid), 1)), function(i) {
      stats::setNames(unlist(grid[i, ]), names(preference))
    })
  } else {
    check_length(preference, max_groups, call = call)
    each <- list(preference)
  }
  lapply(each, function(given) {
    shares <- group_preferences(given, groups, call)
    if (any(shares != 0)) {
      check_preferable(fit, call)
    }
    keys <- as.list(name_flagged(given, groups))
    if (length(keys) > 0) {
      suffix <- if (length(keys) > 1) paste0("_", names(keys))
      names(keys) <- paste0("preference", suffix)
    }
    list(preference = shares, keys = keys)
  })
}

# Each has how many of every group `merge` into one bidder, and its `keys`.
asked_mergers <- function(merge, groups, call) {
  if (is.null(merge)) {
    return(list(list()))
  }
  check_length(merge, max_mix_size, call = call)
  each <- list(merge)
  if (length(groups) == 1 && is.null(names(merge))) {
    check_numbers(merge, call = call)
    for (count in merge) check_count(count, 1, max_mix_size, "merge", call)
    each <- lapply(merge, stats::setNames, groups)
  }
  lapply(each, function(x) {
    counts <- counts_by_group(x, groups, "merge", 0, call)
    if (sum(counts) == 0) {
      stop_argument(merge, "at least one firm", "merge", call)
    }
    list(merge = counts, keys = list(merge = as.integer(sum(counts))))
  })
}

crossed_settings <- function(preferences, mergers, call) {
  size <- length(preferences) * length(mergers)
  check_limit(size, 1000, "preferences times mergers", call)
  unlist(recursive = FALSE, lapply(mergers, function(merger) {
    lapply(preferences, function(own) {
      own$merge <- merger$merge
      own$keys <- c(own$keys, merger$keys)
      own
    })
  }))
}

# The names of the entities that bid: each group, and any merged firm.
entity_names <- function(question) {
  merged <- if (!is.null(question$settings[[1]]$merge)) "merged"
  make.unique(c(question$groups, merged))
}
