# Augmented quantile regression: its agreement with the stacked linear
# programme, and how it scales.
# IQAUCTION_TIMBER names the timber file.

source("bench/common.R")
install_missing(any_version("quantreg"))
source("bench/peer-code.R")
set.seed(1)
h <- 0.3

data <- slide_auctions(150)
x <- cbind(1, data$x1, data$x2)
levels <- c(0, 0.25, 0.5, 0.75, 1)
fit <- fpa_aqr(bid ~ x1 + x2, data, ~auction, bw = h, probs = levels)
problem <- iqauction:::aqr_problems(fit)[[1]]
exact_loss <- function(coef, level) {
  t <- seq(max(-1, -level / h), min(1, (1 - level) / h), length.out = 20001)
  t <- t[-1] - diff(t) / 2
  residual <- data$bid - x %*% coef %*% rbind(1, t, t^2)
  tau <- rep(level + h * t, each = nrow(x))
  sum((residual * (tau - (residual < 0))) %*% (1 - t^2))
}
publish("aqr-oracle", do.call(rbind, lapply(seq_along(levels), function(i) {
  level <- levels[i]
  ours <- problem$back %*% matrix(fit$curves[[1]]$model$theta[, i], 3)
  ours[1, 1] <- ours[1, 1] + problem$offset
  peers <- lapply(c(41, 161, 641), function(nodes) {
    stacked_aqr(data$bid, x, level, h, 2, nodes)$coef
  })
  gaps <- vapply(peers, function(peer) {
    max(abs((ours - peer) %*% c(1, level / h, 0)))
  }, numeric(1))
  excess <- exact_loss(ours, level) / exact_loss(peers[[3]], level) - 1
  table_row(
    level = level, t(setNames(sprintf("%.1e", gaps), c("41 nodes", 161, 641))),
    `excess loss` = sprintf("%.0e", excess)
  )
})))

path <- function(data) fpa_aqr(bid ~ x1 + x2, data, ~auction, bw = h)
sizes <- c(1e5, 1e6)
scaling <- vapply(sizes, function(n) {
  data <- slide_auctions(n / 2)
  system.time(path(data))[["elapsed"]]
}, numeric(1))
peaks <- vapply(sizes, function(n) {
  extra_peak(
    sprintf("source('bench/designs.R'); data <- slide_auctions(%g)", n / 2),
    "fpa_aqr(bid ~ x1 + x2, data, ~auction, bw = 0.3, probs = 4:6 / 10)"
  )
}, numeric(1))
timber <- read.csv(Sys.getenv("IQAUCTION_TIMBER"))
whole <- system.time(fit <- fpa_aqr(
  log(actual_bid) ~ log(adv_value) + log(hhi) + log(volume_total_1) +
    factor(year), timber, ~auctionid
))[["elapsed"]]
publish("aqr-speed", table_row(
  `time, 1e6 over 1e5 bids` = scaling[2] / scaling[1],
  `memory, the same` = peaks[2] / peaks[1], `timber, seconds` = whole,
  `its levels converged` = sum(fit$convergence$converged),
  of = nrow(fit$convergence)
), digits = 1)
