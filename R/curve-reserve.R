# The curves of a likelihood under a reserve.

# `curve` under another `reserve`. `...` may give its path under none.
with_one_reserve <- function(curve, reserve, ...) {
  curve$model$reserves <- NULL
  ml_curve(with_fields(curve$model, list(reserve = reserve)), curve, ...)
}

# The share of a curve's types that each `reserve` keeps out.
shares_out <- function(curve, reserve) {
  level <- interpolate(curve$path$value, curve$path$level, reserve)
  abs(level - curve$auction$anchor)
}

# `auction` with a `reserve`, and the share of the types on `path` below it.
under_reserve <- function(auction, path, reserve) {
  out <- shares_out(list(path = path, auction = auction), reserve)
  auction$reserve <- reserve
  auction$screened <- min(out, 1 - 1e-4)
  auction
}

without_reserve <- function(auction) {
  with_fields(auction[names(auction) != "reserve"], list(screened = 0))
}

# Each of some homogenized `reserves` against each point of a curve's factor,
# the reserves running fastest. The private parts then face a `reserve` of their
# own, which has a `weight`. The factor's `shift` is as for apply_shift(), and
# puts a `multiplier` on the markups.
reserve_cases <- function(curve, reserves = own_reserves(curve$model)) {
  multiplied <- is_multiplied(curve$model)
  points <- factor_points(curve$model)
  # Runs of four points stand as one.
  prob <- matrix(points$prob + 1e-100, 4)
  shift <- markup_sign(curve$auction) * colSums(prob * points$shift)
  shift <- rep(shift / colSums(prob), each = length(reserves$amount))
  amount <- rep_len(reserves$amount, length(shift))
  list(
    reserve = apply_shift(amount, -shift, multiplied), shift = shift,
    weight = c(reserves$weight %o% colSums(prob)),
    multiplier = exp(multiplied * shift)
  )
}

own_reserves <- function(model) {
  model$reserves %||% list(amount = model$reserve, weight = 1)
}

# One of a curve's paths under the median of its reserves, if it has any.
at_median_reserve <- function(path, curve) {
  own <- own_reserves(curve$model)
  reserve <- own$amount[which(cumsum(own$weight) >= 0.5)[1]]
  if (is.null(reserve)) {
    return(path)
  }
  reserved_path(path, under_reserve(curve$auction, path, reserve))
}

# The mean of `f(out)` over any factors, with a row for each of the homogenized
# `reserves`, where `out` is the share of types that one keeps out.
mean_entry <- function(curve, reserves, f) {
  if (is.null(curve$model$factor)) {
    return(cbind(f(shares_out(curve, reserves))))
  }
  knots <- unique(stats::quantile(reserves, 0:40 / 40, names = FALSE))
  cases <- reserve_cases(curve, list(amount = knots, weight = 1 + 0 * knots))
  nodes <- node_paths(curve)
  each <- weighted_sum(lapply(nodes$paths, function(path) {
    f(shares_out(list(path = path, auction = curve$auction), cases$reserve))
  }), nodes$weight)
  each <- rowsum(each * cases$weight, rep_len(seq_along(knots), NROW(each)))
  if (length(knots) == 1) {
    return(each[rep(1, length(reserves)), , drop = FALSE])
  }
  interpolate_rows(knots, each, reserves)
}

# The types on a `path` with no reserve who meet that of `auction`, and their
# bids. Those do not depend on the weaker types, of which nothing may be known.
reserved_path <- function(path, auction) {
  if (auction$screened == 0) {
    return(path)
  }
  turn <- if (auction$anchor == 0) identity else rev
  level <- abs(auction$anchor - auction$screened)
  inside <- abs(path$level - auction$anchor) > auction$screened + 1e-9
  kept <- turn(which(inside))
  value <- c(interpolate(path$level, path$value, level), path$value[kept])
  level <- c(level, path$level[kept])
  markup <- cpp_ml_markups(abs(level - auction$anchor), value, auction$rivals)
  list(level = turn(level), value = turn(value), bid = sort(value - markup))
}

# Whether reserves, `signed` as in a sale, are below `least` beyond rounding.
is_laxer <- function(signed, least) {
  signed < least - 1e-9 * abs(least)
}

# Whether a fit's reserves differ, after homogenization.
reserves_differ <- function(fit) {
  any(vapply(fit$curves, function(x) !is.null(x$model$reserves), NA))
}

# The finite reserve of each row of `newdata`, or NULL if it states none.
stated_reserves <- function(fit, newdata, call) {
  if (is.null(newdata) || !reserves_differ(fit)) {
    return(NULL)
  }
  stated <- new_reserves(fit$sample, check_newdata(newdata, call), call)
  for (row in which(!is.finite(stated))) {
    refuse(call, "Row {row} of {.arg newdata} has no reserve.")
  }
  stated
}

# A target for each row of `targets`, whose bids are those under its `stated`
# reserve. Nothing is known of bids under a laxer one than the curve's.
reserved_targets <- function(targets, stated, call) {
  rows <- sum(lengths(lapply(targets, `[[`, "rows")))
  check_limit(rows, 1e5, "bid functions to compute", call)
  unlist(recursive = FALSE, lapply(targets, function(target) {
    lapply(seq_along(target$rows), function(i) {
      target <- target_rows(target, i)
      auction <- target$curve$auction
      reserve <- apply_shift(stated[target$rows], -target$shift, target$logged)
      signed <- markup_sign(auction) * reserve
      least <- markup_sign(auction) * auction$reserve
      if (isTRUE(signed > least)) {
        target$curve <- with_one_reserve(target$curve, reserve)
      } else if (isTRUE(is_laxer(signed, least)) && auction$screened > 0) {
        target$shift <- NA_real_
      }
      target
    })
  }))
}
