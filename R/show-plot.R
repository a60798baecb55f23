#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Plot a fit
#'
#' Draws one line for each number of bidders, and one panel for each `by` group.
#' Amounts refer to the average auction to which the bids were homogenized.
#' Colours are safe for colour-blind readers, and line types tell the lines
#' apart in grey. With more than eight lines, a colour bar replaces the legend.
#'
#' With a confidence level in `level`, each line gets its own panel, and its
#' intervals are shaded between the 5th and 95th percentiles. A line that rests
#' on fewer than 10 auctions has no intervals.
#'
#' When extreme values would flatten the rest, the plot zooms in and its caption
#' says so. Add [ggplot2::coord_cartesian()] to set other limits.
#'
#' With unobserved heterogeneity, the lines are for an auction in which the
#' unobserved factor has its central value, and the caption says so.
#'
#' @section Judging a likelihood:
#' `plot(fit, "fit")` draws a histogram of the homogenized bids for each number
#' of bidders, and the model's density in the same bins as a line. With
#' `log(bid)` on the left, both are in logs. Auctions with a gross error are
#' left out.
#'
#' If the data have rival bids, a second panel does the same for the gap between
#' an auction's two best bids. The unobserved factor cancels from that gap. So
#' this panel checks the private part of values, which decides the markups.
#' Fitted gaps that are too wide point to markups that are too large, as when
#' heterogeneity is ignored. A fit with `group` has these panels for each group,
#' over all its mixes.
#'
#' The last panels show the tails: all winning bids and all gaps, with counts on
#' a log scale so that a few far ones are visible. The model's line comes from
#' simulated auctions, with a fixed seed. [diagnose()] tests the differences.
#'
#' @param object,x A fit, such as one from [fpa_iq()].
#' @param which A string, the plot to draw. The default is `"inverse_bid"`, or
#'   `"quantile"` for a fit from [ascending()].
#'   * `"inverse_bid"`: values against bids, with the 45-degree line.
#'   * `"quantile"`, `"cdf"`, `"density"`: the distribution of values.
#'   * `"markup"`: the markup at each quantile level.
#'   * `"reserve"`: what the auctioneer would gain from each reserve price.
#'   * `"minorant"`: the sample's integrated quantile function, which is
#'     \eqn{V_n} in [fpa_iq()], and the greatest convex function below it. The
#'     straight line through their ends is subtracted from both, to make the gap
#'     between them visible. A wide gap is evidence against equilibrium bidding.
#'   * `"weights"`: the weights of a fit from [fpa_tilt()].
#'   * `"coef"`: the value coefficients of a fit from [fpa_aqr()], or the slope
#'     functions and weights of one from [fpa_interdependent()].
#'   * `"heterogeneity"`: the density of the unobserved factor of a fit from
#'     [fpa_ml()], over a histogram of the auctions' expected factors. Those are
#'     predictions, and so are less spread out.
#'   * `"fit"`: the bids that a fit from [fpa_ml()] implies, against the
#'     observed ones; see "Judging a likelihood".
#'   * `"preference"`: for a fit with `group`, the auctioneer's cost or revenue
#'     and each group's chance of winning, against a bid preference. Like
#'     `"reserve"` for such a fit, it averages over the observed mixes.
#'   * `"entry"`: for a fit from [estimate_entry()], the number of auctions with
#'     each number of bidders, in the data and in the model.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be
#'   empty.
#' @param outside_value For `"reserve"`, and for `"preference"` with entry, a
#'   number as in [optimal_reserve()].
#' @param sees_factor For `"reserve"`, whether the auctioneer sees the
#'   unobserved heterogeneity, as in [optimal_reserve()].
#' @param preference For `"preference"`, the group that gets it and the largest
#'   share to draw, such as `c(small = 0.15)`; or the shares themselves, such as
#'   `list(small = 0:4 / 20)`. `NULL` goes up to three times the fit's own.
#' @param panels The most panels to draw. Beyond it, those with the most bids
#'   are shown, and the caption says so. `"coef"` draws at most eight lines.
#' @inheritParams value_quantile
#' @return A ggplot object.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' plot(fit)
#' plot(fit, "density", level = 0.95)
#' plot(fit, "quantile", smooth = TRUE) + ggplot2::ggtitle("Simulated costs")
#'
#' # Simulated sales that differ in a way that only the bidders see
#' set.seed(1)
#' sales <- simulate_auctions(600, 3:4, function(u) 1 + u, heterogeneity = 0.2)
#' fit <- fpa_ml(log(bid) ~ 1, sales, ~auction)
#' plot(fit, "heterogeneity")
#' plot(fit, "fit")
#' @export
autoplot.auction_fit <- function(object,
                                 which = c(
                                   "inverse_bid", "quantile", "cdf", "density",
                                   "markup", "reserve", "minorant", "weights",
                                   "coef", "heterogeneity", "fit", "preference",
                                   "entry"
                                 ),
                                 smooth = FALSE, level = NULL,
                                 interval = "auto", reps = 999, uniform = FALSE,
                                 bw = NULL, kernel = NULL, outside_value = NULL,
                                 ..., panels = 12, sees_factor = NULL,
                                 preference = NULL) {
  check_no_dots(...)
  call <- environment()
  fit <- labelled_fit(open_fit(object))
  which <- if (missing(which)) record_word(fit, "plot") else which
  which <- rlang::arg_match(which)
  check_flag(smooth)
  smooth <- smooth || which == "density"
  view <- list(
    fit = fit, which = which, call = call,
    smoothing = smoothing_request(
      fit, smooth, bw, kernel, call, which == "density"
    ),
    request = interval_request(level, interval, reps, uniform, call),
    outside_value = outside_value, sees_factor = sees_factor
  )
  check_count(panels, min = 1, max = 1e6, call = call)
  check_plot(fit, which, view$request, call)
  # These are averages over the mixes, with no panel for each.
  plot <- switch(which,
    preference = plot_preference(view, preference),
    reserve = if (has_mixes(fit) || !is.null(fit$entry)) plot_mean_gain(view),
    entry = plot_entry(fit)
  )
  banded <- band_title(view$request)
  if (is.null(plot)) plot_cells(view, panels) else plot + banded
}

# A `view` has the `fit` and `which` plot to draw, its arguments once checked,
# and from here on the `cells` that it shows.
plot_cells <- function(view, panels) {
  fit <- view$fit
  view$banded <- !is.null(view$request)
  shown <- plotted_cells(fit, view$which, panels, view$banded)
  view$cells <- drawn <- shown$cells
  if (is_shared(fit, view$which)) {
    drawn <- intersect(drawn, fit$representatives)
  }
  able <- if (view$banded) has_intervals(fit)[drawn]
  if (!any(able) && view$which == "reserve") {
    view$request <- NULL
  }
  draw <- switch(view$which,
    weights = plot_weights, minorant = plot_minorant, coef = plot_coef,
    heterogeneity = plot_heterogeneity, fit = plot_fit, reserve = plot_reserve,
    plot_question
  )
  add_caption(draw(view) + (if (any(able)) band_title(view$request)), c(
    shown$caption,
    if (!all(able)) {
      paste("Groups with fewer than", least_units, "auctions get no intervals.")
    }
  ))
}

#' @rdname autoplot.auction_fit
#' @export
plot.auction_fit <- function(x, ...) {
  autoplot(x, ...)
}

check_plot <- function(fit, which, request, call) {
  use <- switch(which,
    heterogeneity = "heterogeneity", fit = "likelihood", preference = "groups",
    minorant = "independent_bids", weights = "weights", coef = "slopes",
    entry = "entry",
    inverse_bid = , markup = "markups"
  )
  what <- if (which == "heterogeneity") "this plot" else "This plot"
  require_model(fit, use, what, call)
  bare <- c("minorant", "weights", "heterogeneity", "fit", "entry")
  if (which %in% bare && !is.null(request)) {
    refuse(call, "This plot has no intervals.")
  }
}

# largest_panels() for the cells that the plot `which` has room for.
plotted_cells <- function(fit, which, panels, banded) {
  keys <- names(fit$sample$keys)
  if (which == "coef") {
    return(largest_panels(fit, keys, length(line_colours), banded, "groups"))
  }
  if (which %in% c("fit", "heterogeneity") && has_mixes(fit)) {
    keys <- setdiff(keys, c(rival_keys(fit), if (which != "fit") "group"))
  }
  if (which == "fit") {
    most <- max(panels %/% (1 + shows_gaps(fit)), 1)
    return(largest_panels(fit, keys, most, noun = "groups"))
  }
  if (which != "minorant") {
    keys <- intersect(keys, panel_keys(fit, banded))
  }
  if (is_shared(fit, which)) {
    keys <- setdiff(keys, rival_keys(fit))
  }
  mixes <- identical(keys, c("bidders", "mix"))
  noun <- if (mixes) "mixes" else "groups"
  shown <- largest_panels(fit, keys, panels, banded, noun)
  inform(if (mixes) shown$caption)
  shown
}

# Whether the plot `which` has one curve for each pool.
is_shared <- function(fit, which) {
  is_pooled(fit) && which %in% c("quantile", "cdf", "density")
}

plot_question <- function(view) {
  fit <- view$fit
  which <- view$which
  request <- view$request
  name <- if (which == "inverse_bid") "bid" else which
  delayedAssign("values", bid_value_table(fit, view$cells, view$smoothing))
  table <- function(...) plot_table(view, name, values, ...)
  band <- if (!is.null(request)) table(101, request)
  plot <- switch(which,
    inverse_bid = plot_inverse_bid(fit, values, band),
    markup = plot_markup(fit, values, band),
    plot_distribution(fit, which, table(401), band)
  )
  add_caption(plot, c(
    if (has_heterogeneity(fit)) paste("For", at_centre),
    if (reserves_differ(fit) && name %in% c("bid", "markup")) {
      paste0("For the most lenient reserve, ", laxest_reserves(fit), ".")
    }
  ))
}

at_centre <- "an auction at the centre of the unobserved factor."

# "Homogenized cost", or just "Cost" if there were no covariates.
axis_title <- function(fit, noun = value_word(fit)) {
  capitalize(paste(
    c(if (has_covariates(fit)) "homogenized", noun),
    collapse = " "
  ))
}

plot_inverse_bid <- function(fit, table, band) {
  if (!is.null(band)) {
    band <- transform(band, bid = band$estimate, value = band$at)
  }
  cell_plot(table, fit, "bid", "value", band, across = TRUE) +
    ggplot2::geom_abline(colour = "grey50", linetype = "22", linewidth = 0.3) +
    zoom(table, x = "bid", y = "value") +
    ggplot2::labs(x = axis_title(fit, bid_word(fit)), y = axis_title(fit))
}

plot_markup <- function(fit, table, band) {
  if (!is.null(band)) {
    band$markup <- band$estimate
  }
  cell_plot(table, fit, "prob", "markup", band) +
    zoom(table, y = "markup") +
    ggplot2::labs(
      x = paste("Rank of the", bid_word(fit)), y = axis_title(fit, "markup")
    )
}

plot_distribution <- function(fit, which, table, band) {
  plot <- cell_plot(table, fit, questions[[which]]$point, "estimate", band)
  if (which == "quantile") {
    return(
      plot + zoom(table, y = "estimate") +
        ggplot2::labs(x = "Quantile level", y = axis_title(fit))
    )
  }
  plot + (if (which == "density") zoom_density(table)) + ggplot2::labs(
    x = axis_title(fit),
    y = if (which == "cdf") "Cumulative probability" else "Density"
  )
}

# The answers to a question at `size` points that span `values`. Intervals keep
# to the ranks from 5% to 95%, since none is reliable at the spiking end.
plot_table <- function(view, name, values, size, request = NULL) {
  by_level <- questions[[name]]$input == "level"
  inner <- c(0.05, 0.95)
  limits <- if (by_level) {
    if (is.null(request)) c(0, 1) else inner
  } else {
    view_limits(values, "value")
  }
  points <- seq(limits[1], limits[2], length.out = size)
  answer <- function(name, request = NULL) {
    suppressMessages(ask(
      view$fit, name, points, view$smoothing, NULL, view$call, request,
      view$cells
    ), "iqauction_note")
  }
  table <- answer(name, request)
  if (!is.null(request) && !by_level) {
    level <- answer("cdf")$estimate
    table$estimate[which(level < inner[1] | level > inner[2])] <- NA
  }
  table[!is.na(table$estimate + (table$conf.low %||% 0)), ]
}

band_title <- function(request) {
  if (!is.null(request)) {
    kind <- if (request$uniform) "uniform bands" else "pointwise intervals"
    ggplot2::labs(subtitle = paste("With", percent(request$level), kind))
  }
}
