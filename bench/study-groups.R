# Groups of bidders: counterfactuals against closed forms, the likelihood on
# simulated bids, and the solver on fitted distributions. Give "exact",
# "likelihood", "steps", "solver" or "caltrans" for just that part.

source("bench/common.R")
use_two_workers()
quiet <- function(code) suppressWarnings(suppressMessages(code))
rms <- function(x) sqrt(mean(x^2))
favour <- c(small = 0.05)

# `f()` for each of `count` samples, as the rows of a matrix.
over_samples <- function(count, f) {
  runs <- lapply(split(seq_len(count), seq_len(count) %% 2), function(run) {
    future::future(seed = TRUE, packages = "iqauction", {
      options(iqauction.threads = 1, cli.progress_show_after = Inf)
      do.call(rbind, lapply(run, f))
    })
  })
  do.call(rbind, future::value(runs))
}

# The payment and the first bidder's chance of winning, if two bidders' values
# are uniform from 0 to `top` and their scores are their bids times `factor`.
uniform_pair <- function(top, factor = c(1, 1)) {
  high <- top * factor
  k <- 1 / high^2 - 1 / rev(high)^2
  u <- (1:1e5 - 0.5) / 1e5
  each <- vapply(1:2, function(i) {
    score <- u * high[i] / (1 + sqrt(1 - k[i] * (u * high[i])^2))
    wins <- 2 * score / (1 - k[i] * score^2) / high[3 - i]
    c(mean(wins * score) / factor[i], mean(wins))
  }, numeric(2))
  c(payment = sum(each[1, ]), weak = each[2, 1], strong = each[2, 2])
}

exact <- function() {
  laws <- list(weak = stats::qunif, strong = function(u) 2 * u)
  answers <- function(fit, share) {
    preference <- c(weak = share)
    wins <- counterfactual(fit, preference = preference, by_group = TRUE)
    c(
      counterfactual(fit, preference = preference)$payment,
      wins$prob_win[match(names(laws), wins$group)]
    )
  }
  truth <- c(uniform_pair(1:2), uniform_pair(1:2, c(1.25, 1)))
  errors <- over_samples(20, function(i) {
    data <- simulate_asymmetric(30000, c(weak = 1, strong = 1), laws)
    fits <- quiet(list(
      fpa_asymmetric(bid ~ 1, data, ~auction, ~group),
      fpa_ml(bid ~ 1, data, ~auction, heterogeneity = FALSE, group = ~group)
    ))
    five <- fpa_iq(bid ~ 1, simulate_auctions(30000, 5), ~auction)
    c(
      100 * (unlist(lapply(fits, function(fit) {
        quiet(c(answers(fit, 0), answers(fit, 0.25)))
      })) / truth - 1),
      counterfactual(five, merge = 2:4)$payment - c(0.651, 0.609, 0.506)
    )
  })
  worst <- apply(abs(errors), 2, max)
  both <- sprintf("%.2f (%.2f)", apply(errors, 2, rms), worst)
  publish("groups-exact", table_row(
    fit = rep(c("`fpa_asymmetric()`", "`fpa_ml()`"), each = 2),
    preference = c(0, 0.25), payment = both[1:4 * 3 - 2],
    `weak bidder wins` = both[1:4 * 3 - 1],
    `strong bidder wins` = both[1:4 * 3]
  ))
  publish("groups-mergers", digits = 4, table_row(
    `firms that merge` = 2:4, published = c(0.651, 0.609, 0.506),
    `largest error` = worst[13:15]
  ))
}

clipped <- function(u) 0.002 + 0.996 * u
designs <- list(
  `log-normal costs` = list(
    type = "procurement", factor = function(n) stats::rnorm(n, 0, 0.2),
    small = function(u) stats::qlnorm(clipped(u), 0.04, 0.17),
    large = function(u) stats::qlnorm(clipped(u), 0, 0.13)
  ),
  `uniform and beta costs` = list(
    type = "procurement", factor = function(n) (stats::rgamma(n, 4) - 4) / 12,
    small = function(u) 1.05 + 0.7 * u,
    large = function(u) 1 + stats::qbeta(clipped(u), 2, 4)
  ),
  `Weibull values` = list(
    type = "sale", factor = function(n) stats::runif(n, -0.3, 0.3),
    small = function(u) 1 + stats::qweibull(clipped(u), 3, 0.7),
    large = function(u) 1 + stats::qweibull(clipped(u), 4, 0.8)
  ),
  `the same logistic values` = list(
    type = "sale", factor = function(n) stats::rt(n, 6) / 8,
    small = function(u) exp(0.1 * stats::qlogis(clipped(u))),
    large = function(u) exp(0.1 * stats::qlogis(clipped(u)))
  )
)
all_mixes <- subset(expand.grid(small = 0:4, large = 0:4), small + large > 1)

# `samples` of `size` auctions, and the `truth` in all of them together. The
# effect of ending the preference is that on the same values.
draw_design <- function(design, mixes, samples, size, shocked) {
  mixes <- apply(mixes, 1, identity, simplify = FALSE)
  auctions <- max(samples * size, 3e5)
  seed <- sample.int(1e6, 1)
  worlds <- lapply(list(favour, NULL), function(preference) {
    set.seed(seed)
    laws <- design[c("small", "large")]
    simulate_asymmetric(auctions, unname(mixes), laws, design$type, preference)
  })
  sign <- if (design$type == "sale") 1 else -1
  outcomes <- mapply(function(data, share) {
    score <- sign * data$bid * (1 + share * (data$group == "small"))^sign
    won <- order(data$auction, -score)[!duplicated(data$auction)]
    c(mean(data$bid[won]), mean(data$group[won] == "small"))
  }, worlds, c(favour, 0))
  data <- worlds[[1]]
  scale <- exp(shocked * design$factor(auctions))
  data$x <- stats::rnorm(auctions)[data$auction]
  rate <- tapply(abs(data$value / data$bid - 1), data$group, mean)
  data$bid <- data$bid * scale[data$auction] * exp(0.3 * data$x)
  change <- outcomes[, 2] - outcomes[, 1]
  list(
    samples = split(data, (data$auction - 1) %/% size)[seq_len(samples)],
    rate = rate, effect = c(sign * change[1] * mean(scale), change[2])
  )
}

# Whether intervals for the effect of ending the preference cover it, and
# whether the groups are found to differ.
inference <- function(fit, truth, reps = 199) {
  ask <- function(...) {
    counterfactual(
      fit,
      newdata = data.frame(x = 0), preference = c(small = 0), average = TRUE,
      level = 0.95, reps = reps, ...
    )
  }
  gain <- ask()
  wins <- subset(ask(by_group = TRUE), group == "small")
  c(
    gain = gain$gain.low <= truth[1] && truth[1] <= gain$gain.high,
    wins = wins$win_gain.low <= truth[2] && truth[2] <= wins$win_gain.high,
    differ = test_equal_values(fit, reps = reps)$p.value <= 0.05
  )
}

inference_columns <- function(found) {
  table_row(
    `coverage, payment` = 100 * mean(found[, "gain"]),
    `coverage, small firms' share` = 100 * mean(found[, "wins"]),
    `groups found to differ` = 100 * mean(found[, "differ"])
  )
}

likelihood <- function() {
  rows <- Map(function(design, name) {
    drawn <- draw_design(design, all_mixes, 30, 1000, TRUE)
    found <- over_samples(30, function(i) {
      data <- drawn$samples[[i]]
      fits <- lapply(list(fpa_ml, fpa_asymmetric), function(f) {
        quiet(f(log(bid) ~ x, data, ~auction, group = ~group,
                type = design$type, preference = favour))
      })
      errors <- vapply(fits, function(fit) {
        rate <- abs(stats::fitted(fit) / data$bid - 1)
        100 * (tapply(rate, data$group, mean, na.rm = TRUE) / drawn$rate - 1)
      }, numeric(2))
      c(errors, quiet(inference(fits[[1]], drawn$effect)),
        failed = !fits[[1]]$converged)
    })
    message(name, ": ", sum(found[, "failed"]), " did not converge")
    errors <- apply(found[, 1:4], 2, rms)
    cbind(
      table_row(
        design = name, large = errors[1], small = errors[2],
        `fpa_asymmetric(), large` = errors[3], `the same, small` = errors[4]
      ),
      inference_columns(found)
    )
  }, designs, names(designs))
  publish("groups-likelihood", do.call(rbind, rows), digits = 1)
}

steps <- function() {
  mixes <- data.frame(small = c(1, 1, 2), large = c(1, 2, 2))
  rows <- Map(function(design, name) {
    drawn <- draw_design(design, mixes, 100, 1500, FALSE)
    found <- over_samples(100, function(i) {
      fit <- quiet(pool_bidders(fpa_asymmetric(
        log(bid) ~ x, drawn$samples[[i]], ~auction, ~group, design$type,
        preference = favour
      )))
      quiet(inference(fit, drawn$effect, 99))
    })
    cbind(design = name, inference_columns(found))
  }, designs, names(designs))
  publish("groups-steps", do.call(rbind, rows), digits = 1)
}

# Random questions to fits of random, small samples.
solver <- function() {
  found <- over_samples(50, function(i) {
    type <- c("sale", "procurement")[i %% 2 + 1]
    laws <- replicate(3, {
      shape <- stats::runif(4, c(0.8, 0.8, 1, 0.3), c(4, 4, 1.4, 1))
      function(u) {
        shape[3] + shape[4] * stats::qbeta(clipped(u), shape[1], shape[2])
      }
    }, simplify = FALSE)
    names(laws) <- c("a", "b", "c")
    data <- simulate_asymmetric(
      sample(c(40, 150, 600), 1), c(a = 1, b = 1, c = 2), laws, type
    )
    fit <- quiet(if (i %% 5 == 0) {
      fpa_ml(log(bid) ~ 1, data, ~auction, type = type, group = ~group)
    } else {
      fpa_asymmetric(bid ~ 1, data, ~auction, ~group, type)
    })
    t(replicate(20, {
      mix <- c(a = sample(1:4, 1), b = sample(1:4, 1), c = sample(0:6, 1))
      smooth <- stats::runif(1) < 0.7
      answer <- quiet(counterfactual(
        fit, if (stats::runif(1) < 0.5) sample(data$value, 1),
        smooth = smooth, preference = c(a = stats::runif(1, 0, 0.2)), mix = mix,
        merge = if (stats::runif(1) < 0.3) mix["b"]
      ))
      kind <- if (i %% 5 == 0) 3 else 1 + smooth
      c(kind = kind, solved = !is.na(answer$payment))
    }))
  })
  publish("groups-solver", table_row(
    distributions = c("steps", "smoothed steps", "likelihood"),
    problems = tabulate(found[, "kind"]),
    solved = c(rowsum(found[, "solved"], found[, "kind"]))
  ))
}

caltrans <- function() {
  options(iqauction.threads = 2)
  data <- caltrans_bids(Sys.getenv("IQAUCTION_CALTRANS"))
  data$size <- ifelse(data$small_business == 1, "small", "large")
  fitter <- function() {
    quiet(fpa_ml(
      log(bid) ~ log(estimate) + log(days), data, ~project,
      type = "procurement", group = ~size, preference = favour
    ))
  }
  fit <- fitter()
  ask <- function(...) counterfactual(fit, preference = c(small = 0), ...)
  time <- race(list(
    fitter, function() ask(level = 0.95, average = TRUE)
  ), rounds = 1)
  each <- ask()
  rivalled <- sum(stats::ave(data$bid, data$project, FUN = length) > 1)
  publish("groups-caltrans", digits = 1, table_row(
    `bids with a rival` = rivalled, used = stats::nobs(fit), mixes = nrow(each),
    solved = sum(!is.na(each$payment)), `seconds, fit` = time[1],
    `seconds, effect with intervals` = time[2]
  ))
}

parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) {
  parts <- c("exact", "likelihood", "steps", "solver", "caltrans")
}
for (part in parts) {
  set.seed(2027)
  get(part)()
}
