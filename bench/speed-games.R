# Hazard-rate games: the closed forms beside sort(), and the general solver
# beside a plain deSolve script.

source("bench/common.R")
install_missing(any_version("deSolve"))
set.seed(1)

bids <- rlnorm(1e6)
time <- race(list(
  sort = function() sort(bids),
  `adverse selection` = function() adverse_selection(bids, 0.3),
  `third price` = function() third_price(bids, bidders = 5, cara = 1),
  `200 bidders, procurement, cara 50` = function() {
    third_price(bids, bidders = 200, type = "procurement", cara = 50)
  }
))
publish("speed-closed-forms", table_row(as.list(time[-1] / time[["sort"]])))

strategy <- function(type, ratio) type + log1p(ratio / 3)
levels <- 1:10 / 10
plain_script <- function(bids) {
  n <- length(bids)
  bid_at <- approxfun(1:n / n, sort(bids), rule = 2)
  slope <- function(t, type, parms) {
    excess <- function(ratio) strategy(type, ratio) - bid_at(exp(t))
    list(if (excess(0) >= 0) 0 else uniroot(excess, c(0, 9), tol = 1e-9)$root)
  }
  times <- log(c(1 / n, levels))
  deSolve::ode(min(bids), times, slope, NULL, maxsteps = 1e6)[-1, 2]
}
publish("speed-solver", do.call(rbind, lapply(10^(2:6), function(n) {
  bids <- simulate_game(n, strategy, quantile = sqrt)$bid
  exact <- quantile(third_price(bids, bidders = 5, cara = 1), levels)
  solvers <- list(
    ours = function() quantile(hazard_game(bids, strategy), levels),
    peer = function() plain_script(bids)
  )
  time <- race(solvers, 3)
  error <- vapply(solvers, function(f) max(abs(f() - exact)), numeric(1))
  table_row(
    n = format(n, scientific = TRUE),
    `microseconds a bid` = 1e6 * time[["ours"]] / n,
    `time over deSolve's` = time[["ours"]] / time[["peer"]],
    error = sprintf("%.0e", error[["ours"]]),
    `deSolve's error` = sprintf("%.0e", error[["peer"]])
  )
})))
