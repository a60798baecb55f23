# Simulated auctions with unobserved heterogeneity, on records that lack some
# bids or whose bidders do not know how many they are.

partial_laws <- list(
  normal = function(u) 60 + 8 * stats::qnorm(0.001 + 0.998 * u),
  `short tail on the left` = function(u) 40 + 9 * stats::qgamma(0.999 * u, 2),
  `short tail on the right` = function(u) 30 + 45 * stats::qbeta(u, 3, 1.5),
  bathtub = function(u) 45 + 30 * stats::qbeta(u, 0.8, 0.8)
)
skewed_factor <- function(n) stats::rgamma(n, 16, 16)

# Reserves that keep out about a fifth of the bidders.
fifth_out <- function(auctions, law, type) {
  noise <- function(n) stats::rlnorm(n, 0, 0.1)
  ratio <- law(stats::runif(2e5)) * skewed_factor(2e5) / noise(2e5)
  share <- if (type == "sale") 0.2 else 0.8
  stats::quantile(ratio, share, names = FALSE) * noise(auctions)
}

# Each record has the arguments that `draw` it, the rows that it `keeps`, and
# the arguments of its `fit` and of the `plain` fit that ignores what is new.
partial_records <- list(
  `best three` = list(
    keeps = function(data) data$place <= 3, target = "winners' markup",
    fit = list(observed = "best"), plain = list()
  ),
  reserves = list(
    reserved = TRUE, fit = list(reserve = ~reserve),
    plain = list(reserve = ~reserve, heterogeneity = FALSE)
  ),
  `reserves, failures unrecorded` = list(
    reserved = TRUE, keeps = function(data) !is.na(data$bid),
    fit = list(reserve = ~reserve),
    plain = list(reserve = ~reserve, heterogeneity = FALSE)
  ),
  `rivals unknown` = list(
    draw = list(rivals = "unknown"), fit = list(rivals = "unknown"),
    plain = list()
  ),
  ascending = list(
    draw = list(format = "ascending"), target = "bidders' surplus",
    fit = list(firm = ~firm, heterogeneity = TRUE), plain = list(firm = ~firm)
  )
)

# Auctions of 3 to 8 bidders, with each bid's `place` in its auction.
draw_partial <- function(auctions, law, type, record) {
  reserve <- if (isTRUE(record$reserved)) fifth_out(auctions, law, type)
  data <- do.call(simulate_auctions, c(record$draw, list(
    n_auctions = auctions, bidders = 3:8, quantile = law, type = type,
    reserve = reserve, heterogeneity = skewed_factor
  )))
  strength <- if (type == "sale") data$value else -data$value
  data$place <- 0
  data$place[order(data$auction, -strength)] <- sequence(tabulate(data$auction))
  if (is.null(record$keeps)) data else data[record$keeps(data), ]
}

fit_partial <- function(data, type, arguments) {
  fitter <- if (is.null(arguments$firm)) fpa_ml else ascending
  shared <- list(log(bid) ~ 1, data, ~auction, ~bidders, type)
  suppressWarnings(suppressMessages(do.call(fitter, c(shared, arguments))))
}
