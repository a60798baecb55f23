# How time and memory grow with the bids and with the groups, for every fitter,
# test and kind of interval. Linux only.
#
# Arguments are patterns. The rows that match one are run, and not published:
#   Rscript bench/speed-scaling.R fpa_ml '^test'

source("bench/common.R")

most_bytes <- 4e9
most_seconds <- 100
sizes <- data.frame(
  bids = c(5e3, 5e4, 5e5, 5e4), groups = c(1, 1, 1, 10),
  row.names = c("5,000", "50,000", "500,000", "50,000, groups x 10")
)
steps <- list(from = c(1, 2, 2), to = c(2, 3, 4))

# Sales with two covariates, in markets that each see every bidder count.
sales <- function(bids, bidders, markets = 1, ...) {
  auctions <- round(bids / mean(bidders))
  law <- function(u) 1 + value_laws$beta$quantile(u)
  data <- simulate_auctions(auctions, bidders, law, ...)
  data$market <- (data$auction - 1) %/% length(bidders) %% markets
  data$kind <- ifelse(duplicated(data$auction), "fringe", "leader")
  data$x1 <- stats::runif(auctions)[data$auction]
  data$x2 <- stats::rnorm(auctions)[data$auction]
  data$bid <- data$bid * exp(0.5 * data$x1 + 0.2 * data$x2)
  data
}

model <- log(bid) ~ x1 + x2
strategy <- function(type, ratio) type + ratio / 3
reserves <- seq(1.2, 2, length.out = 30)

# Each call may use `bids`, `groups` and the results of the others, by name.
samples <- alist(
  plain = sales(bids, 3:6, 5 * groups),
  shocked = sales(bids, 3:6, 5 * groups, heterogeneity = 0.1),
  # A local fit needs larger groups to find any neighbours.
  dense = sales(bids, 3:4, groups),
  counts = sales(bids, 1 + seq_len(8 * groups)),
  markets = sales(bids, 4, 100 * groups),
  pairs = simulate_interdependent(bids / 2)
)

fits <- alist(
  iq = fpa_iq(model, plain, ~auction, by = ~market),
  many = fpa_iq(model, markets, ~auction, by = ~market),
  pooled = pool_bidders(fpa_iq(model, counts, ~auction)),
  asymmetric = fpa_asymmetric(model, plain, ~auction, ~kind, by = ~market),
  affiliated = fpa_asymmetric(
    model, shocked, ~auction, by = ~market, affiliated = TRUE
  ),
  gpv = fpa_gpv(model, plain, ~auction, by = ~market),
  ms = fpa_ms(model, plain, ~auction, by = ~market),
  tilt = fpa_tilt(model, plain, ~auction, by = ~market),
  aqr = fpa_aqr(model, plain, ~auction, by = ~market, probs = 0:10 / 10),
  local = fpa_local(model, dense, ~auction, by = ~market),
  ml = fpa_ml(model, shocked, ~auction, by = ~market, heterogeneity = TRUE),
  kinds = fpa_ml(model, shocked, ~auction, by = ~market, group = ~kind),
  tying = fpa_interdependent(bid ~ z, pairs, ~auction),
  third = third_price(model, plain, ~auction, by = ~market),
  adverse = adverse_selection(model, 0.3, plain, by = ~market),
  game = hazard_game(model, strategy, plain, ~auction, by = ~market)
)

rows <- alist(
  `fpa_iq()` = iq,
  `fpa_iq(), many markets` = many,
  `fpa_iq() and pool_bidders()` = pooled,
  `fpa_asymmetric()` = asymmetric,
  `fpa_asymmetric(), affiliated` = affiliated,
  `fpa_gpv()` = gpv,
  `fpa_ms()` = ms,
  `fpa_tilt()` = tilt,
  `fpa_aqr(), 11 levels` = aqr,
  `fpa_local()` = local,
  `fpa_ml()` = ml,
  `fpa_ml(), two kinds` = kinds,
  `fpa_interdependent()` = tying,
  `third_price()` = third,
  `adverse_selection()` = adverse,
  `hazard_game()` = game,
  `fitted(), smoothed` = fitted(iq, smooth = TRUE),
  `predict(), many markets` = predict(many, markets),
  `summary(), many markets` = print(summary(many)),
  `summary(), pooled` = summary(pooled),
  `summary(), aqr` = summary(aqr),
  `summary(), local` = summary(local),
  `summary(), likelihood` = summary(ml),
  `summary(), interdependent` = summary(tying),
  `test_monotone()` = test_monotone(iq, reps = 19),
  `test_equal_values()` = test_equal_values(iq),
  `test_independence()` = test_independence(iq),
  `test_constant_slopes()` = test_constant_slopes(aqr),
  `estimate_crra()` = estimate_crra(iq),
  `interval, asymptotic` = value_quantile(iq, smooth = TRUE, level = 0.95),
  `interval, bootstrap` = value_quantile(
    iq, smooth = TRUE, level = 0.95, interval = "bootstrap", reps = 39
  ),
  `interval, subsample` = value_quantile(
    iq, level = 0.95, interval = "subsample", reps = 39
  ),
  `interval, density` = value_density(iq, level = 0.95),
  `interval, pooled` = value_quantile(
    pooled, smooth = TRUE, level = 0.95, reps = 39
  ),
  `interval, asymmetric` = value_quantile(
    asymmetric, smooth = TRUE, level = 0.95, reps = 39
  ),
  `interval, kernel` = value_quantile(gpv, level = 0.95, reps = 19),
  `interval, aqr` = value_quantile(aqr, level = 0.95, reps = 39),
  `interval, local` = value_quantile(local, level = 0.95, reps = 19),
  `interval, likelihood` = value_quantile(ml, level = 0.95),
  `interval, hazard` = value_quantile(third, level = 0.95),
  `interval, interdependent` = value_quantile(tying, level = 0.95, reps = 39),
  `interval, mean markups` = summary(iq, level = 0.95, reps = 19),
  `interval, mean markups, likelihood` = summary(ml, level = 0.95),
  `interval, preference` = counterfactual(
    asymmetric, preference = c(fringe = 0.05), level = 0.95, reps = 19
  ),
  `band, counterfactual()` = counterfactual(
    iq, reserves, level = 0.95, uniform = TRUE, reps = 39
  ),
  `interval, optimal_reserve()` = optimal_reserve(iq, level = 0.95, reps = 39)
)

inputs <- c(samples, fits)
inputs_of <- function(call) intersect(all.vars(call), names(inputs))
has_groups <- function(call) {
  "groups" %in% all.vars(call) ||
    any(vapply(inputs[inputs_of(call)], has_groups, NA))
}
stored <- function(name, size) file.path(tempdir(), paste(name, size))

cpu_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])
status_bytes <- function(key) {
  line <- grep(key, readLines("/proc/self/status"), value = TRUE)
  1024 * as.double(gsub("\\D", "", line))
}

# The cost of `call` in this process, which it caps. A run of under a second is
# followed by others, which take its place in the time.
cost_here <- function(call, size, file) {
  cap <- sprintf("--pid %d --as=%.0f", Sys.getpid(), most_bytes)
  stopifnot(system2("prlimit", cap) == 0)
  needs <- stats::setNames(nm = inputs_of(call))
  known <- c(sizes[size, ], lapply(needs, function(x) readRDS(stored(x, size))))
  run <- function() {
    set.seed(1)
    suppressMessages(eval(call, known, globalenv()))
  }
  sink(nullfile())
  gc()
  cat("5", file = "/proc/self/clear_refs")
  before <- status_bytes("VmRSS")
  start <- cpu_seconds()
  result <- run()
  seconds <- cpu_seconds() - start
  bytes <- status_bytes("VmHWM") - before
  if (!is.null(file)) saveRDS(result, file, compress = FALSE)
  if (seconds < 1) {
    runs <- ceiling(0.3 / max(seconds, 0.003))
    seconds <- system.time(for (i in seq_len(runs)) run())
    seconds <- sum(seconds[c("user.self", "sys.self")]) / runs
  }
  list(seconds = seconds, MB = bytes / 1e6)
}

failed <- function(why) list(seconds = NA_real_, MB = NA_real_, failure = why)

# The same in a fork. This process never holds bids or fits, so the fork
# inherits no spare memory that would hide its peak.
cost_alone <- function(call, size, file = NULL) {
  for (name in inputs_of(call)) {
    if (is.na(input_cost(name, size)$seconds)) {
      return(failed("no input"))
    }
  }
  job <- parallel::mcparallel(cost_here(call, size, file))
  found <- parallel::mccollect(job, wait = FALSE, timeout = most_seconds)
  if (is.null(found)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
    return(failed("out of time"))
  }
  found <- found[[1]]
  if (is.list(found)) {
    return(found)
  }
  message(deparse1(call), " at ", rownames(sizes)[size], ": ", found)
  memory <- any(grepl("cannot allocate|bad_alloc|memory", found))
  failed(if (memory) "out of memory" else "failed")
}

# Each sample and fit is made once, and stored for the rows that use it.
costs <- new.env()
input_cost <- function(name, size) {
  file <- stored(name, size)
  if (is.null(costs[[file]])) {
    costs[[file]] <- cost_alone(inputs[[name]], size, file)
  }
  costs[[file]]
}

worst_step <- function(amount) {
  ratio <- (amount[steps$to] / amount[steps$from])[steps$to <= length(amount)]
  if (anyNA(ratio)) "failed" else sprintf("%.1f", max(ratio))
}

scaling_row <- function(name, call) {
  found <- lapply(seq_len(nrow(sizes) - !has_groups(call)), function(size) {
    if (is.name(call)) {
      input_cost(as.character(call), size)
    } else {
      cost_alone(call, size)
    }
  })
  seconds <- vapply(found, `[[`, 1, "seconds")
  megabytes <- vapply(found, `[[`, 1, "MB")
  cells <- sprintf("%g s, %.0f MB", signif(seconds, 2), megabytes)
  cells[is.na(seconds)] <- unlist(lapply(found, `[[`, "failure"))
  message(name, ": ", paste(cells, collapse = " | "))
  reps <- as.list(call)$reps
  table_row(
    job = name, reps = if (is.null(reps)) NA else reps,
    t(stats::setNames(cells[seq_len(nrow(sizes))], rownames(sizes))),
    `worst step, time` = worst_step(seconds),
    # R holds a few spare MB, so smaller amounts say nothing.
    `worst step, memory` = worst_step(pmax(megabytes, 5))
  )
}

patterns <- commandArgs(trailingOnly = TRUE)
rows <- rows[grepl(paste(patterns, collapse = "|"), names(rows))]
if (length(rows) == 0) {
  stop("No row matches ", toString(patterns), ".", call. = FALSE)
}
table <- do.call(rbind, Map(scaling_row, names(rows), rows))
if (length(patterns) == 0) {
  publish("scaling", table)
} else {
  writeLines(knitr::kable(table, "pipe", row.names = FALSE))
}
