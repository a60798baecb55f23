# fpa_ml() and ascending() on real bids, and on simulated auctions that differ
# in spread. Give "spread", "quarters", "payments" or "errors" for one part.

source("bench/common.R")
source("bench/real-fits.R")
use_two_workers()
rms <- function(x) sqrt(mean(x^2))
two_at_once <- function(x, f) parallel::mclapply(x, f, mc.cores = 2)

# Logs of the spread, with unit variance.
spread_laws <- list(
  normal = stats::rnorm,
  student = function(n) stats::rt(n, 4) / sqrt(2),
  skewed = function(n) (stats::rgamma(n, 2) - 2) / sqrt(2),
  `two points` = function(n) ifelse(stats::runif(n) < 0.3, 0.7, -0.3) / 0.458
)

# Exact bids of 2 to 6 bidders whose strengths have the distribution v^1.5 on
# [0, 1]. Values are `level` plus 50 times `spread` times those, centred.
power_auctions <- function(spread, level, type) {
  bidders <- sample(2:6, length(spread), TRUE)
  auction <- rep(seq_along(spread), bidders)
  own <- stats::runif(length(auction))^(1 / 1.5)
  rivals <- 1.5 * (bidders[auction] - 1)
  sign <- if (type == "sale") 1 else -1
  place <- function(x) level[auction] + sign * 50 * spread[auction] * (x - 0.6)
  data.frame(
    auction, value = place(own), bid = place(own * rivals / (rivals + 1))
  )
}

# The expected gap between the two strongest of so many such bidders.
power_surplus <- function(bidders) {
  50 * bidders * 1.5 / ((1.5 * bidders - 0.5) * (1.5 * bidders + 1))
}

study_spread <- function() {
  types <- c("sale", "procurement")
  cells <- expand.grid(
    sample = 1:4, type = types, law = names(spread_laws),
    auctions = c(600, 3000, 12000), stringsAsFactors = FALSE
  )
  cells$error <- unlist(two_at_once(seq_len(nrow(cells)), function(i) {
    set.seed(2300 + i)
    n <- cells$auctions[i]
    data <- power_auctions(
      exp(0.5 * spread_laws[[cells$law[i]]](n)), stats::rnorm(n, 1000, 15),
      cells$type[i]
    )
    fit <- quiet(fpa_ml(bid ~ 1, data, ~auction, type = cells$type[i]))
    100 * (mean(data$bid - fitted(fit)) / mean(data$bid - data$value) - 1)
  }))
  publish("ml-spread", digits = 1, summarize(cells, "law", function(part) {
    errors <- tapply(part$error, part$auctions, rms)
    table_row(rbind(errors), `worst sample` = max(abs(part$error)))
  }))

  cells <- expand.grid(
    sample = 1:4, type = types, auctions = c(600, 3000, 12000),
    stringsAsFactors = FALSE
  )
  errors <- do.call(rbind, two_at_once(seq_len(nrow(cells)), function(i) {
    set.seed(2400 + i)
    n <- cells$auctions[i]
    x <- stats::rnorm(n)
    data <- power_auctions(
      exp(0.4 * x + stats::rnorm(n, 0, 0.2)),
      stats::rnorm(n, 1000 + 30 * x, 15), cells$type[i]
    )
    data$x <- x[data$auction]
    fit <- quiet(fpa_ml(bid ~ x, data, ~auction, type = cells$type[i]))
    new <- data.frame(x = c(-1.5, 1.5))
    found <- quiet(counterfactual(fit, newdata = new))
    truth <- power_surplus(found$bidders) * exp(0.4 * new$x[found$.row] + 0.02)
    100 * (tapply(found$bidder_surplus / truth, found$.row, mean) - 1)
  }))
  cells[c("low", "high")] <- errors
  publish("ml-spread-covariate", digits = 1, summarize(
    cells, "auctions", function(part) {
      table_row(
        `x = -1.5` = rms(part$low), `x = 1.5` = rms(part$high),
        `worst sample` = max(abs(c(part$low, part$high)))
      )
    }
  ))
}

# The best bid of each auction, gross errors aside.
winning_rows <- function(fit) {
  rows <- augment(fit)
  rows$.auction <- fit$sample$auction
  rows <- rows[setdiff(which(!is.na(rows$.homogenized)), fit$gross), ]
  rows <- rows[order(rows$.homogenized, decreasing = fit$type == "sale"), ]
  rows[!duplicated(rows$.auction), ]
}

study_quarters <- function() {
  publish("timber-quarters", do.call(rbind, lapply(1:3, function(split) {
    set.seed(2500 + split)
    auction <- match(timber$auctionid, unique(timber$auctionid))
    quarter <- sample(rep_len(1:4, max(auction)))[auction]
    found <- do.call(rbind, two_at_once(1:4, function(k) {
      fit <- quiet(timber_fit(timber[quarter == k, ]))
      won <- winning_rows(fit)
      c(
        mean(won$.value_homogenized / won$.homogenized - 1),
        max(quiet(optimal_reserve(fit))$reserve) /
          stats::median(won$.homogenized),
        quiet(counterfactual(fit))$bidder_surplus
      )
    }))
    ratio <- apply(found, 2, function(x) max(x) / min(x))
    table_row(
      split, `winners' markup rate` = span(found[, 1]), `its ratio` = ratio[1],
      `surplus, 2 bidders` = ratio[3],
      `surplus, worst count` = max(ratio[-1:-2]),
      `highest best reserve` = max(found[, 2])
    )
  })))
}

study_payments <- function() {
  ceilings <- utils::read.csv(Sys.getenv("IQAUCTION_CEILINGS"))
  ebay <- utils::read.csv(Sys.getenv("IQAUCTION_EBAY"))
  ebay <- ebay[!is.na(ebay$bidder) & ebay$bid >= ebay$openbid, ]
  ceiling_fit <- function(...) {
    fpa_ml(log(bid / 1e6) ~ log(ceiling), ceilings, ~auction,
           type = "procurement", ...)
  }
  fitters <- list(
    Caltrans = caltrans_fit, `Caltrans, two groups` = preference_fit,
    timber = timber_fit, ceilings = ceiling_fit,
    `ceilings, as reserves` = function() ceiling_fit(reserve = ~ ceiling / 1e6)
  )
  for (reserve in list(NULL, ~openbid)) {
    items <- lapply(split(ebay, ebay$item), function(bids) {
      rlang::new_function(NULL, rlang::expr(ascending(
        log(bid) ~ 1, !!bids, ~auctionid, firm = ~bidder, reserve = !!reserve
      )))
    })
    names(items) <- paste0(names(items), if (!is.null(reserve)) ", reserves")
    fitters <- c(fitters, items)
  }
  publish("real-payments", do.call(rbind, Map(function(name, fitter) {
    warned <- character()
    keep <- function(w) {
      warned <<- c(warned, sub("iqauction_warning_", "", class(w)[1]))
      invokeRestart("muffleWarning")
    }
    fit <- withCallingHandlers(suppressMessages(fitter()), warning = keep)
    found <- quiet(counterfactual(fit, average = TRUE))
    model <- found$payment / found$prob_award
    observed <- mean(winning_rows(fit)$.homogenized)
    table_row(
      file = name, model, observed, `gap, %` = 100 * (model / observed - 1),
      `gross errors, %` = 100 * length(fit$gross) / nobs(fit),
      warnings = toString(warned)
    )
  }, names(fitters), fitters)))
}

# Default standard errors over the bootstrap's. Where a table has none, the
# widths of its intervals stand in.
study_errors <- function(reps = 100) {
  ratio <- function(answer) {
    answer("auto") / answer("bootstrap")
  }
  markups <- function(fit) {
    ratio(function(interval) {
      table <- summary(fit, level = 0.9, interval = interval, reps = reps)$table
      common <- is.na(table$bidders) | (table$n >= 200 & is.null(table$mix))
      table$std.error[table$variable == "markup_rate" & common]
    })
  }
  outcomes <- function(fit, column, ...) {
    ratio(function(interval) {
      table <- quiet(
        counterfactual(fit, level = 0.68, interval = interval, reps = reps, ...)
      )
      ends <- table[paste0(column, c(".low", ".high"))]
      width <- ends[[2]] - ends[[1]]
      if (is.null(table$bidders)) width else width[table$bidders <= 7]
    })
  }
  set.seed(2600)
  part <- timber$auctionid %in% sample(unique(timber$auctionid), 2000)
  fits <- quiet(list(
    Caltrans = caltrans_fit(),
    `Caltrans, no heterogeneity` = caltrans_fit(heterogeneity = FALSE),
    `2,000 timber sales` = timber_fit(timber[part, ])
  ))
  row <- function(file, answer, x) {
    table_row(
      file, answer, answers = length(x), `geometric mean` = geometric_mean(x),
      lowest = min(x), highest = max(x)
    )
  }
  rows <- Map(function(name, fit) {
    rbind(
      row(name, "markup rates", markups(fit)),
      row(name, "payments", outcomes(fit, "payment"))
    )
  }, names(fits), fits)
  gain <- outcomes(
    quiet(preference_fit()), "gain", preference = c(small = 0), average = TRUE
  )
  publish("real-errors", rbind(
    do.call(rbind, rows), row("Caltrans, two groups", "preference", gain)
  ))
}

parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) {
  parts <- c("spread", "quarters", "payments", "errors")
}
for (part in parts) get(paste0("study_", part))()
