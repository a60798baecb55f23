# Every fitter, on data with the columns `bid`, `auction`, `kind`, and `x` or
# `z`.
contract_fitters <- function(type = "sale") {
  plain <- function(fitter, ...) {
    function(data) {
      do.call(fitter, list(bid ~ x, data = data, auction = ~auction,
                           type = type, ...))
    }
  }
  reserved <- function(...) {
    plain("fpa_ml", bidders = ~bidders, reserve = ~reserve, ...)
  }
  sign <- if (type == "sale") 1 else -1
  list(
    fpa_iq = plain("fpa_iq"),
    pooled_fit = function(data) pool_bidders(plain("fpa_iq")(data)),
    fpa_ml = plain("fpa_ml"),
    independent_ml = plain("fpa_ml", heterogeneity = FALSE),
    pooled_ml = function(data) pool_bidders(plain("fpa_ml")(data)),
    grouped_ml = plain("fpa_ml", group = ~kind),
    fpa_gpv = plain("fpa_gpv"), fpa_ms = plain("fpa_ms"),
    fpa_tilt = plain("fpa_tilt"), fpa_aqr = plain("fpa_aqr", probs = 0:10 / 10),
    fpa_local = plain("fpa_local", bw = 0.3),
    fpa_asymmetric = plain("fpa_asymmetric", group = ~kind),
    affiliated = plain("fpa_asymmetric", affiliated = TRUE),
    fpa_interdependent = function(data) {
      do.call("fpa_interdependent", list(
        bid ~ z, data, ~auction, ~kind, type = type, degree = 0
      ))
    },
    third_price = plain("third_price"),
    adverse_selection = function(data) {
      do.call("adverse_selection", list(bid ~ x, delta = 0.3, data = data))
    },
    hazard_game = plain("hazard_game", strategy = function(type, ratio) {
      type + sign * ratio / 2
    }),
    reserved_ml = reserved(heterogeneity = FALSE),
    ascending = plain("ascending", bidders = ~bidders),
    shared_reserved = reserved(),
    best_ml = plain("fpa_ml", bidders = ~bidders, observed = "best"),
    unknown_ml = plain("fpa_ml", rivals = "unknown"),
    shared_ascending = plain("ascending", firm = ~firm, heterogeneity = TRUE)
  )
}

contract_data <- function(type = "sale", n_auctions = 120, ...) {
  data <- simulate_auctions(n_auctions, 3:4, function(u) 2 + u, type, ...)
  data$x <- round(stats::runif(n_auctions), 1)[data$auction]
  data$kind <- ifelse(duplicated(data$auction), "b", "a")
  amounts <- intersect(c("bid", "reserve"), names(data))
  data[amounts] <- data[amounts] + data$x / 2
  data
}

# For each fitter, data that suit it.
contract_samples <- function(type = "sale", n_auctions = 120) {
  data <- contract_data(type, n_auctions)
  samples <- lapply(contract_fitters(type), function(fitter) data)
  pairs <- simulate_interdependent(250, intercept = 4, type = type)
  samples$fpa_interdependent <- transform(
    pairs[c("auction", "z", "bid")], x = 0, kind = c("a", "b")[pairs$identity]
  )
  out <- stats::runif(n_auctions, 0.05, 0.35)
  samples$reserved_ml <- contract_data(
    type, n_auctions, reserve = if (type == "sale") 2 + out else 3 - out
  )
  samples$ascending <- contract_data(
    type, n_auctions, observed = "winning", format = "ascending"
  )
  shared <- function(...) {
    contract_data(type, n_auctions, heterogeneity = 0.1, additive = TRUE, ...)
  }
  samples$shared_reserved <- shared(
    reserve = if (type == "sale") 2 + out else 3 - out
  )
  samples$best_ml <- best_bids_of(shared(), type, 2)
  samples$unknown_ml <- shared(rivals = "unknown")
  samples$shared_ascending <- shared(format = "ascending")
  samples
}

# The `count` best bids of each `auction`, with any auction that has none.
best_bids_of <- function(data, type, count, auction = data$auction) {
  weakness <- if (type == "sale") -data$bid else data$bid
  data[stats::ave(weakness, auction, FUN = rank) <= count, ]
}

contract_fits <- function(type = "sale", n_auctions = 120) {
  Map(
    function(fitter, data) suppressMessages(fitter(data)),
    contract_fitters(type), contract_samples(type, n_auctions)
  )
}

# What a saved fit must still say.
standard_answers <- function(fit, ...) {
  suppressMessages(list(
    iqauction::value_quantile(fit), iqauction::value_cdf(fit, smooth = TRUE),
    iqauction::value_density(fit), iqauction::bid_function(fit),
    iqauction::augment(fit), iqauction::glance(fit), summary(fit)$table,
    withr::with_seed(1, iqauction::tidy(fit, conf.int = TRUE, reps = 3, ...))
  ))
}
environment(standard_answers) <- globalenv()
