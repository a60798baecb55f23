# The errors of estimate_entry(), and of counterfactuals with it. The arguments
# `errors` and `departures` run one part.

source("bench/common.R")
source("bench/record-designs.R")
source("bench/entry-designs.R")
install_missing(any_version("future.apply"))
use_two_workers()
future::plan(future::multicore, workers = 2)
parts <- commandArgs(trailingOnly = TRUE)
wanted <- function(part) length(parts) == 0 || part %in% parts
set.seed(2720)

rules <- list(
  one = list(
    `a ceiling of 1.1` = list(
      reserve = 1.1
    ), `a fee of 0.015` = list(fee = 0.015),
    `three more potential bidders` = list(add = 3)
  ),
  two = list(
    `ending the preference` = list(preference = c(a = 0)),
    `a set-aside` = list(add = c(b = -100))
  )
)

truths <- Map(function(design, rules) {
  potential <- design$potential
  most <- apply(potential, 2, max) + c(3 * (length(design$laws) == 1), 0)
  table <- outcome_table(design, most)
  now <- true_spending(design, table, potential)
  effects <- vapply(rules, function(rule) {
    rule <- modifyList(list(reserve = Inf, fee = 0, add = 0), rule)
    if (is.finite(rule$reserve) || !is.null(rule$preference)) {
      table <- outcome_table(design, most, rule$reserve, 0)
    }
    add <- if (is.null(names(rule$add))) c(rule$add, 0) else c(0, rule$add)
    then <- true_spending(
      design, table, pmax(t(t(potential) + add), 0), rule$fee
    )
    100 * (then[1] - now[1]) / now[2]
  }, 1)
  z <- true_thresholds(design, table, potential)
  firms <- potential[, 1]
  scale <- design$median[1] * mean_factor / sum(firms * pnorm(z[, 1]))
  list(z = z, answers = c(
    `marginal entry cost` = scale * sum(
      firms * pnorm(z[, 1]) * exp(0.8 * z[, 1])
    ),
    `mean entry cost` = scale * sum(
      firms * exp(0.8^2 / 2) * pnorm(z[, 1] - 0.8)
    ),
    dispersion = 0.8, effects
  ))
}, entry_designs, rules)

# A row for each answer of a `fit` to a design with so many `groups`.
answers <- function(fit, groups, level = 0.95) {
  truth <- truths[[groups]]$answers
  costs <- entry_costs(fit, level = level)[1, ]
  limits <- function(x, name) {
    c(unlist(x[paste0(name, c(".low", ".high"))[!is.null(level)]]), NA, NA)[1:2]
  }
  each <- cbind(
    sapply(c("marginal", "paid", "dispersion"), function(name) {
      c(costs[[name]], limits(costs, name), NA)
    }),
    sapply(rules[[groups]], function(rule) {
      outside <- entry_designs[[groups]]$ceiling
      x <- do.call(
        counterfactual,
        c(list(fit, outside_value = outside, level = level), rule)
      )
      -100 * c(
        x$gain_rate, rev(limits(x, "gain_rate")),
        x$gain_fixed * x$gain_rate / x$gain
      )
    })
  )
  unit <- c(truth[1:2] / 100, rep(1, length(truth) - 2))
  data.frame(
    answer = names(truth), truth, error = (each[1, ] - truth) / unit,
    covers = each[2, ] <= truth & truth <= each[3, ], fixed = each[4, ] - truth,
    converged = fit$entry$converged, row.names = NULL
  )
}

first_step <- function(data, ...) {
  suppressWarnings(
    do.call(
      fpa_ml, list(log(bid) ~ 1, data, ~auction, type = "procurement", ...)
    )
  )
}

rms <- function(x) sqrt(mean(x^2))

if (wanted("errors")) {
  cells <- expand.grid(
    groups = rep(c("one", "two"), c(25, 6)), size = c(500, 2000),
    stringsAsFactors = FALSE
  )
  found <- run_cells(cells, 4, function(cell) {
    data <- entry_sample(
      entry_designs[[cell$groups]], truths[[cell$groups]]$z, cell$size
    )
    answers(groups = cell$groups, if (cell$groups == "one") {
      estimate_entry(first_step(data), ~a)
    } else {
      fit <- first_step(data, group = ~group, preference = c(a = 0.1))
      estimate_entry(fit, c(a = ~a, b = ~b))
    })
  })
  stopifnot(found$converged)
  table <- summarize(found, c("groups", "answer"), function(x) {
    table_row(
      truth = x$truth[1], `500 auctions` = rms(x$error[x$size == 500]),
      `2,000` = rms(
        x$error[x$size == 2000]
      ), `coverage, %` = 100 * mean(x$covers),
      `participation fixed` = rms(x$fixed[x$size == 2000])
    )
  })
  publish("entry-errors", table, c(0, 0, 3, 2, 2, 0, 1))
}

if (wanted("departures")) {
  design <- entry_designs$one
  # Bids when a rival enters with the chance p, and nobody knows who did.
  blind_bids <- function(size, n, kind) {
    u <- ppoints(2000)
    cost <- cost_law(u)
    wins <- (
      1 - pnorm(truths$one$z[kind, 1]) * u
    )^(design$potential[kind, 1] - 1)
    bid <- cost + rev(cumsum(rev(wins * diff(c(cost, design$ceiling))))) / wins
    data.frame(
      auction = rep(seq_len(size), n[1]), group = "a",
      bid = approx(u, bid, runif(size * n[1]), rule = 2)$y
    )
  }
  selected <- function(size, rho) {
    data <- simulate_auctions(
      size, 3:12, cost_law, "procurement", heterogeneity = 0.2,
      entry = list(cost = 0.02, dispersion = 0.5, lone = 1.5, selection = rho)
    )
    transform(data, a = data$potential)
  }
  # The marginal cost is that of the threshold that each rate of entry implies.
  lots <- selected(4e5, 0.5)
  lots <- lots[!duplicated(lots$auction), ]
  rate <- tapply(lots$bidders / lots$a, lots$a, mean)
  truth <- weighted.mean(
    0.02 * mean_factor * exp(0.5 * qnorm(rate)), 3:12 * rate
  )
  found <- run_cells(data.frame(sample = 1), 24, function(cell) {
    fit <- first_step(selected(2000, 0.5))
    marginal <- function(...) entry_costs(estimate_entry(fit, ~a, ...))$marginal
    data <- entry_sample(design, truths$one$z, 2000, blind_bids)
    blind <- function(...) {
      answers(
        estimate_entry(first_step(data, ...), ~a), "one", NULL
      )$error[-2:-3]
    }
    each <- rbind(
      c(100 * (marginal(selection = 0.5) / truth - 1), NA, NA, NA),
      c(100 * (marginal() / truth - 1), NA, NA, NA),
      blind(rivals = "unknown"), blind()
    )
    colnames(each) <- names(truths$one$answers)[-2:-3]
    table_row(market = c(
      "selection of 0.5, and so stated", "selection of 0.5, ignored",
      "entrants unknown, and so stated", "entrants unknown, ignored"
    ), each)
  })
  publish("entry-departures", summarize(found, "market", function(x) {
    table_row(t(colMeans(x[-(1:2)])))
  }))
}
