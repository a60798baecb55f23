# Confidence intervals for the questions in curve-questions.R.
#
# A method reports, for each target, the `spread` on the homogenized scale: the
# standard error `se` of the estimate, and the half-width `half` of the interval
# around the debiased estimate. With `own_half`, the interval also spans that
# much around the estimate itself.

interval_request <- function(level, interval, reps, uniform, call) {
  interval <- rlang::arg_match(
    interval, c("auto", "asymptotic", "subsample", "bootstrap"),
    error_call = call
  )
  check_reps(reps, call)
  check_flag(uniform, call = call)
  if (is.null(level) && (uniform || interval != "auto")) {
    refuse(call, "Intervals need a {.arg level}, such as {.code level = 0.95}.")
  }
  if (is.null(level)) {
    return(NULL)
  }
  check_level(level, call)
  list(level = level, interval = interval, reps = reps, uniform = uniform)
}

# interval_request() for an answer that only a likelihood can give without
# resampling.
mean_request <- function(fit, level, interval, reps, uniform, call) {
  request <- interval_request(level, interval, reps, uniform, call)
  valid <- c(if (is_likelihood(fit)) "asymptotic", "bootstrap")
  if (identical(request$interval, "auto")) {
    request$interval <- valid[1]
  }
  refuse_if(!is.null(request) && !request$interval %in% valid, call,
    "{.arg interval} must be {.or {.val {c('auto', valid)}}} here."
  )
  request
}

check_level <- function(level, call) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    stop_argument(level, "a number between 0 and 1", "level", call)
  }
}

check_reps <- function(reps, call) {
  check_count(reps, min = 2, max = 1e6, call = call)
}

# The methods that are valid for the question `name`, the default first.
interval_methods <- function(curve, name) UseMethod("interval_methods")

#' @export
interval_methods.default <- function(curve, name) c("bootstrap", "subsample")

#' @export
interval_methods.iq_curve <- function(curve, name) {
  # Local fits that earlier versions saved are marked as resampled.
  resampled <- !is.null(curve$resampled) && !inherits(curve, "local_curve")
  c(
    if (!has_estimated_rules(curve$auction) && !resampled) "asymptotic",
    if (!is.null(curve$smoother)) "bootstrap", "subsample"
  )
}

# The fit with less bias on which intervals are centred, if an estimator smooths
# as it fits.
centre_fit <- function(fit) UseMethod("centre_fit")

#' @export
centre_fit.default <- function(fit) NULL

# A fit with whatever its refit() needs to have been computed once.
refittable <- function(fit) UseMethod("refittable")

#' @export
refittable.default <- function(fit) fit

choose_interval <- function(curve, name, interval, call) {
  valid <- interval_methods(curve, name)
  if (interval %in% c("auto", valid)) {
    return(if (interval == "auto") valid[1] else interval)
  }
  reason <- if (interval == "bootstrap") {
    c(
      "The ordinary bootstrap is not valid for the step estimator.",
      x = "It converges at the cube-root rate to a limit that is not normal, and
           the bootstrap does not reproduce that limit.",
      i = "Use {.code smooth = TRUE}, or {.arg interval} {.or {.val {valid}}}."
    )
  } else {
    c(
      "This estimate has no {interval} interval.",
      i = "Use {.arg interval} {.or {.val {valid}}}."
    )
  }
  refuse(call, reason)
}

# A data frame of `std.error`, `conf.low` and `conf.high` for each target.
intervals <- function(fit, targets, name, points, request, call) {
  request$interval <- choose_interval(
    targets[[1]]$curve, name, request$interval, call
  )
  check_scale(bid_range(core_steps(targets[[1]]$curve)), call)
  request$centre <- centre_fit(fit)
  estimands <- lapply(targets, new_estimand, name, points, request$centre)
  units <- resampling_units(fit$sample)
  cells <- vapply(targets, `[[`, 1L, "cell")
  able <- units_behind(fit, units)[cells] >= least_units
  spreads <- rep(list(list(se = NA_real_, half = NA_real_)), length(estimands))
  if (any(able)) {
    method <- switch(request$interval,
      asymptotic = asymptotic_spreads,
      resampled_spreads
    )
    spreads[able] <- method(fit, estimands[able], units, request)
  }
  limits <- Map(interval_limits, estimands, spreads, name)
  note_no_interval(limits, estimands, all(able))
  limits
}

# A target with what must be measured for it: `question` at the homogenized
# points `x`, `size` to a row. An interval for the cdf at a value comes from the
# quantile's at its level, which needs no estimate of the density.
new_estimand <- function(target, name, points, centre) {
  question <- questions[[name]]
  estimand <- target
  estimand$at <- estimand$x <- homogenized_points(target, question, points)
  estimand$size <- length(points)
  estimand$centre <- debias_curve(target$curve)
  steps <- target_curve(centre$curves, target)
  if (!is.null(steps)) {
    estimand$centre <- reshape_curve(estimand$centre, steps)
  }
  estimand$estimate <- answer_known(question, target$curve, estimand$at)
  estimand$name <- if (name == "cdf") "quantile" else name
  if (name == "cdf") {
    estimand$x <- estimand$estimate
  } else if (name == "density") {
    estimand$x <- clamp(estimand$x, density_ends(target$curve))
  }
  estimand$estimate[target$unidentified] <- NA
  estimand$x[is.na(estimand$estimate)] <- NA
  estimand
}

answer_known <- function(question, curve, x) {
  known <- unique(x[!is.na(x)])
  question$answer(curve, known)[match(x, known)]
}

interval_limits <- function(estimand, spread, name) {
  question <- questions[[name]]
  centre <- estimand$centre
  se <- spread$se
  if (name == "cdf") {
    cdf <- function(curve, offset) cdf_within(curve, estimand$at + offset)
    low <- cdf(centre, -spread$half)
    high <- cdf(centre, spread$half)
    se <- (cdf(estimand$curve, 2 * se) - cdf(estimand$curve, -2 * se)) / 4
  } else {
    middle <- answer_known(question, centre, estimand$x)
    low <- middle - spread$half
    high <- middle + spread$half
    if (is_reciprocal(estimand$curve)) {
      low <- 1 / (1 / middle + spread$half)
      high <- 1 / pmax(1 / middle - spread$half, 0)
    }
  }
  if (!is.null(spread$own_half)) {
    own <- lapply(c(-1, 1), function(side) {
      by <- side * spread$own_half
      if (name == "cdf") cdf(estimand$curve, by) else estimand$estimate + by
    })
    low <- pmin(low, own[[1]])
    high <- pmax(high, own[[2]])
  }
  bounds <- answer_bounds(name, estimand)
  limits <- list(
    std.error = se + 0 * estimand$estimate,
    conf.low = pmin(pmax(low, bounds$low), estimand$estimate),
    conf.high = pmax(pmin(high, bounds$high), estimand$estimate)
  )
  shift <- rep(estimand$shift, each = estimand$size)
  # An additive shift moves the limits, but not the distance between them.
  for (column in names(limits)[c(estimand$logged, TRUE, TRUE)]) {
    limits[[column]] <- rescale_answer(
      limits[[column]], shift, estimand$logged, question$output
    )
  }
  list2DF(limits)
}

# Marmer and Shneyerov's density is one over an estimated slope. The slope is
# what is close to normal, so the half-width is its own.
is_reciprocal <- function(curve) {
  inherits(curve, "ms_density")
}

# The cdf, where all of a trimmed tail counts as possible.
cdf_within <- function(curve, at) {
  level <- answer_known(questions$cdf, curve, at)
  lost <- which(is.na(level) & !is.na(at))
  replace(level, lost, at[lost] > curve_quantile(curve, mean(ends(curve$rank))))
}

# What the model itself says about an answer.
answer_bounds <- function(name, estimand) {
  curve <- estimand$curve
  support <- curve$support
  at <- estimand$at
  # In other games than a first-price auction, bids can pass values.
  if (name %in% c("markup", "bid") && inherits(curve, "hazard_curve")) {
    return(list(low = -Inf, high = Inf))
  }
  switch(name,
    quantile = list(low = support[1], high = support[2]),
    cdf = list(low = 0, high = 1),
    markup = list(low = 0, high = Inf),
    density = list(
      low = 0, high = ifelse(at < support[1] | at > support[2], 0, Inf)
    ),
    bid = if (markup_sign(estimand$curve$auction) > 0) {
      list(low = -Inf, high = at)
    } else {
      list(low = at, high = Inf)
    }
  )
}

note_no_interval <- function(limits, estimands, all_able) {
  lacking <- sum(mapply(
    function(x, estimand) sum(is.na(x$conf.low) & !is.na(estimand$estimate)),
    limits, estimands
  ))
  if (lacking > 0) {
    inform(paste0(
      "No interval for ", count_of(lacking, "estimate"),
      if (all_able) {
        " among extreme or trimmed bids, or where resamples fail."
      } else {
        paste(" in groups with fewer than", least_units, "auctions.")
      }
    ))
  }
}

# The indices of each row of an estimand in turn.
estimand_rows <- function(estimand) {
  split(seq_along(estimand$x), (seq_along(estimand$x) - 1) %/% estimand$size)
}

# For `points` in each of `rows` cells, rows of `newdata` and the like.
check_answers <- function(points, rows, request, call) {
  total <- as.double(points) * rows
  check_limit(total, 1e8, "estimates to compute", call)
  if (!is.null(request)) {
    check_limit(total, 1e5, "intervals to compute", call)
    check_limit(total * request$reps, 1e8, "estimates times `reps`", call)
    check_limit(points * request$uniform, 2000, "points for a band", call)
  }
}
