# What the hazard-rate games of Enache and Florens share.

# `...` are for begin_fit().
begin_game <- function(class, call, subset, frame, format, counted, ...) {
  assumes <- c(format = format, rivals = if (!counted) "uncounted")
  begin_fit(class, "Hazard-rate", call, subset, frame, ..., assumes = assumes)
}

# A curve for each cell from `solve(sorted, bidders)`, which takes bids that
# are signed as in a sale and returns a path with the `value` of each, or a
# `failure`. The equation starts from the lowest bid if `from_below`, and else
# the highest.
game_curves <- function(fit, bids, solve, from_below = fit$type == "sale") {
  Map(function(bids, bidders) {
    if (length(bids) == 0) {
      return(NULL)
    }
    auction <- auction_model(if (from_below) "sale" else "procurement", bidders)
    auction$markup_sign <- type_sign(fit$type)
    sorted <- cpp_sort(bids, thread_count(NULL))
    path <- solve(if (from_below) sorted else cpp_mirror(sorted), bidders)
    if (!is.null(path$failure)) {
      return(path)
    }
    hazard_curve(sorted, path, auction, fit)
  }, split_cells(bids$bid, bids), fit$sample$keys$bidders)
}

closed_form_path <- function(sorted, rate, cara) {
  c(cpp_closed_form_types(sorted, rate, cara), list(rate = rate, cara = cara))
}

# Other fitters take their data second.
check_not_data <- function(x, arg, call) {
  refuse_if(is.data.frame(x), call,
    "The second argument is {.arg {arg}}. Name the data frame, as in
     {.code data = bids}."
  )
}
