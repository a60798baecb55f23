types <- c("sale", "procurement")
no_bounds <- c(-Inf, Inf)

quietly <- function(code) {
  suppressMessages(code, "iqauction_note")
}

# For a likelihood that a test gives the wrong model on purpose.
despite_misfit <- function(code) {
  suppressWarnings(code, "iqauction_warning_misfit")
}

# Equilibrium bids of `n` bidders whose values are uniform on [1, 2].
uniform_bids <- function(n, bidders, type = "sale") {
  1 + (stats::runif(n) * (bidders - 1) + (type != "sale")) / bidders
}

highway_fit <- function(formula = log(bid) ~ log(estimate) + log(days),
                        data = highway, ...) {
  quietly(fpa_iq(formula, data, ~project, type = "procurement", ...))
}

# Simulated sales whose values scale with `size`; `region` has no effect.
sized_sales <- function(n_auctions = 120, bidders = 2:4) {
  data <- simulate_auctions(n_auctions, bidders, function(u) 1 + u)
  data$size <- stats::rlnorm(n_auctions)[data$auction]
  data$region <- sample(c("north", "south"), n_auctions, TRUE)[data$auction]
  data$bid <- data$bid * data$size
  data$value <- data$value * data$size
  data
}

real_file <- function(variable) {
  path <- Sys.getenv(variable)
  testthat::skip_if(path == "", paste(variable, "is not set"))
  path
}

printed <- function(x) {
  gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

# The trapezoid rule.
area <- function(x, y) {
  sum(diff(x) * (y[-1] + y[-length(y)]) / 2)
}

# Auctions among `bidders` potential bidders with values uniform on [1, 2], of
# whom a share `out` is kept out by the reserve and has a missing bid.
reserve_auctions <- function(n_auctions, bidders, type, out = 0.4) {
  strength <- stats::runif(n_auctions * bidders)
  bid <- strength - (strength^bidders - out^bidders) /
    (bidders * strength^(bidders - 1))
  bid[strength < out] <- NA
  place <- function(x) if (type == "sale") 1 + x else 2 - x
  data.frame(
    auction = rep(seq_len(n_auctions), each = bidders), bid = place(bid),
    value = place(strength), reserve = place(out)
  )
}

# Three-bidder auctions with values 1 + x + (1 + 2 x) a, which no homogenization
# fits. `bend` adds a term in x^2.
sloped_value <- function(a, x, bend = 0) 1 + x + (1 + 2 * x) * a + bend * x^2

sloped_auctions <- function(n_auctions, type = "sale", bend = 0, ...) {
  data <- simulate_auctions(n_auctions, 3, type = type, ...)
  data$x <- stats::runif(n_auctions)[data$auction]
  data$bid <- sloped_value(data$bid, data$x, bend)
  data$value <- sloped_value(data$value, data$x, bend)
  data
}

sized_reserves <- function(type, auctions = 600) {
  data <- reserve_auctions(auctions, 3, type, out = 0.6)
  data$size <- rlnorm(auctions, 5)[data$auction]
  data[c("bid", "reserve")] <- data[c("bid", "reserve")] * data$size
  data
}

reserve_cdf <- function(data, type, ...) {
  fit <- quietly(fpa_iq(
    log(bid) ~ log(size), data, ~auction, 3, type, reserve = ~reserve, ...
  ))
  at <- if (type == "sale") 1.7 else 1.3
  value_cdf(fit, at, newdata = data.frame(size = 1))$estimate
}

fit_winners <- function(data, ...) {
  quietly(fpa_iq(bid ~ 1, data, bidders = ~n, observed = "winning", ...))
}

misfit_notes <- function(fit, ask = counterfactual, ...) {
  notes <- testthat::capture_messages(ask(quietly(fit), ...))
  gsub("\\s+", " ", grep("does not fit", notes, value = TRUE))
}

# How often each unit of `plan` is in the resample from `seed`.
drawn_counts <- function(plan, seed) {
  cpp_resample(list(plan = plan, regressions = list(), logged = FALSE), seed)$
    counts
}
