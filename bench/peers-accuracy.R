# The tables of accuracy in peers.R.

ours <- list(
  likelihood = function(bids, bidders) {
    fitted(suppressMessages(fpa_ml(bids, bidders = bidders)))
  },
  smoothed = function(bids, bidders) {
    fitted(fpa_iq(bids, bidders = bidders), smooth = TRUE)
  },
  steps = function(bids, bidders) fitted(fpa_iq(bids, bidders = bidders)),
  kernel = function(bids, bidders) {
    fitted(fpa_gpv(bids, bidders = bidders, boundary = "correct"))
  }
)

# qdfauction's bandwidth searches take up to minutes a sample. So each method
# gets the best of several settings from the range that its search covers.
widths <- function(m) lapply(1 / m, function(h) list(bandwidth = h))
series <- widths(c(10, 20, 50))
on_bids <- widths(c(1, 2, 4, 10))
wavelets <- Map(list, bandwidth = c(0.3, 0.3, 0.12, 0.05), j0 = c(3, 5, 5, 5))
settings <- list(
  indirect_poisson = series, kernel = series, kernel_corrected = series,
  poisson = series, bernstein = series, jones = on_bids, soni = on_bids,
  wavelet = wavelets, wavelet_hard = wavelets, wavelet_block = wavelets,
  gpv = list(NULL), gpv_bc = list(NULL), zincenko = list(NULL)
)

# A column for each setting of `method` with each of the monotone steps.
peer_values <- function(method, sorted, bidders) {
  do.call(cbind, lapply(settings[[method]], function(setting) {
    arguments <- c(list(sorted, bidders, method), setting)
    raw <- do.call(qdfauction::fpa_values, arguments)$values
    stopifnot(is.finite(raw))
    # As fpa_values() does it, without estimating again.
    spline <- function(replace) {
      qdfauction:::monotone_spline(sorted, raw, 0.1, replace, 6)
    }
    cbind(raw, isoreg(sorted, raw)$yf, spline("all"), spline("boundary"))
  }))
}

# For each estimator, the mean squared errors of its settings on one sample: a
# row for all ranks, and one for the inner ranks.
sample_errors <- function(design, curve, with_default) {
  rank <- sort(runif(design$n))
  bids <- curve(rank)
  truth <- value_laws[[design$law]]$quantile(rank)
  inner <- abs((seq_along(bids) - 0.5) / design$n - 0.5) < 0.4
  values <- list(
    ours = lapply(ours, function(estimate) estimate(bids, design$bidders)),
    peers = c(
      Map(peer_values, names(settings), list(bids), design$bidders),
      if (with_default) {
        list(default = qdfauction::fpa_values(bids, design$bidders)$values)
      }
    )
  )
  rapply(values, how = "list", function(x) {
    square <- cbind((x - truth)^2)
    rbind(all = colMeans(square), inner = colMeans(cbind(square[inner, ])))
  })
}

# The root mean squared errors over `samples` of the estimator `name`, each at
# its best setting.
least_error <- function(samples, side, name) {
  total <- Reduce(`+`, lapply(samples, function(x) x[[side]][[name]]))
  sqrt(apply(total, 1, min) / length(samples))
}

design_errors <- function(design) {
  curve <- bid_curve(value_laws[[design$law]], design$bidders, "sale")
  samples <- lapply(seq_len(design$samples), function(i) {
    suppressWarnings(sample_errors(design, curve, i <= design$defaults))
  })
  do.call(rbind, lapply(names(samples[[1]]$peers), function(peer) {
    shared <- Filter(function(x) peer %in% names(x$peers), samples)
    own <- vapply(names(ours), function(name) {
      least_error(shared, "ours", name)
    }, numeric(2))
    data.frame(
      design, peer, own,
      ranks = rownames(own), theirs = least_error(shared, "peers", peer),
      row.names = NULL
    )
  }))
}

designs <- merge(
  expand.grid(
    bidders = c(2, 5), law = c("uniform", "lognormal", "beta", "two_humps"),
    stringsAsFactors = FALSE
  ),
  data.frame(n = c(100, 1000), samples = c(30, 10), defaults = c(6, 0))
)
errors <- do.call(rbind, parallel::mclapply(
  seq_len(nrow(designs)), function(i) {
    options(iqauction.threads = 1)
    set.seed(i)
    design_errors(designs[i, ])
  },
  mc.preschedule = FALSE
))
stopifnot(is.finite(errors$theirs), is.finite(as.matrix(errors[names(ours)])))

# "all ranks / inner ranks", from `f` of the rows of each.
both_ranks <- function(part, f) {
  paste(vapply(split(part, part$ranks), f, ""), collapse = " / ")
}

publish("peers-accuracy", summarize(errors, c("n", "peer"), function(part) {
  ratios <- lapply(setNames(nm = names(ours)), function(name) {
    both_ranks(part, function(x) verdict(geometric_mean(x[[name]] / x$theirs)))
  })
  lost <- both_ranks(part, function(x) format(sum(x$likelihood > x$theirs)))
  table_row(ratios, `designs that likelihood loses, of 8` = lost)
}))

tuned <- errors[errors$peer != "default", ]
best <- summarize(tuned, c("n", "law", "bidders", "ranks"), function(part) {
  part[which.min(part$theirs), c(names(ours), "theirs")]
})
publish("peers-designs", summarize(best, "n", function(part) {
  ratios <- function(f) {
    lapply(setNames(nm = c("likelihood", "smoothed")), function(name) {
      both_ranks(part, function(x) f(x[[name]] / x$theirs))
    })
  }
  table_row(
    ours = c("likelihood", "smoothed"),
    mean = unlist(ratios(function(x) verdict(geometric_mean(x)))),
    worst = unlist(ratios(function(x) verdict(max(x)))),
    `designs lost, of 8` = unlist(ratios(function(x) format(sum(x > 1))))
  )
}))
