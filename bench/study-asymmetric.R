# Asymmetric and affiliated bidders: convergence, coverage, and the size of the
# test of independence. Give "asymmetric", "affiliated" or "identical" to make
# just those tables.

source("bench/common.R")
use_two_workers()

shifted <- function(law, by) function(u) by + value_laws[[law]]$quantile(u)
firms <- list(small = shifted("beta", 1.1), large = shifted("uniform", 1))
designs <- list(
  `two uniform bidders` = list(
    bidders = c(weak = 1, strong = 1),
    quantile = list(weak = qunif, strong = function(u) 2 * u)
  ),
  `three, a preference, a covariate` = list(
    bidders = c(small = 1, large = 2), quantile = firms, type = "procurement",
    preference = c(small = 0.05), covariate = TRUE
  ),
  `three mixes, pooled` = list(
    bidders = list(
      c(small = 1, large = 1), c(small = 2, large = 1), c(small = 2, large = 3)
    ),
    quantile = firms, pool = TRUE
  ),
  `affiliated, symmetric` = list(
    bidders = c(all = 3), quantile = list(all = shifted("lognormal", 0)),
    affiliation = 0.4
  ),
  `affiliated, a preference` = list(
    bidders = c(small = 1, large = 2), quantile = firms, type = "procurement",
    preference = c(small = 0.05), affiliation = 0.3
  )
)

# Solving the equilibrium takes longer than a fit, so samples are drawn from one
# long run of auctions.
sampler <- function(design) {
  own <- design[intersect(names(design), names(formals(simulate_asymmetric)))]
  all <- do.call(simulate_asymmetric, c(3e5, own))[c("auction", "group", "bid")]
  size <- tabulate(all$auction)
  start <- cumsum(size) - size + 1
  function(n) {
    drawn <- sample.int(length(size), n, replace = TRUE)
    rows <- sequence(size[drawn], start[drawn])
    auction <- rep(seq_len(n), size[drawn])
    x <- rnorm(n)[auction] * isTRUE(design$covariate)
    bid <- all$bid[rows] * exp(x / 2)
    fit <- fpa_asymmetric(
      if (isTRUE(design$covariate)) log(bid) ~ x else bid ~ 1,
      data.frame(auction, group = all$group[rows], x, bid), ~auction, ~group,
      type = c(design$type, "sale")[1], preference = design$preference,
      affiliated = !is.null(design$affiliation)
    )
    if (isTRUE(design$pool)) pool_bidders(fit) else fit
  }
}

probs <- c(0.25, 0.5, 0.75)
quantiles <- function(...) {
  lapply(c(step = FALSE, smooth = TRUE), function(smooth, ...) {
    settings <- list(probs, smooth, data.frame(x = 0), ...)
    function(fit) do.call(value_quantile, c(list(fit), settings))
  }, ...)
}
design_rows <- function(name) {
  design <- designs[[name]]
  draw <- sampler(design)
  truth <- function(x) {
    mapply(function(group, p) design$quantile[[group]](p), x$group, x$prob)
  }
  errors <- vapply(c(500, 4000, 32000), function(n) {
    study <- monte_carlo(function() draw(n), quantiles(), truth, 60)
    rmse <- sqrt(tapply(study$mse, study$estimator, mean))
    sprintf("%.4f (%.4f)", rmse[["smooth"]], rmse[["step"]])
  }, character(1))
  study <- monte_carlo(
    function() draw(2000), quantiles(level = 0.95, reps = 99), truth, 1000
  )
  cover <- tapply(100 * study$coverage, study$estimator, function(x) {
    sprintf("%.1f (%s)", mean(x), span(x, "%.1f"))
  })
  z <- monte_carlo(function() draw(2000), function(fit) {
    1 * (test_independence(fit)$p.value < 0.05)
  }, 0, if (is.null(design$affiliation)) 2000 else 100)
  list(
    table_row(design = name, `500 auctions` = errors[1], `4,000` = errors[2],
              `32,000` = errors[3]),
    table_row(design = name, `coverage, smooth` = cover[["smooth"]],
              step = cover[["step"]], `independence rejected` = 100 * z$bias)
  )
}

identical_row <- function(n) {
  gaps <- replicate(20, {
    data <- simulate_auctions(n, 3)
    fit <- fpa_asymmetric(bid ~ 1, data, ~auction, rep(c("a", "b", "b"), n))
    plain <- quantile(fpa_iq(bid ~ 1, data, ~auction), probs, smooth = TRUE)
    t(quantile(fit, probs, smooth = TRUE)) - plain
  })
  table_row(auctions = format(n, big.mark = ",", scientific = FALSE),
            `root mean squared gap` = sqrt(mean(gaps^2)))
}

parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) {
  parts <- c("asymmetric", "affiliated", "identical")
}
for (part in parts) {
  set.seed(8)
  if (part == "identical") {
    rows <- lapply(10^(3:5), identical_row)
    publish("asymmetric-identical", do.call(rbind, rows), 4)
    next
  }
  own <- startsWith(names(designs), "affiliated") == (part == "affiliated")
  rows <- lapply(names(designs)[own], design_rows)
  table <- function(i) do.call(rbind, lapply(rows, `[[`, i))
  publish(paste0(part, "-error"), table(1))
  publish(paste0(part, "-coverage"), table(2), 1)
}
