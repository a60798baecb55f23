# The auctions that a counterfactual for groups is about.
#
# A contest is one mix of bidders, in one `by` group and row of `newdata`. It
# has its `keys` and `rows`; the `counts` of each kind as observed; the number
# of `auctions` like it; and the `cases` of policy-cases.R that its values come
# from, one for each kind or one for all. It has a lineup for each setting of
# the rules, and a last one for the rules that were in force.

policy_contests <- function(fit, rules, n_bidders, newdata, smooth, call) {
  if (!is.null(n_bidders) && rules$named) {
    cli::cli_abort(
      "With groups, {.arg mix} says who bids. Drop {.arg n_bidders}.",
      call = call
    )
  }
  contests <- if (has_mixes(fit)) {
    group_contests(fit, rules, newdata, smooth, call)
  } else {
    symmetric_contests(fit, rules, n_bidders, newdata, smooth, call)
  }
  check_limit(length(contests), 1e4, "mixes times rows of `newdata`", call)
  lapply(contests, function(contest) {
    counts <- pmax(contest$counts + rules$add, 0)
    check_limit(sum(counts), max_mix_size, "bidders in an auction", call)
    contest$keys$n_bidders <- as.integer(sum(counts))
    contest$keys$sees_factor <- fit$sees_factor
    contest$sign <- type_sign(fit$type)
    lineup <- function(counts, setting) {
      new_lineup(fit, rules, counts, setting, !has_mixes(fit))
    }
    contest$lineups <- c(
      lapply(rules$settings, lineup, counts = counts),
      list(lineup(contest$counts, list(preference = rules$observed)))
    )
    contest
  })
}

symmetric_contests <- function(fit, rules, n_bidders, newdata, smooth, call) {
  # Any count will do for the cases of a mix, so long as there is one.
  asked <- if (rules$named) 2 else n_bidders
  cases <- policy_cases(fit, asked, newdata, smooth, call)
  unlist(recursive = FALSE, lapply(cases, function(case) {
    count <- case$keys$n_bidders
    if (is.na(count)) {
      cli::cli_abort(
        "These bidders do not know how many they are. Give {.arg n_bidders}.",
        call = call
      )
    }
    lapply(if (rules$named) rules$mixes else list(count), function(counts) {
      keys <- case$keys[names(fit$sample$keys)]
      keys$mix <- if (rules$named) mix_name(counts, rules$kinds)
      list(
        keys = keys, rows = case$rows, counts = counts, cases = list(case),
        auctions = auctions_behind(case$curve)
      )
    })
  }))
}

group_contests <- function(fit, rules, newdata, smooth, call) {
  check_flag(smooth, call = call)
  asked <- length(rules$mixes) > 0
  fit$sample$unasked <- c("group", if (asked) "mix")
  targets <- fit_targets(fit, newdata, call)
  groups <- vapply(targets, `[[`, 1L, "group")
  sources <- seq_along(fit$curves)
  if (!is_likelihood(fit) || asked) {
    sources[unlist(fit$pools)] <- rep(fit$leaders, lengths(fit$pools))
  }
  fit$sample$unasked <- c("group", "mix")
  needed <- with_fields(fit, list(asked = sort(unique(sources[groups]))))
  bids <- policy_bids(fit)
  needed <- group_targets(needed, newdata, call)
  needed <- policy_targets(fit, needed, bids, call)
  note_trimmed_types(fit, needed)
  note_heavy_tails(fit, distinct_targets(fit, needed))
  needed <- spread_targets(needed, new_spread(fit, newdata, call), call)
  cases <- target_cases(needed, bids, NULL, smooth, call)
  names(cases) <- vapply(cases, case_name, "")

  by <- label_rows(c(list(0 * sources), fit$sample$keys[by_names(fit)]))
  market <- if (asked) by else sample_markets(fit$sample)
  kind <- kind_numbers(fit)
  size <- per_group(fit, count_bids) / fit$sample$keys$bidders
  meetings <- unname(split(targets, market[groups]))
  unlist(recursive = FALSE, lapply(meetings, function(targets) {
    own <- vapply(targets, `[[`, 1L, "group")
    keys <- targets[[1]]$keys[names(targets[[1]]$keys) != "group"]
    mixes <- rules$mixes
    if (!asked) {
      mixes <- list(fit$sample$mixes$counts[keys$mix, ])
    }
    grid <- expand.grid(mix = mixes, row = as.list(targets[[1]]$rows %||% NA))
    unname(Map(function(counts, row) {
      row <- if (!is.na(row)) row
      keys$bidders <- as.integer(sum(counts))
      keys$mix <- mix_name(counts, rules$kinds)
      from <- kind_sources(fit, rules, counts, own, sources, kind, by, call)
      list(
        keys = keys, rows = row, counts = counts, auctions = sum(size[own]),
        cases = unname(cases[paste0(from, ":", row)]), centred = asked
      )
    }, grid$mix, grid$row))
  }))
}

case_name <- function(case) {
  paste0(case$group, ":", case$rows)
}

# The groups of bids whose values each kind has, in a mix with these `counts`
# that stands for the groups `own`. Any will do for a kind that does not bid.
# One curve of a likelihood has the values of all kinds.
kind_sources <- function(fit, rules, counts, own, sources, kind, by, call) {
  known <- c(own, if (!is.null(fit$leaders)) which(by == by[own[1]]))
  from <- sources[known][match(seq_along(counts), kind[known])]
  for (k in which(is.na(from) & pmax(counts, counts + rules$add) > 0)) {
    cli::cli_abort(
      c(
        "No bids of group {.val {rules$kinds[k]}} were fitted with
         {name_groups(fit, own[1])}.",
        i = if (is.null(fit$leaders)) "Use {.fn pool_bidders}."
      ),
      call = call
    )
  }
  if (is_likelihood(fit)) {
    return(sources[own[1]])
  }
  replace(from, is.na(from), sources[own[1]])
}

# `fit` with one distribution for each group, if `rules` ask for a mix.
for_any_mix <- function(fit, rules) {
  if (!has_mixes(fit) || length(rules$mixes) == 0 || !is.null(fit$leaders) ||
        length(unique(fit$sample$keys$mix)) == 1) {
    return(fit)
  }
  inform(paste0(
    "For `mix`, each group's ", value_word(fit), "s are pooled over the ",
    "fitted mixes, as by `pool_bidders()`."
  ))
  pool_bidders(fit)
}

# The reserve that was in force, facing as in a sale.
contest_floor <- function(contest) {
  case <- contest$cases[[1]]
  reserve <- case$curve$auction$reserve %||% (-contest$sign * Inf)
  contest$sign * apply_shift(reserve, case$shift, case$logged)
}

# `contest` with its question: the outcomes at each `reserve` or `multiple`, or
# the bids of the types `at`. `reserve` is one vector, or a list of one for each
# setting.
with_reserves <- function(contest, reserve, outside, call, at = numeric(),
                          multiple = NULL) {
  least <- contest_floor(contest)
  case <- contest$cases[[1]]
  # A lone bidder with no reserve gets no answer here, and is no error.
  case$keys$n_bidders <- NULL
  if (length(at) > 0) {
    reserve <- reserve %||% case$stated
    case$lots <- NULL
  }
  asked <- NULL
  if (!is.list(reserve)) {
    asked <- asked_reserves(case, reserve, multiple, call, nodes = 25)
    reserve <- rep(list(asked$points), length(contest$lineups) - 1)
  }
  contest$reserves <- lapply(reserve, as.double)
  parts <- lapply(contest$reserves, function(x) {
    asked$mixed %||% list(points = x)
  })
  observed <- if (is.null(case$lots)) {
    list(points = contest$sign * least)
  } else {
    mixed_reserves(case, 1, 25)
  }
  contest$lineups <- Map(function(lineup, part) {
    with_fields(lineup, list(
      reserves = pmax(contest$sign * part$points, least),
      outside = if (is.na(outside)) 0 else contest$sign * outside,
      weight = part$weight, index = part$index
    ))
  }, contest$lineups, c(parts, list(observed)))
  contest$multiple <- asked$multiple
  contest$held <- asked$mixed$held
  contest$outside <- outside
  contest$at <- at
  contest
}

# Whether each setting leaves a question with an answer: enough firms to merge,
# and two bidders or a reserve, `among` any or all of those asked about.
has_answers <- function(contest, among = any) {
  vapply(contest$lineups[-length(contest$lineups)], function(lineup) {
    all(lineup$count >= 0) &&
      (sum(lineup$count) > 1 || among(lineup$reserves > -Inf))
  }, NA)
}
