# The one path by which a question reaches every curve of a fit.

ask <- function(fit, name, points, smoothing, newdata, call, request = NULL,
                cells = seq_along(fit$curves)) {
  question <- questions[[name]]
  if (question$input == "level") {
    check_probs(points, "probs", call)
  } else {
    points <- points %||% value_grid(fit, newdata, call)
    check_numbers(points, "at", call)
  }
  points <- as.double(plain_column(points))
  shared <- name %in% c("quantile", "cdf", "density") && is_pooled(fit)
  if (shared && is.data.frame(newdata)) {
    newdata$.mix <- NULL
  }
  targets <- fit_targets(fit, newdata, call, cells)
  lost <- attr(targets, "lost")
  if (shared) {
    targets <- distinct_targets(fit, targets)
  }
  rows <- sum(pmax(lengths(lapply(targets, `[[`, "rows")), 1))
  check_answers(length(points), rows, request, call)
  targets <- spread_targets(targets, new_spread(fit, newdata, call), call)
  stated <- if (name == "bid") stated_reserves(fit, newdata, call)
  if (!is.null(stated)) {
    targets <- reserved_targets(targets, stated, call)
  }
  targets <- lapply(targets, function(target) {
    target$curve$unseen <- target_weak_share(fit, target, unseen_winners)
    target$curve <- shape_curve(target$curve, smoothing, name)
    with_identified(fit, target, name, points)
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
  note_unidentified(fit, targets, parts, request)
  note_unanswered(unlist(lapply(parts, `[[`, "estimate")), fit, targets)
  blanks <- lapply(lost, function(target) {
    blank <- target_frame(target, question$point, points)
    limits <- if (!is.null(request)) c("std.error", "conf.low", "conf.high")
    blank[c("estimate", limits)] <- NA_real_
    blank
  })
  cell <- vapply(c(targets, lost), `[[`, integer(1), "cell")
  bind_targets(if (shared) parts else c(parts, blanks)[order(cell)])
}

note_unanswered <- function(estimate, fit, targets) {
  if (!anyNA(estimate)) {
    return(invisible())
  }
  unknown <- any(vapply(targets, function(x) anyNA(x$shift), logical(1)))
  causes <- c(
    if (length(trim_causes(fit)) > 0) "in a tail that was trimmed",
    if (!is.null(fit$sample$reserve)) "beyond the reserve, where nobody bids",
    if (inherits(targets[[1]]$curve, "density_curve") &&
          sees_winners(targets[[1]]$curve)) {
      "beyond the weakest winners"
    },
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

# Values that span all but the outermost percent or two of every cell.
value_grid <- function(fit, newdata, call, size = 51) {
  probs <- c(0.01, 0.99)
  targets <- suppressMessages(spread_targets(
    fit_targets(fit, newdata, call), new_spread(fit, newdata, call), call
  ))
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
