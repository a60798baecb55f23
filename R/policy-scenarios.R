# The auctions that a counterfactual is about.
#
# A scenario is one set of bidders, in one `by` group and row of `newdata`. It
# has its `keys` and `rows`; the number of `auctions` like it; the `targets`
# that its values come from, one for each group or one for all; and the `unit`
# of scenarios that it is reported with. It has `lineups` for each setting of
# the rules, and a last for the rules that were in force. Its class names its
# solver.

# The scenarios of the fit's `cells`, each to be asked about so many `points`.
policy_scenarios <- function(question, points, cells = NULL) {
  fit <- question$fit
  if (!is.null(question$entry)) {
    return(entry_scenarios(question, points))
  }
  meetings <- policy_meetings(question, cells %||% seq_along(fit$curves))
  check_policy_size(question, meetings, points)
  bids <- policy_bids(fit)
  sources <- sort(unique(unlist(lapply(meetings, `[[`, "sources"))))
  targets <- list2env(row_targets(question, sources, bids))
  emit(check_notes(question, bids))
  game <- c(if (is_likelihood(fit)) "model_scenario", "game_scenario")
  solver <- if (question$exact) "exact_scenario" else game
  unlist(recursive = FALSE, lapply(meetings, function(meeting) {
    each <- lapply(seq_along(meeting$counts), new_scenario, meeting, question)
    unlist(recursive = FALSE, lapply(meeting$rows, function(row) {
      own <- mget(target_name(meeting$sources, row), targets, ifnotfound = NA)
      lapply(if (is.list(own[[1]])) each, function(scenario) {
        scenario$unit <- paste(row, scenario$unit)
        scenario[c("rows", "targets")] <- list(row, unname(own))
        structure(scenario, class = solver)
      })
    }))
  }))
}

# How the model of a `question` fails, if it is one that `checks`.
check_notes <- function(question, bids) {
  fit <- question$fit
  recounted <- c(
    question$counts, question[["merge"]], which(question$add != 0),
    question$entry
  )
  if (question$checks) {
    c(list(
      note(fit$misfit %||% payment_misfit(fit, bids)),
      note(if (length(recounted) > 0) response_note(fit))
    ), kept_messages(fit, "shared"))
  }
}

# The scenario for a meeting's `i`th counts, but for its row and targets.
new_scenario <- function(i, meeting, question) {
  observed <- meeting$counts[[i]]
  counts <- pmax(observed + question$add, 0)
  keys <- meeting$keys
  grouped <- isTRUE(meeting$grouped)
  keys$bidders <- if (grouped) as.integer(sum(observed)) else keys$bidders
  keys$mix <- if (question$named) mix_name(observed, question$groups)
  keys$n_bidders <- as.integer(sum(counts))
  keys$sees_factor <- question$sight
  lineup <- function(setting, counts) {
    new_lineup(question, counts, setting, !grouped)
  }
  list(
    keys = keys, auctions = meeting$auctions, centred = meeting$centred,
    unit = paste(meeting$by, i), sign = type_sign(question$fit$type),
    sees = question$sees, at = as.double(question[["at"]]),
    outside = question$outside_value, by_group = question$by_group,
    columns = answer_columns(question), lineups = c(
      lapply(question$settings, lineup, counts),
      list(lineup(list(preference = question$observed), observed))
    )
  )
}

# The core's Lineup for `counts` of each group under a `setting`. All groups
# have one distribution if they are `alike`. A merged firm keeps a preference
# only if all its members had it.
new_lineup <- function(question, counts, setting, alike) {
  fit <- question$fit
  draws <- diag(length(counts))
  preference <- setting$preference
  if (length(entity_names(question)) > length(counts)) {
    merge <- setting$merge %||% (0 * counts)
    counts <- c(counts - merge, any(merge > 0))
    draws <- cbind(draws, merge)
    kept <- if (any(merge > 0)) min(preference[merge > 0]) else 0
    preference <- c(preference, kept)
  }
  list(
    count = as.double(counts),
    score_multiplier = score_multipliers(preference, fit$type),
    draws = if (alike) colSums(draws) else c(draws), crra = fit$crra,
    open = is_ascending(fit)
  )
}

# `scenario` under each `reserve`, or each `multiple` of its own. Either is a
# list with some for each setting, or with some for all.
with_reserves <- function(scenario, reserve = list(NULL),
                          multiple = list(NULL)) {
  target <- scenario$targets[[1]]
  sign <- scenario$sign
  nodes <- if (is_game(scenario) || !is.null(target$distribution$nodes)) {
    25
  } else {
    200
  }
  # Bids are those under one reserve.
  target$reserves <- if (length(scenario$at) == 0) target$reserves
  asked <- Map(asked_reserves, list(target), reserve, multiple, nodes)
  asked <- rep_len(asked, length(scenario$lineups) - 1)
  parts <- lapply(asked, function(x) x$mixed %||% x["points"])
  own <- list(points = own_reserve(target))
  observed <- if (!is.null(target$reserves)) mixed_reserves(target, 1, nodes)
  scenario$lineups <- Map(function(lineup, part) {
    with_fields(lineup, list(
      reserves = pmax(sign * part$points, sign * own$points),
      outside = if (is.na(scenario$outside)) 0 else sign * scenario$outside,
      weight = part$weight, index = part$index
    ))
  }, scenario$lineups, c(parts, list(observed %||% own)))
  scenario$reserves <- unlist(lapply(asked, `[[`, "points"))
  scenario$multiples <- unlist(lapply(asked, `[[`, "multiple"))
  scenario$held <- unlist(lapply(parts, `[[`, "held"))
  scenario
}

# Whether each setting leaves a question with an answer: enough firms to merge,
# and two bidders or a reserve, `among` any or all of those asked about.
has_answers <- function(scenario, among = any) {
  vapply(scenario$lineups[-length(scenario$lineups)], function(lineup) {
    count <- replace(lineup$count, is.na(lineup$count), 2)
    all(count >= 0) && sum(count) + among(lineup$reserves > -Inf) > 1
  }, NA)
}

# The `scenarios` that are reported together, as lists: each alone, or those
# that an average is over.
scenario_units <- function(question, scenarios) {
  whole <- vapply(scenarios, function(x) all(has_answers(x, all)), NA)
  some <- whole
  some[!whole] <- vapply(scenarios[!whole], function(x) any(has_answers(x)), NA)
  merged <- !is.null(question[["merge"]])
  cause <- paste0(
    if (merged) "too few firms to merge, or ",
    "fewer than two bidders and no `reserve`"
  )
  if (!any(if (question$average) whole else some)) {
    refuse(question$call, if (question$detailed) {
      paste0("These rules have no answer: they leave ", cause, ".")
    } else {
      "With one bidder, {.arg reserve} must be given, and be finite."
    })
  }
  inform(if (!all(whole)) {
    paste0(
      if (question$average) "Left out of the average: " else "No answer with ",
      scenario_labels(scenarios[!whole]), ". The rules leave ", cause, "."
    )
  })
  if (!question$average) {
    return(lapply(scenarios, list))
  }
  unit <- vapply(scenarios[whole], `[[`, "", "unit")
  unname(split(scenarios[whole], factor(unit, unique(unit))))
}

scenario_labels <- function(scenarios) {
  some_of(unique(vapply(scenarios, function(x) {
    x$keys[["mix"]] %||% count_of(x$keys$n_bidders, "bidder")
  }, "")))
}

unit_weights <- function(unit) {
  prop.table(vapply(unit, `[[`, 1, "auctions"))
}

unit_targets <- function(units) {
  scenarios <- unlist(units, recursive = FALSE)
  unlist(lapply(scenarios, `[[`, "targets"), recursive = FALSE)
}
