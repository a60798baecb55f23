# Intervals from the limit laws of the estimators that do not homogenize, and
# the test of nested quantile regressions. Name "coverage", "time" or "test" on
# the command line to run only that part.

source("bench/common.R")
source("bench/crossed-designs.R")
parts <- commandArgs(trailingOnly = TRUE)
wanted <- function(part) length(parts) == 0 || part %in% parts

levels <- c(0.2, 0.5, 0.8)
grid <- 0:20 / 20
cell <- list(procurement = TRUE, crra = FALSE, reserve = FALSE)

# Each has a `draw` of so many auctions, the `fit` of a fitter to them, two
# `new` auctions, and the true `quantile`s of one of those.
designs <- list(
  slides = list(
    draw = slide_auctions, new = data.frame(x1 = c(0.5, 0.8), x2 = c(0.5, 0.8)),
    fit = function(fitter, data, ...) {
      fitter(bid ~ x1 + x2, data, ~auction, ...)
    },
    quantile = function(new, a) slide_value(a, new$x1, new$x2)
  ),
  hump = list(
    draw = function(n) {
      x <- rep(runif(n, -1, 1), each = 4)
      bid <- as_amount(true_bid(runif(4 * n), 4, cell), cell) * exp(0.1 * x)
      data.frame(auction = rep(1:n, each = 4), x, bid)
    },
    new = data.frame(x = c(0, 0.9)),
    fit = function(fitter, data, ...) {
      fitter(log(bid) ~ x, data, ~auction, type = "procurement", ...)
    },
    quantile = function(new, a) {
      as_amount(true_value(1 - a), cell) * exp(0.1 * new$x)
    }
  )
)

quantiles <- function(fit, design, ...) {
  value_quantile(fit, levels, newdata = design$new, level = 0.95, ...)
}

# Whether each answer's interval covers, with NA where there is none.
covered <- function(design, n) {
  data <- design$draw(n)
  regression <- design$fit(fpa_aqr, data, probs = grid)
  local <- design$fit(fpa_local, data)
  each <- function(a) {
    c(sapply(split(design$new, 1:2), design$quantile, a))
  }
  truth <- each(levels)
  density <- 2e-6 / (each(levels + 1e-6) - each(levels - 1e-6))[1:3]
  slope <- if (is.null(data$x)) 1 - exp(-levels) else 0.1
  slopes <- coef(regression, levels, level = 0.95)
  slopes <- slopes[slopes$term %in% c("x", "x2"), ]
  covers <- function(table, truth) {
    rep_len(table$conf.low <= truth & truth <= table$conf.high, 6)
  }
  rbind(
    `regression, quantile` = covers(quantiles(regression, design), truth),
    `regression, slope` = covers(slopes, slope),
    `regression, density` = covers(value_density(
      regression, truth[1:3], newdata = design$new[1, , drop = FALSE],
      level = 0.95, reps = 39
    ), density),
    `local, step` = covers(quantiles(local, design), truth),
    `local, smoothed` = covers(quantiles(local, design, smooth = TRUE), truth),
    `local, step, by subsamples` = covers(
      quantiles(local, design, interval = "subsample", reps = 39), truth
    )
  )
}

on_two_cores <- function(samples, f) {
  simplify2array(parallel::mclapply(sample(1e8, samples), function(seed) {
    set.seed(seed)
    options(iqauction.threads = 1)
    suppressMessages(f())
  }, mc.cores = 2))
}

if (wanted("coverage")) {
  set.seed(7)
  cases <- expand.grid(n = c(300, 1000), name = names(designs))
  publish("limits-coverage", do.call(rbind, Map(function(name, n) {
    runs <- on_two_cores(200, function() covered(designs[[name]], n))
    shares <- apply(runs, 1, function(x) {
      vapply(1:3, function(l) mean(x[l + c(0, 3), ], na.rm = TRUE), 1)
    })
    table_row(
      design = name, auctions = format(n, big.mark = ","),
      interval = rownames(runs),
      matrix(100 * t(shares), ncol = 3, dimnames = list(NULL, levels)),
      `none given` = 100 * apply(is.na(runs), 1, mean)
    )
  }, as.character(cases$name), cases$n)), 0)
}

if (wanted("time")) {
  set.seed(8)
  cases <- expand.grid(n = c(1000, 10000), name = c("fpa_aqr", "fpa_local"))
  publish("speed-limits", do.call(rbind, Map(function(name, n) {
    design <- designs$slides
    fit <- design$fit(get(name), design$draw(n))
    seconds <- function(...) {
      system.time(suppressMessages(quantiles(fit, design, ...)))[[3]]
    }
    limit <- median(replicate(3, seconds(interval = "asymptotic")))
    resampling <- if (name == "fpa_aqr") "bootstrap" else "subsample"
    table_row(
      fitter = name, auctions = format(n, big.mark = ","), seconds = limit,
      `share of resampling's` = limit / seconds(interval = resampling)
    )
  }, as.character(cases$name), cases$n)), 3)
}

# The slides' design has no interaction. `added` puts one in, which moves values
# and bids alike.
rejects <- function(n, small, large, added = 0) {
  data <- slide_auctions(n)
  data$bid <- data$bid + added * data$x1 * data$x2
  fits <- lapply(c(small, large), fpa_aqr, data, ~auction, probs = 0.5)
  anova(fits[[1]], fits[[2]])$p.value <= 0.05
}

if (wanted("test")) {
  set.seed(9)
  additive <- bid ~ x1 + x2
  tests <- list(
    `size, against an interaction` = list(additive, bid ~ x1 * x2),
    `size, against splines` = list(
      additive, bid ~ splines::bs(x1, 3) + splines::bs(x2, 3)
    ),
    `power, without x2` = list(bid ~ x1, additive),
    `power, interaction of 0.05` = list(additive, bid ~ x1 * x2, 0.05),
    `power, interaction of 0.2` = list(additive, bid ~ x1 * x2, 0.2)
  )
  sizes <- c(50, 200, 1000)
  shares <- sapply(sizes, function(n) {
    vapply(names(tests), function(name) {
      samples <- if (startsWith(name, "size")) 600 else 200
      settings <- c(n, tests[[name]])
      mean(on_two_cores(samples, function() do.call(rejects, settings)))
    }, 1)
  })
  colnames(shares) <- paste(format(sizes, big.mark = ","), "auctions")
  publish("limits-test", table_row(test = names(tests), 100 * shares), 1)
}
