# The crossed options of study-crossed.R: its cells, their data and their truth.

# Values run from 100 to 120, with a hump in the middle. `d` is the chance of
# beating one rival. Costs are 220 less the values, and a second region has
# amounts that are 10 higher.
value_terms <- c(100, 30, -30, 20)
true_value <- function(d) drop(outer(d, 0:3, `^`) %*% value_terms)
true_density <- function(d) 1 / (30 - 60 * d + 60 * d^2)

as_amount <- function(value, cell, region = 0) {
  10 * region + if (cell$procurement) 220 - value else value
}

# The equilibrium bid in a sale, if a reserve keeps out the share `out`.
true_bid <- function(d, bidders, cell, out = 0.3 * cell$reserve) {
  k <- (bidders - 1) / (1 - 0.4 * cell$crra)
  area <- function(d) {
    drop(outer(d, k + 0:3, `^`) %*% (value_terms * k / (k + 0:3)))
  }
  (true_value(out) * out^k + area(d) - area(out)) / d^k
}

# The expected payment and bidders' surplus in a sale.
true_outcomes <- function(bidders, cell, out) {
  expect <- function(f) {
    integrate(function(d) f(d) * bidders * d^(bidders - 1), out, 1)$value
  }
  payment <- expect(function(d) true_bid(d, bidders, cell, out))
  c(payment = payment, bidder_surplus = expect(true_value) - payment)
}

# Any three of the seven options meet in all eight ways, twice, in these 16
# rows. The last eight are the opposites of the first.
option_rows <- function() {
  i <- 0:7
  j <- i %/% 2
  k <- i %/% 4
  rows <- cbind(
    procurement = i, winning = j, reserve = k, crra = i + j, trim = i + k,
    by = j + k, covariate = i + j + k
  )
  as.data.frame(rbind(rows, rows + 1) %% 2 == 1)
}

# fpa_iq() gets all 16 rows. Each other fitter gets two and their opposites,
# without the options that it lacks.
crossed_cells <- function() {
  rows <- list(
    fpa_iq = 1:8, pool_bidders = c(1, 4), fpa_gpv = c(2, 7), fpa_ms = c(3, 6),
    fpa_tilt = c(5, 8), fpa_aqr = c(1, 6), fpa_local = c(4, 7)
  )
  cells <- do.call(rbind, Map(function(fitter, own) {
    cbind(fitter, option_rows()[c(own, own + 8), ], row.names = NULL)
  }, names(rows), rows))
  conditional <- cells$fitter %in% c("fpa_aqr", "fpa_local")
  cells$reserve[conditional | cells$fitter == "fpa_ms"] <- FALSE
  cells$trim[cells$fitter == "fpa_aqr"] <- FALSE
  cells$covariate[conditional] <- TRUE
  data.frame(cells, row.names = NULL)
}

# 400 auctions with two bidders and 400 with four, in each region.
crossed_bids <- function(cell) {
  lots <- expand.grid(lot = 1:400, n = c(2, 4), region = 0:cell$by)
  lots$id <- seq_len(nrow(lots))
  lots$x <- runif(nrow(lots), -1, 1) * cell$covariate
  data <- lots[rep(lots$id, if (cell$winning) 1 + 0 * lots$n else lots$n), ]
  d <- runif(nrow(data))^(if (cell$winning) 1 / data$n else 1)
  bid <- ifelse(data$n == 2, true_bid(d, 2, cell), true_bid(d, 4, cell))
  bid[d < 0.3 * cell$reserve] <- NA
  data$bid <- as_amount(bid, cell, data$region) * exp(0.1 * data$x)
  data$limit <- as_amount(true_value(0.3), cell, data$region) *
    exp(0.1 * data$x)
  data
}

crossed_fit <- function(cell, data = crossed_bids(cell)) {
  given <- list(
    x = if (cell$covariate) log(bid) ~ x else bid ~ 1, data = quote(data),
    auction = ~id, bidders = ~n, crra = 0.4 * cell$crra,
    type = if (cell$procurement) "procurement" else "sale",
    observed = if (cell$winning) "winning" else "all"
  )
  given$reserve <- if (cell$reserve) ~limit
  given$trim <- if (cell$trim) 0.02
  given$by <- if (cell$by) ~region
  if (cell$fitter == "pool_bidders") {
    return(pool_bidders(do.call(fpa_iq, given)))
  }
  do.call(cell$fitter, given)
}
