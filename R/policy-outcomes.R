# From the core's answers for a contest to the columns of its table.

# The names of those columns.
contest_columns <- function(contest, rules) {
  if (length(contest$at) > 0) {
    "estimate"
  } else if (rules$by_group) {
    c("prob_win", "bidder_surplus", "win_gain", "surplus_gain")
  } else {
    c(outcome_columns, "misallocation")
  }
}

# A function for contest_draws(), which has the cells of each of `columns` in
# turn. They run over the teams if `by_group`, then the reserves, then the
# settings; bids run over the types first.
outcome_measure <- function(columns, by_group = FALSE) {
  force(columns)
  force(by_group)
  function(contest, populations, nudged = FALSE) {
    lineups <- contest$lineups
    # The last is the observed rules, which bids are not set against.
    asked <- c(has_answers(contest), length(contest$at) == 0)
    # The observed rules are often among those that are asked about.
    same <- vapply(lineups, identical, NA, lineups[[length(lineups)]])
    twin <- if (asked[length(asked)]) utils::head(which(same & asked), -1)
    asked[twin] <- FALSE
    found <- cpp_contests(
      populations, lineups[asked], contest$sign * contest$at,
      thread_count(NULL), nudged
    )
    teams <- length(lineups[[1]]$count)
    size <- if (length(contest$at) > 0) {
      rep(teams * length(contest$at), length(lineups))
    } else {
      (2 + 3 * teams) * lengths(lapply(lineups, `[[`, "reserves"))
    }
    raw <- matrix(NA_real_, sum(size), length(populations))
    raw[rep(asked, size), ] <- found$answers
    owner <- rep(seq_along(size), size)
    for (i in twin) {
      raw[owner == i, ] <- raw[owner == length(size), ]
    }
    if (!is.null(lineups[[length(lineups)]]$index)) {
      rows <- split(seq_along(owner), owner)
      parts <- Map(mean_outcomes, list(raw), rows, lineups)
      raw <- do.call(rbind, parts)
      size <- vapply(parts, nrow, 1L)
    }
    own <- seq_len(sum(size) - last(size))
    answers <- if (length(contest$at) > 0) {
      contest$sign * t(raw[own, , drop = FALSE])
    } else {
      do.call(cbind, named_outcomes(raw, own, contest, by_group)[columns])
    }
    structure(answers, failed = found$failed > 0)
  }
}

# The `rows` of `raw` that are a lineup's, as means over each point's reserves.
mean_outcomes <- function(raw, rows, lineup) {
  raw <- raw[rows, , drop = FALSE]
  if (is.null(lineup$index)) {
    return(raw)
  }
  width <- length(rows) / length(lineup$index)
  cell <- rep((lineup$index - 1) * width, each = width) + seq_len(width)
  unname(rowsum(raw * rep(lineup$weight, each = width), cell))
}

# Matrices with a row for each column of `raw`, whose rows after its `own` are
# for the observed rules.
named_outcomes <- function(raw, own, contest, by_group) {
  width <- nrow(raw) - length(own)
  teams <- (width - 2) / 3
  cells <- length(own) / width
  pick <- function(rows, starts = (seq_len(cells) - 1) * width) {
    t(raw[rows + rep(starts, each = length(rows)), , drop = FALSE])
  }
  before <- function(rows) pick(rows, rep(length(own), cells))
  total <- function(rows, from = pick) Reduce(`+`, lapply(rows, from))
  wins <- 3 * seq_len(teams)
  award <- total(wins)
  surplus <- pick(1)
  gain <- surplus - before(1)
  if (is.na(contest$outside)) {
    surplus[] <- NA
    gain[which(abs(award - total(wins, before)) > 1e-9)] <- NA
  }
  chance <- function(x) pmin(pmax(x, 0), 1)
  whole <- list(
    prob_award = chance(round(award, 12)),
    payment = contest$sign * total(wins + 1), auctioneer_surplus = surplus,
    bidder_surplus = total(wins + 2), gain = gain,
    misallocation = pmax(pick(2), 0)
  )
  if (!by_group) {
    return(whole)
  }
  each <- rep(seq_len(cells), each = teams)
  with_fields(lapply(whole, function(x) x[, each, drop = FALSE]), list(
    prob_win = chance(pick(wins)), bidder_surplus = pick(wins + 2),
    win_gain = pick(wins) - before(wins),
    surplus_gain = pick(wins + 2) - before(wins + 2)
  ))
}

cell_reserves <- function(contest, grid) {
  do.call(cbind, contest$reserves)[cbind(grid$reserve, grid$setting)]
}

# What each cell of a contest is about, and whether its team `bids` in it now or
# as observed.
contest_cells <- function(contest, rules) {
  teams <- team_names(rules)
  each_team <- rules$by_group || length(contest$at) > 0
  grid <- expand.grid(
    at = seq_len(max(length(contest$at), 1)),
    team = if (each_team) seq_along(teams) else 1,
    reserve = seq_along(contest$reserves[[1]]),
    setting = seq_along(rules$settings)
  )
  cells <- target_frame(contest, "cell", seq_len(nrow(grid)))
  cells$cell <- NULL
  for (name in names(rules$settings[[1]]$keys)) {
    each <- lapply(rules$settings, function(x) x$keys[[name]])
    cells[[name]] <- unlist(each, use.names = FALSE)[grid$setting]
  }
  if (length(contest$at) == 0) {
    cells$multiple <- contest$multiple[grid$reserve]
    cells$reserve <- cell_reserves(contest, grid)
  }
  cells$group <- if (each_team) teams[grid$team]
  cells$at <- if (length(contest$at) > 0) contest$at[grid$at]
  counts <- do.call(cbind, lapply(contest$lineups, `[[`, "count"))
  bids <- counts[cbind(grid$team, grid$setting)] > 0 |
    (rules$by_group & counts[grid$team, ncol(counts)] > 0)
  list(table = cells, grid = grid, bids = bids | !each_team)
}
