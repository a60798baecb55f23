# The tables behind test-invariance.R: fitters, options, changes to the data,
# and questions. A `case` is a fitter with a choice of options and its data.

# Fitters ---------------------------------------------------------------------

# `...` are the fitter's own arguments. It is crossed with each option that it
# has an argument for, but those `fixed` at the values given. `then` makes
# another fit of the fit. `cases` is the number of choices tried in a round.
# Values span about one unit, so `tolerance` is that of rounding and of solvers.
# `slack` multiplies the one for a reflection.
entrant <- function(name, ..., fixed = list(), then = identity, cases = 3,
                    draw = invariance_bids, tolerance = 1e-4, slack = 1) {
  list(
    name = name, own = list(...), fixed = fixed, then = then, cases = cases,
    draw = draw, tolerance = tolerance, slack = slack
  )
}

invariance_fitters <- function() {
  sloped <- list(covariates = c("additive", "log"))
  plain <- list(observed = "all", reserve = FALSE)
  game <- function(type, ratio) type + ratio / 2
  list(
    fpa_iq = entrant("fpa_iq", cases = 6),
    by_bidders = entrant("fpa_iq", homogenize = "by_bidders", fixed = sloped,
                         cases = 2),
    unknown_rivals = entrant("fpa_iq", rivals = "unknown", fixed = plain),
    pool_bidders = entrant("fpa_iq", then = pool_bidders),
    fpa_gpv = entrant("fpa_gpv"),
    # Its density is read at a single bid, and can double by the next.
    fpa_ms = entrant("fpa_ms", slack = 3),
    # The divergence is flat at its minimum, so weights converge only this far.
    fpa_tilt = entrant("fpa_tilt", tolerance = 2e-3),
    fpa_aqr = entrant("fpa_aqr", probs = 0:10 / 10),
    # A window holds a fraction of the bids, so one order statistic is more.
    fpa_local = entrant("fpa_local", fixed = sloped, cases = 2, slack = 3),
    fpa_asymmetric = entrant("fpa_asymmetric", group = ~kind),
    affiliated = entrant("fpa_asymmetric", affiliated = TRUE),
    fpa_interdependent = entrant(
      "fpa_interdependent", bidder = ~kind, degree = 0, cases = 2,
      fixed = list(covariates = "additive"), draw = invariance_pairs
    ),
    third_price = entrant("third_price"),
    adverse_selection = entrant("adverse_selection", delta = 0.3),
    hazard_game = entrant("hazard_game", strategy = game),
    fpa_ml = entrant("fpa_ml"),
    grouped_ml = entrant("fpa_ml", group = ~kind, fixed = plain),
    reserved_ml = entrant("fpa_ml", heterogeneity = FALSE,
                          fixed = list(reserve = TRUE), draw = invariance_lots),
    ascending = entrant("ascending", fixed = list(observed = "winning"),
                        draw = invariance_prices),
    shared_reserved = entrant(
      "fpa_ml", fixed = list(observed = "all", reserve = TRUE),
      draw = invariance_shared
    ),
    best_ml = entrant("fpa_ml", observed = "best", draw = invariance_best,
                      fixed = list(observed = "all")),
    unknown_ml = entrant("fpa_ml", rivals = "unknown", fixed = plain),
    shared_ascending = entrant("ascending", firm = ~firm, heterogeneity = TRUE,
                               draw = invariance_histories)
  )
}

# Options ---------------------------------------------------------------------

# The first of each is what a fitter without that argument gets.
invariance_options <- list(
  type = c("sale", "procurement"), observed = c("all", "winning"),
  reserve = c(FALSE, TRUE), crra = c(0, 0.4), trim = c(FALSE, TRUE),
  by = c(FALSE, TRUE), covariates = c("none", "additive", "log")
)

# Groups are counted from the rows.
takes <- function(fitter, argument) {
  counted <- if (!is.null(fitter$own$group)) "bidders"
  argument %in% setdiff(names(formals(fitter$name)), counted)
}

option_grid <- function(fitter) {
  options <- invariance_options
  lacking <- !takes(fitter, names(options)) & names(options) != "covariates"
  options[lacking] <- lapply(options[lacking], `[`, 1)
  options[names(fitter$fixed)] <- fitter$fixed
  expand.grid(options, stringsAsFactors = FALSE)
}

# A matrix with the labels of each row's options, taken `size` at a time.
option_labels <- function(grid, size) {
  labels <- Map(paste, names(grid), grid)
  sets <- utils::combn(labels, size, function(x) do.call(paste, unname(x)))
  matrix(sets, nrow(grid))
}

# A covering design, as a data frame of options for each fitter. Each row in
# turn is the one that adds most: first options that are new to its fitter, then
# pairs that are new to all fitters, then pairs and triples new to this one.
covering_design <- function(fitters, rounds) {
  shared <- character()
  lapply(fitters, function(fitter) {
    grid <- option_grid(fitter)
    grid <- grid[sample.int(nrow(grid)), ]
    labels <- lapply(1:3, option_labels, grid = grid)
    chosen <- integer()
    for (i in seq_len(min(fitter$cases * rounds, nrow(grid)))) {
      new <- function(x, seen = x[chosen, ]) {
        rowSums(array(!x %in% seen, dim(x)))
      }
      gain <- 1e6 * new(labels[[1]]) + 1e4 * new(labels[[2]], shared) +
        100 * new(labels[[2]]) + new(labels[[3]])
      chosen[i] <- which.max(replace(gain, chosen, -1))
      shared <<- union(shared, labels[[2]][chosen[i], ])
    }
    grid[chosen, ]
  })
}

# Data ------------------------------------------------------------------------

# Equilibrium bids of 3 or 4 bidders, whose values span about one unit. They are
# far from zero, where costs would be clipped.
invariance_bids <- function(options, one_row, varied = FALSE, closing = FALSE) {
  auctions <- (if (one_row) 300 else 100) * (1 + options$by)
  bidders <- rep_len(3:4, auctions)
  id <- rep(seq_len(auctions), if (one_row) rep(1, auctions) else bidders)
  n <- bidders[id]
  rank <- stats::runif(length(id))^(if (options$observed == "all") 1 else 1 / n)
  out <- options$reserve * (if (one_row) 0.55 else 0.4)
  if (varied) {
    out <- out * stats::runif(auctions, 0.6, 1.4)[id]
  }
  power <- (n - 1) / (1 - options$crra) + 1
  bid <- rank - (rank^power - out^power) / (power * rank^(power - 1))
  if (closing) {
    bid <- pmax(rank * stats::runif(auctions)^(1 / (n - 1)), out)
  }
  x <- sample(-5:5 / 10, auctions, TRUE)[id]
  place <- function(strength) {
    value <- if (options$type == "sale") 50 + strength else 51 - strength
    switch(options$covariates,
      none = value, additive = value + x / 2, log = value * exp(x / 100)
    )
  }
  data.frame(
    id, n, x, bid = place(replace(bid, rank < out, NA)), reserve = place(out),
    region = sample(c("north", "south"), auctions, TRUE)[id],
    kind = ifelse(duplicated(id), "b", "a")
  )
}

invariance_lots <- function(options, one_row) {
  invariance_bids(options, one_row, varied = TRUE)
}

invariance_prices <- function(options, one_row) {
  invariance_bids(options, one_row, varied = TRUE, closing = TRUE)
}

# Auctions differ in level by a factor that the reserve does not move with.
invariance_shared <- function(options, one_row, ...) {
  auctions <- 120 * (1 + options$by)
  sign <- if (options$type == "sale") 1 else -1
  data <- simulate_auctions(
    auctions, 3:4, function(u) 50 + u, options$type,
    if (options$reserve) 50.5 - sign * stats::runif(auctions, 0, 0.2),
    options$crra, heterogeneity = 0.2, additive = TRUE, ...
  )
  id <- data$auction
  x <- sample(-5:5 / 10, auctions, TRUE)[id]
  place <- function(amount) {
    switch(options$covariates,
      none = amount, additive = amount + x / 2, log = amount * exp(x / 100)
    )
  }
  # With proxy bids, the winner's is on record too, and no two are tied.
  bid <- if (is.null(data$firm)) data$bid else data$value + 0 * data$bid
  data.frame(
    id, n = data$bidders, x, bid = place(bid), firm = seq_along(id),
    reserve = place(data[["reserve"]] %||% 50),
    region = sample(c("north", "south"), auctions, TRUE)[id], kind = "a"
  )
}

invariance_best <- function(options, one_row) {
  data <- invariance_shared(options, one_row)
  best_bids_of(data, options$type, 2, data$id) # nolint: object_usage_linter.
}

invariance_histories <- function(options, one_row) {
  invariance_shared(options, one_row, format = "ascending")
}

invariance_pairs <- function(options, one_row) {
  pairs <- simulate_interdependent(250, intercept = 50, type = options$type)
  data.frame(
    id = pairs$auction, n = 2, x = pairs$z, bid = pairs$bid, reserve = 0,
    region = "north", kind = c("a", "b")[pairs$identity]
  )
}

# Whole auctions lose a column. Single bids go missing too where `bidders` keeps
# the count, and where they would not be read as staying out.
with_holes <- function(data, fitter, options) {
  columns <- c(
    if (options$covariates != "none") "x", if (options$by) "region",
    if (!options$reserve) "bid"
  )
  for (column in columns) {
    unbid <- setdiff(data$id, data$id[!is.na(data$bid)])
    ids <- c(sample(unique(data$id), 3), utils::head(unbid, 1))
    data[data$id %in% ids, column] <- NA
  }
  history <- !is.null(fitter$own$firm)
  if (takes(fitter, "bidders") && !options$reserve && !history) {
    data$bid[sample.int(nrow(data), 3)] <- NA
  }
  data$complete <- stats::complete.cases(data[c("id", columns)])
  data
}

# `shift` and `scale` take the first version's amounts to this one's.
new_case <- function(fitter, options) {
  one_row <- options$observed == "winning" || !takes(fitter, "type")
  data <- with_holes(fitter$draw(options, one_row), fitter, options)
  data$row <- seq_len(nrow(data))
  probs <- c(0.6283, 0.7071, 0.8415)
  case <- c(options, list(
    fitter = fitter, data = data, one_row = one_row, auction = ~id,
    rows = nrow(data), shift = 0, scale = 1, redrawn = FALSE,
    probs = if (options$type == "sale") probs else 1 - probs,
    new_rows = which(data$complete & !is.na(data$bid))[c(11, 32)]
  ))
  case$at <- stats::quantile(data$bid, case$probs, na.rm = TRUE, names = FALSE)
  case$trim <- options$trim * c(0.02, 0.05)
  case
}

# fpa_tilt() finds no weights where the weakest winners lie over a bandwidth
# apart, and says so. Such a sample has no answers to compare.
fittable_case <- function(fitter, options, tries = 5) {
  case <- new_case(fitter, options)
  refusal <- tryCatch(class(fit_case(case)), rlang_error = conditionMessage)
  if (tries > 1 && any(grepl("Found no weights", refusal))) {
    return(fittable_case(fitter, options, tries - 1))
  }
  case
}

fit_case <- function(case) {
  fitter <- case$fitter
  formula <- switch(case$covariates,
    none = bid ~ 1, additive = bid ~ x, log = log(bid) ~ x
  )
  reserve <- unique(case$data$reserve)
  reserve <- if (length(reserve) == 1) reserve else ~reserve
  shared <- list(
    data = case$data, auction = case$auction, bidders = ~n, type = case$type,
    observed = case$observed, reserve = if (case$reserve) reserve,
    crra = case$crra, trim = case$trim, by = if (case$by) ~region
  )
  own <- fitter$own
  # A game's strategy is written for a sale.
  if (!is.null(own$strategy) && case$type == "procurement") {
    strategy <- own$strategy
    own$strategy <- function(type, ratio) -strategy(-type, ratio)
  }
  taken <- takes(fitter, names(shared)) & !names(shared) %in% names(own)
  arguments <- c(list(formula), shared[taken], own)
  suppressMessages(fitter$then(do.call(fitter$name, arguments)))
}

# Changes ---------------------------------------------------------------------

move_amounts <- function(case, shift, scale) {
  amounts <- c("bid", "reserve")
  case$data[amounts] <- shift + scale * case$data[amounts]
  case$at <- shift + scale * case$at
  case$shift <- shift + scale * case$shift
  case$scale <- scale * case$scale
  case
}

# Each gives the changed case, or NULL where the model itself is not invariant:
# effects on log bids do not survive a shift or a reflection.
invariance_changes <- list(
  scale = function(case) move_amounts(case, 0, 1700),
  shift = function(case) {
    if (case$covariates != "log") move_amounts(case, 1000 * case$scale, 1)
  },
  reflect = function(case) {
    if (case$covariates != "log" && takes(case$fitter, "type")) {
      case$type <- setdiff(invariance_options$type, case$type)
      case$trim <- rev(case$trim)
      case$probs <- 1 - case$probs
      move_amounts(case, 300, -1)
    }
  },
  drop = function(case) {
    data <- case$data
    # An auction with no bid keeps one row, which says that it took place.
    empty <- case$reserve & !duplicated(data$id) &
      !data$id %in% data$id[!is.na(data$bid)]
    case$data <- data[data$complete & (!is.na(data$bid) | empty), ]
    case
  },
  unname = function(case) {
    if (case$one_row) replace(case, "auction", list(NULL))
  },
  reorder = function(case) {
    case$data <- case$data[sample.int(nrow(case$data)), ]
    replace(case, "redrawn", TRUE)
  },
  relabel = function(case) {
    labels <- paste("lot", sample.int(max(case$data$id)))
    case$data$id <- labels[case$data$id]
    replace(case, "redrawn", TRUE)
  }
)

change_case <- function(case, changes) {
  for (change in invariance_changes[changes]) {
    case <- change(case) %||% case
  }
  case
}

# Questions -------------------------------------------------------------------

# Answers as they would be for the first version of a case. An `amount` is a bid
# or a value, an `effect` the difference of two, and a `gap` its size.
undo <- function(x, unit, case) {
  switch(unit,
    amount = (x - case$shift) / case$scale,
    effect = x / case$scale,
    gap = x / abs(case$scale),
    density = x * abs(case$scale),
    level = if (case$scale < 0) 1 - x else x,
    number = x
  )
}

# The columns of `table` that `...` gives units for, with any limits of theirs.
# The limits go as their distances from the estimate.
undo_table <- function(table, case, ...) {
  units <- c(...)
  answers <- list()
  for (name in intersect(names(units), names(table))) {
    back <- function(column) undo(table[[column]], units[[name]], case)
    answers[[name]] <- back(name)
    limits <- paste0(sub("^estimate$", "conf", name), c(".low", ".high"))
    if (all(limits %in% names(table))) {
      limits <- lapply(limits, back)
      answers[[paste(name, "limits")]] <- c(
        answers[[name]] - do.call(pmin, limits),
        do.call(pmax, limits) - answers[[name]]
      )
    }
    if (name == "estimate" && !is.null(table$std.error)) {
      slope <- undo(1, units[[name]], case) - undo(0, units[[name]], case)
      answers[["estimate error"]] <- table$std.error * abs(slope)
    }
  }
  answers
}

new_auctions <- function(case) {
  new <- case$data[match(case$new_rows, case$data$row), ]
  if (takes(case$fitter, "bidders") || case$one_row) {
    return(new)
  }
  # Rivals are read from whole auctions.
  new <- case$data[case$data$id %in% new$id, ]
  new[order(new$row), ]
}

# A value for each input row, by the rows of the first version.
by_row <- function(x, case) {
  x[match(seq_len(case$rows), case$data$row)]
}

accessor_questions <- function(accessor, unit, points, smooths = TRUE) {
  force(accessor)
  question <- function(..., newdata = FALSE) {
    function(fit, case) {
      new <- if (newdata) new_auctions(case)
      table <- accessor(fit, case[[points]], newdata = new, ...)
      undo_table(table, case, estimate = unit)
    }
  }
  smoothed <- function(...) {
    if (smooths) question(smooth = TRUE, ...) else question(...)
  }
  list(
    plain = question(), newdata = smoothed(newdata = TRUE),
    level = smoothed(level = 0.9, reps = invariance_reps),
    both = question(newdata = TRUE, level = 0.9, reps = invariance_reps)
  )
}

invariance_reps <- 6

# `ask(fit, case, reserve, outside)` is a table of outcomes.
policy_question <- function(ask) {
  function(fit, case) {
    table <- ask(fit, case, case$at[2], case$at[1])
    # With no award nothing is paid, so a payment moves by only part of a shift,
    # and its limits by no set amount.
    if (case$covariates != "log" && any(table$prob_award < 1)) {
      table[c("payment.low", "payment.high")] <- NULL
    }
    paid <- grep("^payment", names(table))
    table[paid] <- table[paid] + (1 - table$prob_award) * case$at[1]
    undo_table(
      table, case, reserve = "amount", prob_award = "number",
      payment = "amount", bidder_surplus = "gap", auctioneer_surplus = "gap",
      gain = "gap"
    )
  }
}

test_question <- function(test, ...) {
  force(test)
  function(fit, case) {
    result <- test(fit, ...)
    details <- result$details$statistic
    # Groups are compared by resamples, which move with the order of the rows.
    drawn <- !is.null(fit$sample$mixes) || has_heterogeneity(fit)
    if (drawn && identical(test, test_equal_values)) {
      return(list(`statistic error` = unname(result$statistic)))
    }
    # Tests at each level come in the order of the levels.
    if (case$scale < 0 && !is.null(result$details$df)) {
      details <- rev(details)
    }
    list(
      statistic = unname(result$statistic), p.value = result$p.value,
      details = details %||% numeric()
    )
  }
}

coef_question <- function(fit, case) {
  if (inherits(fit, "fpa_interdependent")) {
    return(game_coefficients(fit, case))
  }
  table <- if (is_conditional(fit)) {
    stats::coef(fit, case$probs, level = 0.9)
  } else {
    tidy(fit, component = "coef", level = 0.9)
  }
  intercept <- table$term == "(Intercept)"
  columns <- c("estimate", "conf.low", "conf.high")
  logged <- case$covariates == "log"
  table[intercept, columns] <- table[intercept, columns] -
    if (logged) log(case$scale) else case$shift
  undo_table(table, case, estimate = if (logged) "number" else "effect")
}

# Signals count from the weakest type, in a sale and in procurement.
game_coefficients <- function(fit, case) {
  table <- stats::coef(fit, 1:3 / 4, level = 0.9, reps = invariance_reps)
  units <- c(gamma = "gap", pi = "number", `(Intercept)` = "amount")
  unlist(recursive = FALSE, Map(function(unit, term) {
    undo_table(table[table$term == term, ], case, estimate = unit)
  }, units, names(units)))
}

row_question <- function(...) {
  function(fit, case) {
    answers <- undo_table(
      augment(fit, ...), case, .homogenized = "amount", .value = "amount",
      .value_homogenized = "amount", .markup = "gap", .rank = "level"
    )
    lapply(answers, by_row, case)
  }
}

invariance_questions <- function() {
  reps <- invariance_reps
  amounts <- function(x, case) list(estimate = undo(c(x), "amount", case))
  c(
    unlist(list(
      quantile = accessor_questions(value_quantile, "amount", "probs"),
      cdf = accessor_questions(value_cdf, "level", "at"),
      density = accessor_questions(value_density, "density", "at", FALSE),
      bid = accessor_questions(bid_function, "amount", "at")
    )),
    augment = row_question(), augment.smooth = row_question(smooth = TRUE),
    fitted = function(fit, case) amounts(by_row(fitted(fit), case), case),
    predict = function(fit, case) {
      amounts(predict(fit, new_auctions(case)), case)
    },
    quantiles = function(fit, case) amounts(quantile(fit, case$probs), case),
    band = function(fit, case) {
      table <- tidy(fit, case$probs, TRUE, uniform = TRUE, reps = reps)
      undo_table(table, case, estimate = "amount")
    },
    glance = function(fit, case) {
      as.list(glance(fit)[c("nobs", "n_groups", "n_trimmed", "n_clipped")])
    },
    summary = function(fit, case) {
      level <- if (is.null(fit$sample$design)) 0.9
      table <- summary(fit, level = level, reps = reps)$table
      table$estimate <- table$mean
      part <- function(name, unit) {
        undo_table(table[table$variable == name, ], case, estimate = unit)
      }
      c(value = part("value", "amount")[1], part("markup", "gap"))
    },
    weights = function(fit, case) {
      list(weight = by_row(weights(fit), case) * nobs(fit))
    },
    homogenization = function(fit, case) {
      slopes <- lapply(homogenization(fit), function(x) stats::coef(x)[["x"]])
      unit <- if (case$covariates == "log") "number" else "effect"
      list(slope = undo(as.double(slopes), unit, case))
    },
    coef = coef_question,
    counterfactual = policy_question(function(fit, case, reserve, outside) {
      counterfactual(fit, NULL, c(2, 5), outside, level = 0.9, reps = reps)
    }),
    reserve = policy_question(function(fit, case, reserve, outside) {
      new <- new_auctions(case)
      counterfactual(fit, reserve, NULL, outside, new, level = 0.9, reps = reps)
    }),
    optimal_reserve = policy_question(function(fit, case, reserve, outside) {
      optimal_reserve(fit, outside, level = 0.9, reps = reps)
    }),
    counterfactual_bids = function(fit, case) {
      table <- counterfactual_bids(fit, case$at[3], case$at[2], 5)
      undo_table(table, case, estimate = "amount")
    },
    price_quantile = function(fit, case) {
      table <- price_quantile(fit, case$probs, new_auctions(case))
      undo_table(table, case, estimate = "amount")
    },
    estimate_crra = function(fit, case) {
      undo_table(estimate_crra(fit), case, estimate = "number")
    },
    test_monotone = test_question(test_monotone, reps = 19),
    test_equal_values = test_question(test_equal_values),
    test_independence = test_question(test_independence),
    test_constant_slopes = test_question(test_constant_slopes)
  )
}

# For each question, the reason for refusing it, or a list of numeric answers
# that says whether it `drew` random numbers. An error of R's own is a fault.
answer_case <- function(case, questions) {
  fit <- fit_case(case)
  lapply(questions, function(question) {
    withr::local_seed(1)
    before <- globalenv()$.Random.seed
    tryCatch(
      structure(
        suppressMessages(question(fit, case)),
        drew = !identical(before, globalenv()$.Random.seed)
      ),
      rlang_error = function(error) error$message[[1]],
      error = function(error) structure(conditionMessage(error), crash = TRUE)
    )
  })
}

# Verdicts --------------------------------------------------------------------

# Luo and Wan's procurement formula is off by one order statistic from a negated
# sale, as is any empirical distribution function. That moves pilots and so
# bandwidths too. These bound the mean difference, which is of order 1 / n for
# smooth answers and a step's height for others. A wrong reflection would move
# a value by its markup, about 0.2.
mirror_tolerance <- function(question, name, size) {
  if (question == "glance") {
    # A bid at the end of each group.
    4
  } else if (grepl("^(test_|estimate_crra)", question)) {
    # One spacing is a fair part of the error in a narrow range of ranks.
    if (name %in% c("statistic", "details")) 1 + 0.2 * size else 0.5
  } else if (grepl("^density", question)) {
    0.2 * size
  } else if (question == "optimal_reserve" && !grepl("^(gain|auct)", name)) {
    # The peak is flat, so its place moves far more than its height.
    0.15
  } else {
    0.03
  }
}

# What is wrong with the answers `new`, given those of the first version, `old`.
answer_faults <- function(old, new, question, case) {
  if (is.character(old) || is.character(new)) {
    sound <- is.character(old) && is.character(new) &&
      is.null(attr(old, "crash")) && is.null(attr(new, "crash"))
    return(if (!sound) unlist(Filter(is.character, list(old, new)))[1])
  }
  if (!identical(lengths(old), lengths(new))) {
    return("the answers differ in shape")
  }
  unlist(lapply(setdiff(names(old), loose_names(old, case)), function(name) {
    column_fault(old[[name]], new[[name]], question, name, case)
  }))
}

column_fault <- function(old, new, question, name, case) {
  gap <- ifelse(old == new, 0, abs(old - new))
  lost <- sum(is.na(old) != is.na(new))
  size <- stats::median(abs(old[is.finite(old)]))
  density <- startsWith(question, "density")
  if (case$scale < 0) {
    # A trimmed end can move by one bid in each of four groups.
    lost <- lost * (lost > min(8, length(old) / 4))
    # A density is one over a slope, which now and then is next to zero.
    gap <- (if (density) stats::median else mean)(gap, na.rm = TRUE)
    room <- case$fitter$slack * mirror_tolerance(question, name, size)
  } else {
    relative <- density | startsWith(question, "test_")
    room <- case$fitter$tolerance * max(1, size[relative], na.rm = TRUE)
  }
  gap <- max(0, gap, na.rm = TRUE)
  if (lost > 0 || isTRUE(gap > room)) {
    sprintf("%s is off by %.2g, with %d lost or gained", name, gap, lost)
  }
}

# The widths of intervals that are not expected to match one by one. Auctions
# are drawn by their place, so the same seed gives other resamples once they are
# reordered. In a mirror, each resample is off by its own order statistic.
loose_names <- function(answers, case) {
  if (case$scale < 0 || (case$redrawn && attr(answers, "drew"))) {
    grep(" (limits|error)$", names(answers), value = TRUE)
  }
}

# Together, those widths must still be alike. The log of a ratio of two standard
# deviations from six resamples each has a standard deviation of about 0.5.
width_faults <- function(old, new, case) {
  ratios <- unlist(Map(function(old, new) {
    if (is.list(old) && is.list(new)) {
      vapply(loose_names(old, case), function(name) {
        sum(new[[name]], na.rm = TRUE) / sum(old[[name]], na.rm = TRUE)
      }, numeric(1))
    }
  }, old, new))
  ratio <- stats::median(c(ratios, 1), na.rm = TRUE)
  if (abs(log(ratio)) > (if (case$redrawn) 1.5 else 0.5)) {
    sprintf("intervals are %.2g times as wide", ratio)
  }
}

# A line for each fault that one of the `bundles` of changes brings to light,
# and the questions that were `answered`.
case_faults <- function(case, questions, bundles) {
  old <- answer_case(case, questions)
  faults <- lapply(bundles, function(bundle) {
    changed <- change_case(case, bundle)
    if (identical(changed, case)) {
      return(NULL)
    }
    new <- answer_case(changed, questions)
    found <- Map(answer_faults, old, new, names(questions), list(changed))
    found$widths <- width_faults(old, new, changed)
    sprintf(
      "%s; %s: %s", toString(bundle), rep(names(found), lengths(found)),
      unlist(found)
    )
  })
  list(faults = unlist(faults), answered = names(Filter(is.list, old)))
}
