# Simulated files as users have them.

# Procurement among `bidders`, one number an auction, with costs uniform on
# [1, 2] times `size`.
lettings <- function(bidders) {
  id <- rep(seq_along(bidders), bidders)
  cost <- 1 + stats::runif(length(id))
  size <- stats::rlnorm(length(bidders), 5, 0.5)[id]
  data.frame(
    id = id, n = bidders[id], size = size, cost = size * cost,
    bid = size * (cost + (2 - cost) / bidders[id])
  )
}

letting_fit <- function(formula, data, ..., fitter = fpa_iq) {
  suppressMessages(
    fitter(formula, data, auction = ~id, type = "procurement", ...),
    "iqauction_note"
  )
}

county_lettings <- function(auctions = 400, counties = 60) {
  data <- lettings(sample(2:4, auctions, TRUE))
  data$county <- sample(rep_len(seq_len(counties), auctions))[data$id]
  data$year <- sample(2011:2015, auctions, TRUE)[data$id]
  data$bid <- data$bid * rlnorm(counties)[data$county] * 1.05^(data$year - 2011)
  data
}

formula_data <- function(auctions = 260) {
  data <- lettings(rep(3, auctions))
  draw <- function(x) x[data$id]
  pick <- function(x) draw(sample(x, auctions, TRUE))
  data$x <- draw(runif(auctions, 1, 3))
  data$days <- pick(20:200)
  data$`a b` <- draw(rnorm(auctions))
  data$flag <- pick(c(TRUE, FALSE))
  data$text <- pick(c("p", "q", "r"))
  data$grade <- ordered(pick(1:3))
  data$gap <- addNA(factor(pick(c("u", "v", NA)), c("u", "v", "unused")))
  data$county <- factor(draw(rep_len(1:45, auctions)))
  data
}

# Auctions of 2 to 5 bidders whose private parts are uniform on [100, 200].
shared_auctions <- function(auctions, type = "procurement", sd = 0.2, ...) {
  simulate_auctions(
    auctions, 2:5, function(u) 100 + 100 * u, type,
    heterogeneity = sd, ...
  )
}

ml_fit <- function(data, formula = log(bid) ~ 1, type = "procurement", ...) {
  suppressMessages(
    fpa_ml(formula, data, auction = ~auction, type = type, ...),
    "iqauction_note"
  )
}

# The fitted mean markup over the true one, among `rows`.
markup_ratio <- function(fit, data, rows = TRUE) {
  markups <- abs(cbind(fitted(fit), data$value) - data$bid)[rows, ]
  mean(markups[, 1]) / mean(markups[, 2])
}

sloped_tenders <- function(auctions, ...) {
  data <- shared_auctions(auctions, ...)
  data$x <- stats::rnorm(auctions)[data$auction]
  data$county <- sample(letters, auctions, TRUE)[data$auction]
  data$bid <- data$bid * exp(0.5 * data$x)
  data
}

# shared_auctions() with a covariate `x` that may widen the private part.
covaried_auctions <- function(auctions, type, slope = 0, sd = 0.1, ...) {
  data <- shared_auctions(auctions, type, sd, ...)
  data$x <- stats::runif(auctions, -1, 1)[data$auction]
  private <- 150 + (data$bid / data$factor - 150) * exp(slope * data$x)
  data$bid <- private * data$factor * exp(0.2 * data$x)
  data
}
