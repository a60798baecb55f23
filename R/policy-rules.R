# The rules of a counterfactual for groups of bidders, checked and spelt out.

# NULL if the question is for symmetric bidders. Otherwise it has the `kinds` of
# bidder; the `mixes` asked for, if any, as counts of those; what to `add` to
# each; the `settings`, each with a `preference` for every kind, any `merge`,
# and the `keys` that name it; and the `observed` preference.
group_rules <- function(fit, preference, mix, merge, add, by_group, average,
                        call) {
  check_fit(fit, "fit", call)
  check_unaffiliated(fit, "A counterfactual", call)
  check_flag(by_group, call = call)
  check_flag(average, call = call)
  given <- !vapply(list(preference, mix, merge, add), is.null, NA)
  if (!has_mixes(fit) && !any(given, by_group, average)) {
    return(NULL)
  }
  if (inherits(fit, "ascending") && !is.null(preference)) {
    cli::cli_abort(
      "A {.arg preference} is for first-price auctions, and not for this fit
       from {.fn ascending}.",
      call = call
    )
  }
  mixes <- if (!is.null(mix)) if (is.list(mix)) mix else list(mix)
  check_length(mixes, max_mixes, "mix", call)
  kinds <- kind_names(fit) %||% unique(unlist(lapply(mixes, names)))
  if (is.null(kinds) && any(given[c(1, 4)])) {
    cli::cli_abort(
      c(
        "{.arg {c('preference', 'add')[given[c(1, 4)]][1]}} needs groups, and
         this fit's bidders are all alike.",
        i = "Fit with {.arg group}, or name groups that share this distribution,
             as in {.code mix = c(small = 1, large = 2)}."
      ),
      call = call
    )
  }
  rules <- list(
    named = !is.null(kinds), by_group = by_group, average = average,
    kinds = kinds %||% if (is.null(merge)) "all" else "others"
  )
  rules$mixes <- lapply(mixes, asked_mix, rules$kinds, call)
  rules$add <- kind_counts(add, rules$kinds, "add", -Inf, call)
  rules$observed <- group_preferences(fit$preference, rules$kinds, call)
  rules$settings <- crossed_settings(
    asked_preferences(preference, fit, rules, call),
    asked_mergers(merge, rules, call), call
  )
  rules
}

# `x`, whose names are some of `kinds`, as a number for each of them.
kind_counts <- function(x, kinds, arg, least, call) {
  counts <- stats::setNames(numeric(length(kinds)), kinds)
  if (is.null(x)) {
    return(counts)
  }
  check_length(x, max_groups, arg, call)
  if (!is.numeric(x) || !has_distinct_names(x) ||
        !isTRUE(all(x == round(x) & x >= least & x <= max_mix_size))) {
    example <- if (least < 0) "-1" else "2"
    expected <- paste0(
      "whole numbers up to ", max_mix_size, ", named by group, such as `c(\"",
      kinds[1], "\" = ", example, ")`"
    )
    stop_argument(x, expected, arg, call)
  }
  check_group_names(names(x), kinds, arg, call)
  replace(counts, names(x), x)
}

asked_mix <- function(mix, kinds, call) {
  counts <- kind_counts(mix %||% NA, kinds, "mix", 0, call)
  if (sum(counts) == 0) {
    stop_argument(mix, "at least one bidder", "mix", call)
  }
  counts
}

# Each has the `preference` of every kind, and its `keys`.
asked_preferences <- function(preference, fit, rules, call) {
  kinds <- rules$kinds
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
    shares <- group_preferences(given, kinds, call)
    if (any(shares != 0)) {
      check_preferable(fit, call)
    }
    keys <- as.list(name_flagged(given, kinds))
    if (length(keys) > 0) {
      suffix <- if (length(keys) > 1) paste0("_", names(keys))
      names(keys) <- paste0("preference", suffix)
    }
    list(preference = shares, keys = keys)
  })
}

# Each has how many of every kind `merge` into one bidder, and its `keys`.
asked_mergers <- function(merge, rules, call) {
  if (is.null(merge)) {
    return(list(list()))
  }
  check_length(merge, max_mix_size, call = call)
  each <- list(merge)
  if (length(rules$kinds) == 1 && is.null(names(merge))) {
    check_numbers(merge, call = call)
    for (count in merge) check_count(count, 1, max_mix_size, "merge", call)
    each <- lapply(merge, stats::setNames, rules$kinds)
  }
  lapply(each, function(x) {
    counts <- kind_counts(x, rules$kinds, "merge", 0, call)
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

# The names of the teams that bid: each kind, and any merged firm.
team_names <- function(rules) {
  merged <- if (!is.null(rules$settings[[1]]$merge)) "merged"
  make.unique(c(rules$kinds, merged))
}

# The core's Lineup for `counts` of each kind under a `setting`. All kinds have
# one distribution if they are `alike`. A merged firm keeps a preference only if
# all its members had it.
new_lineup <- function(fit, rules, counts, setting, alike) {
  draws <- diag(length(counts))
  preference <- setting$preference
  if (length(team_names(rules)) > length(counts)) {
    merge <- setting$merge %||% (0 * counts)
    counts <- c(counts - merge, any(merge > 0))
    draws <- cbind(draws, merge)
    kept <- if (any(merge > 0)) min(preference[merge > 0]) else 0
    preference <- c(preference, kept)
  }
  list(
    count = as.double(counts), factor = score_factors(preference, fit$type),
    draws = if (alike) colSums(draws) else c(draws), crra = fit$crra %||% 0,
    open = inherits(fit, "ascending")
  )
}
