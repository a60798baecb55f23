# From a solver's outcomes to the columns of a table.

# `base` is the payment under the observed rules, which makes `gain` a rate.
answer_columns <- function(question) {
  entry <- !is.null(question$entry)
  question$columns %||% if (!is.null(question[["at"]])) {
    "estimate"
  } else if (question$by_group) {
    c(
      "prob_win", "bidder_surplus", "win_gain", "surplus_gain",
      if (entry) c("entrants", "entry_spending")
    )
  } else {
    c(
      "prob_award", "payment", "bidder_surplus", "auctioneer_surplus", "gain",
      if (question$detailed) "misallocation", "base",
      if (entry) c("entrants", "entry_spending", "gain_fixed"),
      if (entry && question$named) c("gain_least", "gain_most")
    )
  }
}

# What each of a scenario's answers in one column is about. They run over the
# types `at`, then any `entity`s, then the `reserve`s of each `setting`.
answer_grid <- function(question, scenario) {
  bids <- length(scenario$at) > 0
  each_entity <- scenario$by_group || (bids && question$detailed)
  grid <- expand.grid(
    at = seq_len(max(length(scenario$at), 1)),
    entity = if (each_entity) seq_along(entity_names(question)) else NA,
    reserve = seq_along(scenario$reserves)
  )
  each <- length(scenario$reserves) / length(question$settings)
  c(grid, list(setting = (grid$reserve - 1) %/% each + 1))
}

# The scenario's `columns` side by side. `raw` has the core's outcomes for each
# reserve of each lineup, and a column for each distribution of values.
scenario_answers <- function(scenario, raw) {
  lineups <- scenario$lineups
  width <- 2 + 3 * length(lineups[[1]]$count)
  if (any(lengths(lapply(lineups, `[[`, "index")) > 0)) {
    size <- width * lengths(lapply(lineups, `[[`, "reserves"))
    rows <- split(seq_len(nrow(raw)), rep(seq_along(size), size))
    raw <- do.call(rbind, Map(mean_outcomes, list(raw), rows, lineups))
  }
  do.call(cbind, named_outcomes(raw, width, scenario)[scenario$columns])
}

# The `rows` of `raw` that are a lineup's, as means over each point's reserves.
mean_outcomes <- function(raw, rows, lineup) {
  raw <- raw[rows, , drop = FALSE]
  if (is.null(lineup$index)) {
    return(raw)
  }
  width <- length(rows) / length(lineup$index)
  slot <- rep((lineup$index - 1) * width, each = width) + seq_len(width)
  unname(rowsum(raw * rep(lineup$weight, each = width), slot))
}

# Matrices with a row for each column of `raw`, whose last `width` rows are for
# the observed rules.
named_outcomes <- function(raw, width, scenario) {
  entities <- (width - 2) / 3
  slots <- nrow(raw) / width - 1
  pick <- function(rows, starts = (seq_len(slots) - 1) * width) {
    t(raw[rows + rep(starts, each = length(rows)), , drop = FALSE])
  }
  before <- function(rows) pick(rows, rep(slots * width, slots))
  total <- function(rows, from = pick) Reduce(`+`, lapply(rows, from))
  wins <- 3 * seq_len(entities)
  award <- total(wins)
  surplus <- pick(1)
  gain <- surplus - before(1)
  if (is.na(scenario$outside)) {
    surplus[] <- NA
    gain[which(abs(award - total(wins, before)) > 1e-9)] <- NA
  }
  chance <- function(x) pmin(pmax(x, 0), 1)
  whole <- list(
    prob_award = chance(round(award, 12)),
    payment = scenario$sign * total(wins + 1), auctioneer_surplus = surplus,
    bidder_surplus = total(wins + 2), gain = gain,
    misallocation = pmax(pick(2), 0),
    base = scenario$sign * total(wins + 1, before)
  )
  if (!scenario$by_group) {
    return(whole)
  }
  each <- rep(seq_len(slots), each = entities)
  with_fields(lapply(whole, function(x) x[, each, drop = FALSE]), list(
    prob_win = chance(pick(wins)), bidder_surplus = pick(wins + 2),
    win_gain = pick(wins) - before(wins),
    surplus_gain = pick(wins + 2) - before(wins + 2)
  ))
}
