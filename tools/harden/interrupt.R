# Interrupts each long task at three moments, and times how soon it stops.

library(iqauction)
options(cli.progress_show_after = Inf)
set.seed(1)
huge <- runif(5e7)
larger <- huge[1:2e7]
large <- huge[1:5e6]
sales <- simulate_auctions(1e5, 3)
sales$x <- runif(1e5)[sales$auction]
sales$bid <- sales$bid + sales$x
fit <- fpa_iq(bid ~ x, sales, ~auction)
plain <- fpa_iq(large, bidders = 3)
local <- fpa_local(bid ~ x, sales, ~auction)
game <- adverse_selection(large, 0.5)
pairs <- matrix(large, ncol = 2)
groups <- setNames(rep(1, 25), letters[1:25])
laws <- lapply(groups * 1:25, function(k) function(u) u^(1 + k / 25))
shared <- fpa_ml(log(bid) ~ x, sales, ~auction, subset = auction <= 2e4)
entrants <- simulate_auctions(
  2e4, 3:10, function(u) 1 + u, entry = list(cost = 0.06, lone = 1)
)
entered <- fpa_ml(bid ~ 1, entrants, ~auction, heterogeneity = FALSE)
trios <- simulate_interdependent(1000, bidders = 3)

tasks <- alist(
  fit = fpa_iq(huge, bidders = 3),
  kernel = fpa_gpv(large, bidders = 3, boundary = "correct"),
  tilt = fpa_tilt(large[1:1e6], bidders = 5, bw = 0.003),
  regression = fpa_aqr(bid ~ splines::bs(x, df = 8), sales, ~auction),
  likelihood = fpa_ml(log(bid) ~ x, sales, ~auction),
  reserves = fpa_ml(log(bid) ~ x, sales, ~auction, reserve = ~x),
  prices = ascending(large[1:1e6], bidders = 4),
  averaged = fpa_ml(large[1:2e5], bidders = rep_len(2:100, 2e5)),
  effects = fpa_iq(bid ~ 1 | I(auction %/% 4) + I((auction + 2) %/% 4), sales,
                   ~auction),
  local = fitted(local),
  asymmetric = fpa_asymmetric(pairs, group = 1:2, affiliated = TRUE),
  closed_form = third_price(larger, bidders = 5, cara = 1),
  solver = hazard_game(large, function(type, ratio) type + log1p(ratio)),
  standard_errors = value_quantile(game, 1:99 / 100, level = 0.9),
  bootstrap = value_quantile(plain, level = 0.9, interval = "subsample"),
  resampling = counterfactual(fit, 1, level = 0.9),
  density = value_density(plain, large),
  merger = counterfactual(fit, 1:500 / 300, merge = 2, level = 0.9),
  groups = fpa_ml(log(bid) ~ x, sales, ~auction, group = ~duplicated(auction)),
  test = test_monotone(fit),
  checks = diagnose(shared),
  entry = counterfactual(estimate_entry(entered, ~potential), level = 0.9),
  gaussian = fpa_gpv(large, bidders = 3, kernel = "gaussian"),
  interdependent = fpa_interdependent(bid ~ z, trios, ~auction),
  simulation = simulate_auctions(2e6, 3, qexp),
  equilibrium = simulate_asymmetric(1, groups, laws),
  study = monte_carlo(function() runif(1e4), mean, 0.5, 1e6)
)

# The task is repeated until the signal comes.
delay <- function(task, after) {
  stamp <- tempfile()
  gc()
  system(wait = FALSE, sprintf(
    "(sleep %g; date +%%s.%%N > %s; kill -INT %d)", after, stamp, Sys.getpid()
  ))
  tryCatch(
    repeat suppressMessages(eval(task)),
    interrupt = function(signal) NULL
  )
  as.double(Sys.time()) - scan(stamp, quiet = TRUE)
}
slowest <- vapply(tasks, function(task) {
  max(vapply(c(0.3, 1.1, 2.6), delay, numeric(1), task = task))
}, numeric(1))
print(round(cbind(seconds = slowest), 2))
stopifnot(slowest < 1)
