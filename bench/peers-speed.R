# The table of time and memory in peers.R.

# `code` comes from `package`. If it does only `part` of the `whole` work, at
# the usual size and at ten times it, its time is scaled up.
peer <- function(package, code, part = c(1, 1), whole = 1) {
  list(package = package, code = substitute(code), part = part, whole = whole)
}

# `setup` makes the data, with `n` bids.
task <- function(name, n, setup, ours, ...) {
  list(
    name = name, n = n, setup = substitute(setup), ours = substitute(ours),
    peers = list(...)
  )
}

tasks <- list(
  task(
    "main fit", 1e6, bids <- rlnorm(n), fpa_iq(bids, bidders = 5),
    `fdrtool` = peer("fdrtool", with_gcmlcm(bids)),
    `monotone` = peer("monotone", with_monotone(sort(bids)))
  ),
  task(
    "main fit", 1000, bids <- rlnorm(n), fpa_iq(bids, bidders = 5),
    `fdrtool` = peer("fdrtool", with_gcmlcm(bids)),
    `monotone` = peer("monotone", with_monotone(sort(bids)))
  ),
  task(
    "step values", 1e6, bids <- rlnorm(n), fitted(fpa_iq(bids, bidders = 5)),
    `monotone` = peer("monotone", values_with_monotone(bids))
  ),
  task(
    "smoothed values", 100, bids <- runif(n),
    fitted(fpa_iq(bids, bidders = 5), smooth = TRUE),
    `qdfauction, default` = peer("qdfauction", fpa_values(bids, 5)),
    `qdfauction, Bernstein` = peer(
      "qdfauction", fpa_values(bids, 5, "bernstein", "sqrt")
    )
  ),
  task(
    "likelihood values", 100, bids <- runif(n),
    fitted(fpa_ml(bids, bidders = 5, heterogeneity = FALSE)),
    `qdfauction, default` = peer("qdfauction", fpa_values(bids, 5)),
    `qdfauction, Bernstein` = peer(
      "qdfauction", fpa_values(bids, 5, "bernstein", "sqrt")
    )
  ),
  task(
    "kernel values", 500, bids <- runif(n),
    fitted(fpa_gpv(bids, bidders = 5, boundary = "correct", bw = "paper")),
    `qdfauction, gpv_bc` = peer("qdfauction", fpa_values(bids, 5, "gpv_bc"))
  ),
  task(
    "revenue band", 300,
    {
      bids <- matrix(runif(n), ncol = 3)
      reserves <- seq(0.1, 1.2, length.out = 30)
    },
    counterfactual(fpa_iq(bids), reserves, level = 0.95, uniform = TRUE),
    # The fit itself costs as much as a replicate.
    `qdfauction, default` = peer(
      "qdfauction",
      fpa_revenue_boot(bids, reserves, B = part - 1, bandwidth = 0.05),
      part = c(50, 4), whole = 1000
    ),
    `qdfauction, Bernstein` = peer(
      "qdfauction",
      fpa_revenue_boot(
        bids, reserves,
        B = part - 1, method = "bernstein", bandwidth = "sqrt"
      ),
      part = c(1000, 100), whole = 1000
    )
  ),
  task(
    "constraint weighting", 100, samples <- samples_to_tilt(n, 3),
    for (x in samples) fpa_tilt(x$bids, bidders = 5, bw = x$h),
    `nloptr` = peer("nloptr", for (x in samples) slsqp(x$bids, x$h, x$range))
  ),
  task(
    "quantile regression", 3000,
    {
      data <- slide_auctions(n / 2)
      x <- cbind(1, data$x1, data$x2)
    },
    fpa_aqr(bid ~ x1 + x2, data, ~auction, bw = 0.3),
    `quantreg, stacked` = peer(
      "quantreg",
      for (level in (1:part - 0.5) / part) {
        stacked_aqr(data$bid, x, level, 0.3, 2, 41)
      },
      part = c(6, 2), whole = 101
    ),
    `quantreg, bids only` = peer(
      "quantreg", rq(bid ~ x1 + x2, 1:99 / 100, data, method = "pfnb")
    )
  )
)

measure <- function(task, n, code, package = "iqauction", part = 1) {
  setup <- bquote({
    source("bench/designs.R")
    source("bench/peer-code.R")
    suppressMessages(library(.(package), character.only = TRUE))
    options(warn = -1, cli.progress_show_after = Inf)
    set.seed(1)
    n <- .(n)
    part <- .(part)
    .(task$setup)
  })
  run_alone(deparse(setup), deparse(code), patience = 1.5)
}

speed_rows <- function(task, size) {
  n <- task$n * 10^(size - 1)
  ours <- measure(task, n, task$ours)
  do.call(rbind, Map(function(name, peer) {
    part <- peer$part[size]
    theirs <- measure(task, n, peer$code, peer$package, part)
    seconds <- theirs[["seconds"]] * peer$whole / part
    table_row(
      task = task$name, peer = name,
      bids = formatC(n, format = "d", big.mark = ","),
      `our ms` = formatC(signif(1000 * ours[["seconds"]], 2), 2, format = "fg"),
      `time ratio` = verdict(ours[["seconds"]] / seconds),
      `our MB` = round(ours[["bytes"]] / 1e6),
      `peer's MB` = round(theirs[["bytes"]] / 1e6),
      `peer scaled from` = if (part < peer$whole) {
        paste(part, "of", peer$whole)
      } else {
        ""
      }
    )
  }, names(task$peers), task$peers))
}

publish("peers-speed", do.call(rbind, lapply(tasks, function(task) {
  rows <- rbind(speed_rows(task, 1), speed_rows(task, 2))
  rows[order(match(rows$peer, names(task$peers))), ]
})))
