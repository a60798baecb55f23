# Counterfactuals in which participation responds.
#
# An entry scenario is a mean over all of a fit's auctions. It has the fit's
# `entry`, and the `potential` bidders of each kind of auction as they are
# `asked` about and under the `observed` rules. Its lineups have a `fee`, and
# their counts mean nothing.

# `question` for a fit that has entry, unless it is about bids.
with_entry <- function(fit, question, call) {
  if (is.null(fit$entry) || !is.null(question[["at"]])) {
    require_model(fit, "entry"[!is.null(question[["fee"]])], "A `fee`", call)
    return(question)
  }
  refused <- c(
    "`merge`" = !is.null(question[["merge"]]),
    "`newdata`" = !is.null(question[["newdata"]]),
    "A column for `reserve`" = !is.null(question[["column"]]),
    "`sees_factor = FALSE`" = isFALSE(question[["sees_factor"]]),
    "`interval = \"bootstrap\"`" = question$interval == "bootstrap",
    "Naming groups that the fit lacks" = question$named && !has_mixes(fit)
  )
  refuse_if(any(refused), call,
    "{names(which(refused))[1]} is not for a fit with entry.",
    i = "Use the fit from before {.fn estimate_entry}, which holds
         participation fixed."
  )
  refuse_if(is.null(question$outside_value) && fit$type != "sale", call,
    "With entry an auction can fail, so {.arg outside_value} must give the
     buyer's cost of doing without an award.",
    i = "Give it for the average auction to which the bids were homogenized. One
         choice is the ceiling that a lone bidder faces, {.code $entry$lone} in
         the fit."
  )
  fees <- asked_fees(question[["fee"]], question$groups, call)
  check_limit(
    length(fees) * length(question$settings), 1000, "rules to try", call
  )
  settings <- lapply(fees, function(fee) {
    lapply(question$settings, function(own) {
      c(
        own[names(own) != "keys"],
        list(fee = fee$fee, keys = c(own$keys, fee$keys))
      )
    })
  })
  with_fields(question, list(
    entry = fit$entry, settings = unlist(settings, recursive = FALSE),
    exact = FALSE, average = TRUE, sees = TRUE, sight = NULL
  ))
}

# Each has the `fee` of every group, and its `keys`.
asked_fees <- function(fee, groups, call) {
  if (is.null(fee)) {
    return(list(list(fee = 0)))
  }
  check_numbers(fee, call = call, most = 1000)
  misnamed <- !is.null(names(fee)) && !has_distinct_names(fee)
  if (!all(is.finite(fee)) || misnamed) {
    stop_argument(
      fee, "finite numbers, or one for each named group", "fee", call
    )
  }
  if (is.null(names(fee))) {
    return(
      lapply(as.double(fee), function(x) list(fee = x, keys = list(fee = x)))
    )
  }
  check_group_names(names(fee), groups, "fee", call)
  list(list(
    fee = replace(numeric(length(groups)), match(names(fee), groups), fee),
    keys = stats::setNames(as.list(fee), paste0("fee_", names(fee)))
  ))
}

# A scenario for each number or mix of potential bidders that is asked about.
entry_scenarios <- function(question, points) {
  fit <- question$fit
  entry <- question$entry
  size <- points * length(question$settings) * max(length(question$counts), 1)
  check_limit(
    size, 1e4, "rules times reserves to try with entry", question$call
  )
  emit(check_notes(question, NULL))
  target <- row_targets(
    question, c(fit$representatives, 1L)[1], policy_bids(fit)
  )
  target[[1]]$curve$model <- entry_model(fit, target[[1]]$curve$model)
  meeting <- list(
    counts = list(2 + 0 * question$add), auctions = length(entry$kind), by = 1,
    keys = list(), grouped = has_mixes(fit), centred = TRUE
  )
  plain <- with_fields(question, list(add = 0))
  scenario <- new_scenario(1, meeting, plain)
  scenario$lineups <- Map(
    c, scenario$lineups, c(
      lapply(question$settings, `[`, "fee"), list(list(fee = 0))
    )
  )
  each <- function(x) {
    matrix(rep(as.double(x), each = nrow(entry$x)), nrow(entry$x))
  }
  lapply(seq_len(max(length(question$counts), 1)), function(i) {
    counts <- if (length(question$counts) > 0) question$counts[[i]]
    observed <- if (is.null(counts)) entry$potential else each(counts)
    asked <- pmax(observed + each(question$add), 0)
    check_limit(max(asked), max_mix_size, "potential bidders", question$call)
    keys <- list(
      mix = if (question$named) mix_name(counts, question$groups),
      n_bidders = if (is.null(counts)) NA_integer_ else as.integer(
        sum(asked[1, ])
      )
    )
    structure(with_fields(scenario, list(
      keys = Filter(length, keys), unit = paste(i), targets = unname(target),
      entry = entry, per = question$per,
      potential = list(asked = asked, observed = observed)
    )), class = c("entry_scenario", "model_scenario", "game_scenario"))
  })
}

# A `model` of a fit for all its auctions, whatever their bidders.
entry_model <- function(fit, model) {
  if (!is.null(fit$entry$values)) {
    return(fit$entry$values$model)
  }
  if (has_mixes(fit)) {
    return(with_fewer_nodes(any_mix_model(model)))
  }
  if (!is.null(model$factor)) {
    weight <- prop.table(auctions_by_cell(fit))
    seen <- lapply(fit$curves, function(curve) curve$model$factor$seen)
    model$factor$seen[] <- lapply(names(model$factor$seen), function(x) {
      weighted_sum(lapply(seen, `[[`, x), weight)
    })
  }
  model
}

# nolint start: object_name_linter.

# Entry costs are estimated again for each population of values.
#' @export
solve_game.entry_scenario <- function(scenario, populations, nudged = FALSE) {
  markets <- scenario_markets(scenario, populations, nudged)
  each <- Map(entry_answers, list(scenario), populations, markets)
  failed <- vapply(each, function(x) isTRUE(attr(x, "failed")), NA)
  structure(do.call(rbind, each), failed = failed)
}

# nolint end
