# What every fitter shares: the direction of the auction, `trim`, `support`, and
# the fit that comes out.

# The layout of a saved fit. Raise it, and migrate, when that layout changes.
format_version <- 1L

# The first-order condition is Q(a) = B(a) + (a - anchor) B'(a) / rivals, where
# `anchor` is the rank that never wins. Moving it from 0 to 1 is the whole of
# the reflection from a sale to procurement.
auction_model <- function(type, bidders) {
  list(rivals = bidders - 1, anchor = if (type == "sale") 0 else 1)
}

# 1 where values are above bids, and -1 where costs are below them.
markup_sign <- function(auction) {
  1 - 2 * auction$anchor
}

check_trim <- function(trim, call) {
  trim <- trim %||% 0
  if (!is.numeric(trim) || !length(trim) %in% 1:2 ||
        !isTRUE(all(trim >= 0) && sum(rep_len(trim, 2)) < 1)) {
    expected <- paste(
      "one share for both tails or one for each, none negative and together",
      "below 1"
    )
    stop_argument(trim, expected, "trim", call)
  }
  rep_len(as.double(trim), 2)
}

resolve_support <- function(support, type, sample, call) {
  if (is.null(support)) {
    additive <- !is.null(sample$homogenization) && !sample$logged
    floored <- type == "procurement" && !additive &&
      min(some_rows(sample$bid, used_rows(sample))) > 0
    return(c(if (floored) 0 else -Inf, Inf))
  }
  if (!is.numeric(support) || length(support) != 2 ||
        !isTRUE(support[1] < support[2])) {
    expected <- "a lower and a higher bound, such as `c(0, Inf)`"
    stop_argument(support, expected, "support", call)
  }
  as.double(support)
}

# A fit that has its settings, and no curves yet.
new_auction_fit <- function(class, method, call, type, sample, ...) {
  fit <- list(
    format_version = format_version, method = method,
    call = detach_environments(call), type = type, sample = sample, ...
  )
  structure(fit, class = c(class, "auction_fit"))
}

# The estimator itself: a curve for each group, from the settings in `fit` and
# from `bids`, which are the fit's own or a resample. `bids` has the homogenized
# `bid`, the `group` and the `auction` of each, the sample's `keys`, and the
# input `rows` that they came from.
refit <- function(fit, bids) UseMethod("refit")

own_bids <- function(sample) {
  list(
    bid = homogenized_bids(sample), group = sample$group, keys = sample$keys,
    auction = sample$auction, rows = seq_along(sample$bid)
  )
}

finish_fit <- function(fit, call) {
  thread_count(call)
  fit$curves <- refit(fit, own_bids(fit$sample))
  for (curve in fit$curves) {
    check_curve(curve, call)
  }
  notes <- c(left_out_note(fit, skip = "subset"), support_notes(fit))
  if (length(notes) > 0) {
    inform(notes)
  }
  fit
}

check_curve <- function(curve, call) {
  if (!all(is.finite(curve$raw))) {
    cli::cli_abort(
      "The bids are too large to compute with. Divide them by a constant.",
      call = call
    )
  }
  if (diff(bid_range(curve)) == 0) {
    cli::cli_abort(
      "{.arg trim} leaves no two different bids in a group of {big(curve$n)}.",
      call = call
    )
  }
}

group_auctions <- function(fit) {
  lapply(fit$sample$keys$bidders, auction_model, type = fit$type)
}

# do.call() and update() put formula objects into a call, and with them the
# environment they were made in.
detach_environments <- function(call) {
  as.call(lapply(as.list(call), bare_formula))
}

# Every curve of a fit, with `f(curve)` giving one number for each.
per_group <- function(fit, f) {
  vapply(fit$curves, f, numeric(1))
}

value_word <- function(fit) {
  if (identical(fit$type, "procurement")) "cost" else "value"
}
