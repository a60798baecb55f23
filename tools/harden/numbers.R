# Takes every threaded path, and saves the answers to the file that is named.

library(iqauction)
set.seed(1)
options(iqauction.threads = 4)
large <- c(rlnorm(6e5), round(rexp(2e5), 2))
sales <- simulate_auctions(3000, 3:4)
sales$x <- runif(3000)[sales$auction]
fit <- fpa_iq(bid ~ 1, sales, ~auction)
sloped <- fpa_iq(I(bid + x) ~ x | I(auction %% 7), sales, ~auction)
mixed <- fpa_asymmetric(I(bid + x) ~ x, sales, ~auction, ~duplicated(auction))
regression <- fpa_aqr(I(bid + x) ~ x, sales, ~auction, probs = 0:20 / 20)
kinds <- matrix(large, ncol = 2)
shared <- fpa_ml(I(bid + x) ~ 1, sales, ~auction)
entrants <- simulate_auctions(
  500, 3:8, function(u) 1 + u, entry = list(cost = 0.06, lone = 1)
)
saveRDS(file = commandArgs(trailingOnly = TRUE), list(
  fitted(fpa_iq(large, bidders = 3, type = "procurement")),
  fitted(fpa_gpv(large, bidders = 3)),
  fitted(third_price(large, bidders = 4, cara = 1)),
  fitted(fpa_asymmetric(kinds, group = c("a", "b"))),
  value_quantile(fit, smooth = TRUE, level = 0.9, interval = "bootstrap",
                 reps = 40),
  value_quantile(fit, level = 0.9, interval = "subsample", reps = 40),
  value_quantile(pool_bidders(sloped), smooth = TRUE, level = 0.9, reps = 40),
  value_quantile(mixed, smooth = TRUE, level = 0.9, reps = 40),
  counterfactual(mixed, 1, level = 0.9, reps = 10),
  fitted(fpa_ml(I(bid + x) ~ 1, sales, ~auction, group = ~duplicated(auction))),
  optimal_reserve(sloped, level = 0.9, reps = 40),
  summary(sloped, level = 0.9, reps = 40)$table,
  test_monotone(fit, reps = 40)$p.value,
  test_equal_values(sloped)$p.value,
  test_constant_slopes(update(regression, subset = auction < 150))$p.value,
  fitted(shared),
  as.data.frame(diagnose(shared))$p.value,
  counterfactual(add = 1, level = 0.9, estimate_entry(
    fpa_ml(bid ~ 1, entrants, ~auction, heterogeneity = FALSE), ~potential
  )),
  fitted(fpa_gpv(large, bidders = 3, kernel = "gaussian")),
  coef(fpa_interdependent(
    bid ~ z, simulate_interdependent(600), ~auction, degree = 0
  )),
  fitted(pool_bidders(fpa_ml(bid ~ 1, sales, ~auction, heterogeneity = FALSE))),
  fitted(fpa_ml(I(bid + x) ~ x, sales, ~auction, ~bidders,
                reserve = ~I(x / 2))),
  quantile(ascending(large[1:5000], bidders = 3)),
  coef(regression, level = 0.9),
  value_quantile(regression, level = 0.9),
  value_quantile(regression, level = 0.9, interval = "bootstrap", reps = 10),
  fitted(fpa_local(I(bid + x) ~ x, sales, ~auction))
))
