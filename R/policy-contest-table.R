# The table of a counterfactual for groups, with its intervals and its notes.

contest_table <- function(fit, contests, rules, request, call) {
  parts <- contest_parts(fit, contests, rules, request, call)
  bind_targets(lapply(parts, function(part) {
    take_rows(part_table(part, request), which(part$bids))
  }))
}

# The contests that are reported together: each alone, or all the mixes of one
# `by` group and row of `newdata`.
contest_units <- function(contests, rules) {
  if (!rules$average) {
    return(as.list(seq_along(contests)))
  }
  label <- vapply(contests, function(x) {
    by <- x$keys[!names(x$keys) %in% c("bidders", "mix", "n_bidders")]
    paste(c(x$rows, lapply(by, as.character)), collapse = "\r")
  }, "")
  whole <- vapply(contests, function(x) all(has_answers(x, all)), NA)
  unname(split(which(whole), factor(label[whole], unique(label[whole]))))
}

# For each unit: contest_cells(), and the `estimate`, `draws` and `doubts` as
# with_limits() takes them.
contest_parts <- function(fit, contests, rules, request, call,
                          columns = contest_columns(contests[[1]], rules)) {
  units <- contest_units(contests, rules)
  note_no_answer(contests, units, rules, call)
  cells <- lapply(contests, contest_cells, rules)
  used <- unlist(units)
  check_answers(nrow(cells[[used[1]]]$grid), length(units), request, call)
  solved <- sum(lengths(contests[[used[1]]]$reserves)) * length(used)
  check_limit(solved, 1e6, "equilibria to solve", call)
  measure <- outcome_measure(columns, rules$by_group)
  estimates <- margins <- vector("list", length(contests))
  for (i in cli::cli_progress_along(used, "Solving")) {
    contest <- contests[[used[i]]]
    estimates[[used[i]]] <- measure(contest, list(contest_population(contest)))
  }
  warn_unsolved(contests[used], estimates[used])
  note_contests(fit, contests[used], rules)
  if (!is.null(request)) {
    draws <- contest_draws(
      fit, contests[used], request, measure, lapply(units, match, used)
    )
    margins[used] <- lapply(contests[used], tail_margins, measure)
    thin <- thin_contests(fit, contests, units)
  }
  unshown <- vector("list", length(contests))
  unshown[used] <- Map(function(contest, cells) {
    unshown_results(
      fit, contest$cases[[1]], cell_reserves(contest, cells$grid),
      contest$keys$n_bidders, columns
    )
  }, contests[used], cells[used])
  note_unshown(
    fit, lapply(contests[used], function(x) x$cases[[1]]), unshown[used]
  )
  lapply(seq_along(units), function(u) {
    own <- units[[u]]
    auctions <- vapply(contests[own], `[[`, 1, "auctions")
    mean <- function(x) Reduce(`+`, Map(`*`, x, prop.table(auctions)))
    shaped <- function(x) {
      matrix(x, ncol = length(columns), dimnames = list(NULL, columns))
    }
    part <- unit_cells(cells[own], rules, auctions)
    part$estimate <- mean(
      Map(without_unshown, lapply(estimates[own], shaped), unshown[own])
    )
    if (!is.null(request)) {
      deviation <- draws[[u]]$deviation
      deviation[thin[own[1]]] <- NA
      centre <- shaped(draws[[u]]$centre)
      part$draws <- list(centre = centre, deviation = deviation)
      part$doubts <- list(
        margin = shaped(mean(margins[own]) + 0 * c(centre)),
        least = shaped(numeric(length(centre))), unknown = is.na(part$estimate)
      )
    }
    part
  })
}

unit_cells <- function(cells, rules, auctions) {
  part <- cells[[1]]
  if (rules$average) {
    table <- part$table
    table[c("bidders", "mix", "n_bidders")] <- NULL
    first <- names(table) == ".row"
    part$table <- cbind(table[first], auctions = round(sum(auctions)),
                        table[!first])
    part$bids <- Reduce(`|`, lapply(cells, `[[`, "bids"))
  }
  part
}

part_table <- function(part, request) {
  table <- cbind(part$table, as.data.frame(part$estimate))
  if (is.null(request)) {
    return(table)
  }
  with_limits(table, part$draws, colnames(part$estimate), request, part$doubts)
}

# How far each answer moves if the tails that were filled in are flat or steep.
tail_margins <- function(contest, measure) {
  if (all(vapply(contest$cases, function(x) is.null(x$rivals), NA))) {
    return(0)
  }
  answers <- measure(contest, lapply(0:2, function(i) {
    market_population(contest, function(case) {
      raw <- case$market$raw %||% case$market
      if (i == 0) raw else case$rivals[[i]] %||% raw
    })
  }))
  gaps <- abs(answers[2:3, , drop = FALSE] - rep(answers[1, ], each = 2))
  pmax(gaps[1, ], gaps[2, ], 0, na.rm = TRUE)
}

# Whether each contest's unit rests too much on too few auctions for intervals.
thin_contests <- function(fit, contests, units) {
  few <- units_behind(fit, resampling_units(fit$sample)) < least_units
  thin <- vapply(contests, function(x) {
    any(few[vapply(x$cases, `[[`, 1L, "group")])
  }, NA)
  auctions <- vapply(contests, `[[`, 1, "auctions")
  for (own in units) {
    thin[own] <- stats::weighted.mean(thin[own], auctions[own]) > 0.1
  }
  if (any(thin[unlist(units)])) {
    inform(paste0(
      "No intervals for results that rest on fewer than ", least_units,
      " auctions of a kind.",
      if (is.null(fit$leaders)) " See `pool_bidders()` and `fpa_ml()`."
    ))
  }
  thin
}

contest_labels <- function(contests) {
  some_of(unique(vapply(contests, function(x) {
    x$keys$mix %||% count_of(x$keys$n_bidders, "bidder")
  }, "")))
}

note_no_answer <- function(contests, units, rules, call) {
  answered <- lapply(contests, has_answers)
  lacking <- !vapply(answered, all, NA) |
    !seq_along(contests) %in% unlist(units)
  cause <- paste0(
    if (!is.null(rules$settings[[1]]$merge)) "too few firms to merge, or ",
    "fewer than two bidders and no `reserve`"
  )
  if (length(units) == 0 || !any(unlist(answered))) {
    cli::cli_abort(
      paste0("These rules have no answer: they leave ", cause, "."),
      call = call
    )
  }
  if (any(lacking)) {
    inform(paste0(
      if (rules$average) "Left out of the average: " else "No answer with ",
      contest_labels(contests[lacking]), ". The rules leave ", cause, "."
    ))
  }
}

warn_unsolved <- function(contests, estimates) {
  failed <- vapply(estimates, attr, NA, "failed")
  if (any(failed)) {
    cli::cli_warn(
      c(
        "Found no equilibrium with {contest_labels(contests[failed])}, so those
         results are NA.",
        i = "In each solution, some bidder could gain by deviating. Wide gaps in
             a fitted distribution can cause this."
      ),
      class = "iqauction_warning_convergence"
    )
  }
}

note_contests <- function(fit, contests, rules) {
  lineups <- contests[[1]]$lineups
  if (any(vapply(lineups, function(x) {
    any(x$factor != 1) && any(x$reserves > -Inf)
  }, NA))) {
    inform(paste(
      "A favoured bid gets its preference against the reserve too, as against",
      "a rival's bid."
    ))
  }
  if (has_mixes(fit) && length(rules$mixes) == 0 &&
        is.null(contests[[1]]$rows) && length(contests[[1]]$at) == 0) {
    inform(if (is_checked(fit)) fit$misfit else group_misfit(fit, contests))
  }
}

# misfit() for groups, over all the mixes of `contests` together.
group_misfit <- function(fit, contests) {
  measure <- outcome_measure("payment")
  model <- vapply(contests, function(contest) {
    contest$lineups <- rep(last(contest$lineups), 2)
    measure(contest, list(contest_population(contest)))[1]
  }, numeric(1))
  sample <- fit$sample
  bids <- sound_bids(fit)
  score <- type_sign(fit$type) * bids * fit$factor[sample$group]
  asked <- sample$keys$mix %in% vapply(contests, function(x) x$keys$mix, "")
  rows <- order(-score, na.last = NA)
  won <- rows[!duplicated(sample$auction[rows])]
  paid <- bids[won[asked[sample$group[won]]]]
  auctions <- vapply(contests, `[[`, 1, "auctions")
  total <- cbind(
    model = stats::weighted.mean(model, auctions), observed = mean(paid),
    independent = NA, count = length(paid), sd = stats::sd(paid),
    error = stats::sd(paid) / sqrt(length(paid)), positive = all(paid > 0),
    clipped = 0
  )
  if (isTRUE(is_misfit(total, 1) || is_loose_likelihood(fit, total))) {
    misfit_note(fit, total, NULL)
  }
}
