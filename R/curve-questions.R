# The questions that every fit answers, and the one path that they share.

# How to put each question to a curve. `input` and `output` say how its points
# and answers change with the scale of an auction.
questions <- list(
  quantile = list(
    answer = function(curve, x) curve_quantile(curve, x),
    point = "prob", input = "level", output = "amount"
  ),
  cdf = list(
    answer = function(curve, x) curve_cdf(curve, x),
    point = "at", input = "amount", output = "level"
  ),
  density = list(
    answer = function(curve, x) curve_density(curve, x),
    point = "at", input = "amount", output = "density"
  ),
  bid = list(
    answer = function(curve, x) curve_bid(curve, x),
    point = "at", input = "amount", output = "amount"
  ),
  markup = list(
    answer = function(curve, x) {
      curve_markup(curve, bid_quantile(curve, x), curve_quantile(curve, x))
    },
    point = "prob", input = "level", output = "amount"
  )
)

# Checks the arguments that all accessors share. `smoothing` is NULL for the
# estimator's own, unsmoothed curve.
smoothing_request <- function(fit, smooth, bw, kernel, call) {
  check_fit(fit, "fit", call)
  check_flag(smooth, call = call)
  rule <- if (identical(fit$bw, "paper")) "paper" else "plugin"
  options <- smoothing_options(bw %||% rule, kernel %||% fit$kernel, call)
  if (isTRUE(fit$bandwidth_free) && !is.null(bw %||% kernel)) {
    inform("`bw` and `kernel` have no effect: this fit needs no smoothing.")
  } else if (!smooth && !is.null(bw %||% kernel)) {
    inform("`bw` and `kernel` have no effect unless `smooth = TRUE`.")
  }
  if (smooth) options
}

shape_curve <- function(curve, smoothing, question = "quantile") {
  if (is.null(smoothing)) {
    curve
  } else if (question == "density") {
    density_curve(curve, smoothing)
  } else {
    smooth_curve(curve, smoothing)
  }
}

ask <- function(fit, name, points, smoothing, newdata, call, request = NULL) {
  question <- questions[[name]]
  if (question$input == "level") {
    check_probs(points, "probs", call)
  } else {
    points <- points %||% value_grid(fit, newdata, call)
    check_numbers(points, "at", call)
  }
  points <- as.double(plain_column(points))
  shared <- name %in% c("quantile", "cdf", "density") && !is.null(fit$leaders)
  if (shared && is.data.frame(newdata)) {
    newdata$.mix <- NULL
  }
  targets <- fit_targets(fit, newdata, call)
  lost <- attr(targets, "lost")
  if (shared) {
    targets <- distinct_targets(fit, targets)
  }
  rows <- sum(pmax(lengths(lapply(targets, `[[`, "rows")), 1))
  check_answers(length(points), rows, request, call)
  targets <- lapply(targets, function(target) {
    target$curve <- shape_curve(target$curve, smoothing, name)
    target
  })
  parts <- lapply(targets, function(target) {
    result <- target_frame(target, question$point, points)
    result$estimate <- answer_target(target, question, points)
    result
  })
  if (!is.null(request) && length(targets) > 0) {
    limits <- intervals(fit, targets, name, points, request, call)
    parts <- Map(cbind, parts, limits)
  }
  note_unanswered(unlist(lapply(parts, `[[`, "estimate")), fit, targets)
  blanks <- lapply(lost, function(target) {
    blank <- target_frame(target, question$point, points)
    limits <- if (!is.null(request)) c("std.error", "conf.low", "conf.high")
    blank[c("estimate", limits)] <- NA_real_
    blank
  })
  group <- vapply(c(targets, lost), `[[`, integer(1), "group")
  bind_targets(if (shared) parts else c(parts, blanks)[order(group)])
}

# For `points` in each of `rows` groups, rows of `newdata` and the like.
check_answers <- function(points, rows, request, call) {
  total <- as.double(points) * rows
  check_limit(total, 1e8, "estimates to compute", call)
  if (!is.null(request)) {
    check_limit(total, 1e5, "intervals to compute", call)
    check_limit(total * request$reps, 1e8, "estimates times `reps`", call)
    check_limit(points * request$uniform, 2000, "points for a band", call)
  }
}

# The answers of `target` at `points`, on the scale of each of its rows in turn.
answer_target <- function(target, question, points) {
  shift <- rep(target$shift, each = length(points))
  x <- homogenized_points(target, question, points)
  answer <- x
  if (question$input == "level") {
    answer[] <- question$answer(target$curve, points)
  } else {
    answer[!is.na(x)] <- question$answer(target$curve, x[!is.na(x)])
  }
  rescale_answer(answer, shift, target$logged, question$output)
}

# `points`, for each row of `target` in turn, as its curve must be asked them.
homogenized_points <- function(target, question, points) {
  x <- rep(points, max(1, length(target$shift)))
  if (question$input == "level" || is.null(target$shift)) {
    return(x)
  }
  apply_shift(x, -rep(target$shift, each = length(points)), target$logged)
}

rescale_answer <- function(answer, shift, logged, output) {
  if (output == "amount") {
    apply_shift(answer, shift, logged)
  } else if (output == "density" && logged && !is.null(shift)) {
    answer * exp(-shift)
  } else {
    answer
  }
}

# The key columns of a result: a row for each point in each row of `target`.
target_frame <- function(target, name, points) {
  size <- length(points) * max(1, length(target$rows))
  columns <- lapply(target$keys, rep, size)
  columns[[name]] <- rep_len(points, size)
  if (!is.null(target$rows)) {
    columns <- c(list(.row = rep(target$rows, each = length(points))), columns)
  }
  list2DF(columns)
}

bind_targets <- function(parts) {
  result <- if (length(parts) == 1) parts[[1]] else do.call(rbind, parts)
  if (is.null(result$.row)) result else take_rows(result, order(result$.row))
}

note_unanswered <- function(estimate, fit, targets) {
  if (!anyNA(estimate)) {
    return(invisible())
  }
  unknown <- any(vapply(targets, function(x) anyNA(x$shift), logical(1)))
  causes <- c(
    if (length(trim_causes(fit)) > 0) "in a tail that was trimmed",
    if (!is.null(fit$sample$reserve)) "beyond the reserve, where nobody bids",
    if (inherits(targets[[1]]$curve, "ms_density")) {
      "where the slope of the quantile comes out negative"
    },
    if (inherits(targets[[1]]$curve, "hazard_curve")) {
      paste0("outside the fitted ", value_word(fit), "s")
    },
    if (!is.null(fit$levels)) "outside the fitted levels",
    if (unknown) "for covariates that are missing or whose effect is unknown"
  )
  inform(paste0(
    count_of(sum(is.na(estimate)), "estimate"), " left NA",
    if (length(causes) > 0) ", ", paste(causes, collapse = " or "), "."
  ))
}

# Values that span all but the outermost percent or two of every group.
value_grid <- function(fit, newdata, call, size = 51) {
  probs <- c(0.01, 0.99)
  targets <- suppressMessages(fit_targets(fit, newdata, call))
  limits <- lapply(targets, function(target) {
    kept <- ends(target$curve$rank)
    answer_target(target, questions$quantile, kept[1] + probs * diff(kept))
  })
  limits <- stats::na.omit(unlist(limits))
  if (length(limits) == 0) {
    return(0)
  }
  seq(min(limits), max(limits), length.out = size)
}
