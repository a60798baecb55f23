# The questions that every fit answers, and how to put them to a curve.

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
# estimator's own, unsmoothed curve. All questions but the `density` smooth over
# ranks.
smoothing_request <- function(fit, smooth, bw, kernel, call, density = FALSE) {
  check_flag(smooth, call = call)
  rule <- if (identical(fit[["bw"]], "paper")) "paper" else "plugin"
  usual <- fit$kernel %||% "triweight"
  ranks <- all(smooth, !density, !is.null(fit$kernel), !is.null(kernel))
  options <- smoothing_options(
    bw %||% rule, kernel %||% usual, call, if (ranks) "ranks"
  )
  inform(if (is.null(bw %||% kernel)) {
    NULL
  } else if (is.null(fit$kernel)) {
    "`bw` and `kernel` have no effect: this fit needs no smoothing."
  } else if (!smooth) {
    "`bw` and `kernel` have no effect unless `smooth = TRUE`."
  })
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
  new_frame(columns)
}

# Data frames with the same columns as one, in the order of any `.row`. rbind()
# would take time in the square of their number.
bind_targets <- function(parts) {
  parts <- parts[lengths(parts) > 0]
  result <- if (length(parts) > 1) {
    stopifnot(lengths(parts) == length(parts[[1]]))
    new_frame(lapply(stats::setNames(nm = names(parts[[1]])), function(name) {
      bind_column(lapply(parts, .subset2, name))
    }))
  } else if (length(parts) == 1) {
    parts[[1]]
  }
  if (is.null(result$.row)) result else take_rows(result, order(result$.row))
}

# So would c(), for factors that each have a level for every cell.
bind_column <- function(pieces) {
  kinds <- lapply(pieces, function(x) attributes(unname(x)))
  if (!all(vapply(kinds, identical, NA, kinds[[1]]))) {
    return(unname(do.call(c, pieces)))
  }
  column <- unlist(lapply(pieces, unclass), use.names = FALSE)
  attributes(column) <- kinds[[1]]
  column
}
