# Size of the tests and coverage of the intervals when options are combined.
#
#   Rscript bench/study-crossed.R [tests] [accessors] [policy]
#
# With no part named, all three run, in about 20 minutes of one core.

source("bench/common.R")
source("bench/crossed-designs.R")
options(iqauction.threads = 1)
resamples <- 39

# A part is a function of a fit and its cell. It returns a function for each
# measure, which gives TRUE for a rejection or an interval that covers, and NA
# for an interval that is withheld.
covers <- function(table, truth, name = "conf") {
  table[[paste0(name, ".low")]] <= truth + 1e-9 &
    truth - 1e-9 <= table[[paste0(name, ".high")]]
}

tests_part <- function(fit, cell) {
  delayedAssign("equal", test_equal_values(fit, across = "bidders")$p.values)
  delayedAssign("risk", estimate_crra(fit))
  if (cell$fitter == "fpa_aqr") {
    return(list(slopes = function() test_constant_slopes(fit)$p.value <= 0.05))
  }
  list(
    `equal, sup` = function() equal[["sup"]] <= 0.05,
    `equal, Holm` = function() equal[["holm"]] <= 0.05,
    `one crra` = function() risk$p.value <= 0.05,
    independence = function() test_independence(fit)$p.value <= 0.05,
    monotone = function() test_monotone(fit, reps = resamples)$p.value <= 0.05,
    `crra covered` = function() covers(risk, 0.4 * cell$crra)
  )
}

# Results are asked for in one region, and at x = 0, where the truth is known.
asked_auction <- function(cell) {
  if (cell$covariate || cell$by) data.frame(x = 0, region = 0)
}

accessors_part <- function(fit, cell) {
  d <- c(0.45, 0.65, 0.85)
  rank <- if (cell$procurement) 1 - d else d
  value <- as_amount(true_value(d), cell)
  bid <- as_amount(c(true_bid(d, 2, cell), true_bid(d, 4, cell)), cell)
  ask <- function(accessor, points, truth, ...) {
    function() {
      covers(accessor(
        fit, points, ...,
        newdata = asked_auction(cell), level = 0.95, reps = resamples
      ), truth)
    }
  }
  # The others are smooth as they are.
  stepped <- cell$fitter %in% c("fpa_iq", "pool_bidders", "fpa_local")
  c(
    if (stepped) list(step = ask(value_quantile, rank, value)),
    list(
      quantile = ask(value_quantile, rank, value, smooth = stepped),
      cdf = ask(value_cdf, value, rank, smooth = stepped),
      density = ask(value_density, value, true_density(d)),
      bid = ask(bid_function, value, bid, smooth = stepped),
      markup = function() markups_covered(fit, cell)
    )
  )
}

# The truth is the mean markup over the ranks of the bids that were kept.
markups_covered <- function(fit, cell) {
  table <- summary(fit, level = 0.95, reps = resamples)$table
  truth <- vapply(fit$curves, function(curve) {
    kept <- abs(cell$procurement - range(curve$edge) / curve$n)
    share <- kept[1] + diff(kept) * (1:1000 - 0.5) / 1000
    bidders <- curve$auction$bidders
    power <- if (cell$winning) bidders else 1
    hidden <- (0.3 * cell$reserve)^power
    d <- (hidden + (1 - hidden) * share)^(1 / power)
    mean(true_value(d) - true_bid(d, bidders, cell))
  }, numeric(1))
  covers(table[table$variable == "markup", ][seq_along(truth), ], truth)
}

# What three bidders would bring, with the reserve in force and a stricter one.
policy_part <- function(fit, cell) {
  out <- c(0.3 * cell$reserve, 0.6)
  reserve <- as_amount(ifelse(out > 0, true_value(out), -Inf), cell)
  truth <- vapply(out, true_outcomes, numeric(2), bidders = 3, cell = cell)
  payment <- abs(220 * (1 - out^3) * cell$procurement - truth["payment", ])
  best <- optimize(function(out) {
    true_outcomes(3, cell, out)[[1]] - 106 * (1 - out^3)
  }, c(0.3, 1), maximum = TRUE)$maximum
  ask <- function(f, ...) {
    f(
      fit, ...,
      n_bidders = 3, newdata = asked_auction(cell), level = 0.95,
      reps = resamples
    )
  }
  delayedAssign("table", ask(counterfactual, reserve))
  list(
    award = function() covers(table, 1 - out^3, "prob_award")[out > 0],
    payment = function() covers(table, payment, "payment"),
    surplus = function() covers(table, truth[2, ], "bidder_surplus"),
    `best reserve` = function() {
      found <- ask(optimal_reserve, as_amount(106, cell))
      covers(found, as_amount(true_value(best), cell), "reserve")
    }
  )
}

# A row for each measure on one sample. Only the package's own errors count as
# refusals; any other stops the study.
one_sample <- function(cell, part) {
  attempt <- function(code) {
    tryCatch(suppressWarnings(suppressMessages(code)), rlang_error = identity)
  }
  fit <- attempt(crossed_fit(cell))
  found <- if (inherits(fit, "error")) {
    list(fit = fit)
  } else {
    lapply(part(fit, cell), function(measure) attempt(measure()))
  }
  refused <- vapply(found, inherits, NA, "error")
  reason <- rep(NA, length(found))
  reason[refused] <- vapply(found[refused], function(x) x$message[[1]], "")
  found[refused] <- list(logical())
  data.frame(
    measure = names(found), hits = vapply(found, sum, 1, na.rm = TRUE),
    given = vapply(found, function(x) sum(!is.na(x)), 1),
    asked = lengths(found), reason = gsub("\\s+", " ", reason), row.names = NULL
  )
}

run_part <- function(part, cells, samples) {
  do.call(rbind, lapply(seq_len(nrow(cells)), function(i) {
    message("Cell ", i, " of ", nrow(cells))
    set.seed(i)
    cell <- cells[i, ]
    runs <- replicate(samples[[cell$fitter]], one_sample(cell, part), FALSE)
    cbind(cell, cell = i, do.call(rbind, runs), row.names = NULL)
  }))
}

# Percentages for each fitter, and for each option over the cells that use it.
margins <- function(results, digits) {
  options <- names(option_rows())
  fitters <- unique(results$fitter)
  rows <- c(lapply(fitters, `==`, results$fitter), results[options], TRUE)
  measures <- setdiff(unique(results$measure), "fit")
  table <- do.call(rbind, lapply(rows, function(rows) {
    own <- results[rows, ]
    shown <- vapply(measures, function(measure) {
      part <- own[own$measure == measure, ]
      if (sum(part$given) == 0) {
        return(if (nrow(part) > 0) "refused" else "")
      }
      sprintf("%.*f", digits, 100 * sum(part$hits) / sum(part$given))
    }, "")
    withheld <- round(100 * (1 - sum(own$given) / sum(own$asked)))
    data.frame(t(shown), withheld, check.names = FALSE)
  }))
  cbind(with = c(fitters, options, "all"), table, row.names = NULL)
}

report <- function(name, results, digits) {
  table <- margins(results, digits)
  table$withheld <- if (any(table$withheld > 0)) table$withheld
  publish(paste0("crossed-", name), table)
  # The cells one by one, which are too noisy to publish.
  print(round(100 * xtabs(hits ~ cell + measure, results) /
                xtabs(given ~ cell + measure, results)))
  print(unique(results[!is.na(results$reason), c("measure", "reason")]))
}

cells <- crossed_cells()

# The samples in each cell of each fitter. The tests of all but fpa_aqr() read
# the bids alone, and are the same whichever fitter made the fit.
samples <- c(
  fpa_iq = 15, pool_bidders = 20, fpa_gpv = 20, fpa_ms = 20, fpa_tilt = 20,
  fpa_aqr = 15, fpa_local = 10
)
parts <- list(
  tests = list(
    run = tests_part, digits = 1, samples = c(fpa_iq = 120, fpa_aqr = 100)
  ),
  accessors = list(run = accessors_part, digits = 0, samples = samples),
  policy = list(run = policy_part, digits = 0, samples = samples)
)
chosen <- commandArgs(trailingOnly = TRUE)
stopifnot(chosen %in% names(parts))
for (name in if (length(chosen) > 0) chosen else names(parts)) {
  part <- parts[[name]]
  own <- cells[cells$fitter %in% names(part$samples), ]
  print(data.frame(own, row.names = NULL))
  report(name, run_part(part$run, own, part$samples), part$digits)
}
