#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Plot a fit
#'
#' Draws one line for each bidder count, and one panel for each `by` group, on
#' the homogenized scale. Colours are safe for colour-blind readers, and line
#' types tell the lines apart in grey.
#'
#' When extreme values would flatten the rest, the plot zooms in and its caption
#' says so. Add [ggplot2::coord_cartesian()] to set other limits.
#'
#' @param object,x A fit, such as one from [fpa_iq()].
#' @param which A string, the plot to draw:
#'   * `"inverse_bid"`: values against bids, with the 45-degree line.
#'   * `"quantile"`, `"cdf"`, `"density"`: the distribution of values.
#'   * `"markup"`: the markup at each rank.
#'   * `"minorant"`: the sample's integrated quantile \eqn{V_n} and its greatest
#'     convex minorant, both less the line through their ends. A wide gap is
#'     evidence against equilibrium bidding.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be
#'   empty.
#' @inheritParams value_quantile
#' @return A ggplot object.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' plot(fit)
#' plot(fit, "quantile", smooth = TRUE) + ggplot2::ggtitle("Simulated costs")
#' @export
autoplot.auction_fit <- function(object,
                                 which = c(
                                   "inverse_bid", "quantile", "cdf", "density",
                                   "markup", "minorant"
                                 ),
                                 smooth = FALSE, bw = "plugin", kernel = NULL,
                                 ...) {
  check_no_dots(...)
  call <- environment()
  which <- rlang::arg_match(which)
  check_flag(smooth)
  smooth <- smooth || which == "density"
  smoothing <- smoothing_request(object, smooth, bw, kernel, call)
  switch(which,
    inverse_bid = plot_inverse_bid(object, smoothing),
    markup = plot_markup(object, smoothing),
    minorant = plot_minorant(object),
    plot_distribution(object, which, smoothing, call)
  )
}

#' @rdname autoplot.auction_fit
#' @export
plot.auction_fit <- function(x, ...) {
  autoplot(x, ...)
}

# "Homogenized cost", or just "Cost" if there were no covariates.
axis_title <- function(fit, noun = value_word(fit)) {
  capitalize(paste(
    c(if (!is.null(fit$sample$homogenization)) "homogenized", noun),
    collapse = " "
  ))
}

plot_inverse_bid <- function(fit, smoothing) {
  table <- bid_value_table(fit, smoothing)
  group_plot(table, fit, "bid", "value") +
    ggplot2::geom_abline(colour = "grey50", linetype = "22", linewidth = 0.3) +
    zoom(table, x = "bid", y = "value") +
    ggplot2::labs(x = axis_title(fit, "bid"), y = axis_title(fit))
}

plot_markup <- function(fit, smoothing) {
  table <- bid_value_table(fit, smoothing)
  group_plot(table, fit, "prob", "markup") +
    zoom(table, y = "markup") +
    ggplot2::labs(x = "Rank of the bid", y = axis_title(fit, "markup"))
}

plot_distribution <- function(fit, which, smoothing, call) {
  quantile <- which == "quantile"
  points <- if (quantile) 0:400 / 400 else plot_grid(fit, smoothing)
  table <- suppressMessages(
    ask(fit, which, points, smoothing, NULL, call), "iqauction_note"
  )
  table <- table[!is.na(table$estimate), ]
  plot <- group_plot(table, fit, questions[[which]]$point, "estimate")
  if (quantile) {
    return(
      plot + zoom(table, y = "estimate") +
        ggplot2::labs(x = "Quantile level", y = axis_title(fit))
    )
  }
  plot + ggplot2::labs(
    x = axis_title(fit),
    y = if (which == "cdf") "Cumulative probability" else "Density"
  )
}

plot_grid <- function(fit, smoothing) {
  table <- bid_value_table(fit, smoothing)
  limits <- view_limits(table, "value")
  seq(limits[1], limits[2], length.out = 401)
}

plot_minorant <- function(fit) {
  table <- minorant_table(fit)
  labels <- group_labels(table[names(fit$sample$keys)])
  lines <- c("Sample", "Greatest convex minorant")
  long <- data.frame(
    group = factor(labels, unique(labels)), prob = table$prob,
    height = c(table$sample, table$minorant),
    line = factor(rep(lines, each = nrow(table)), lines)
  )
  ggplot2::ggplot(long, ggplot2::aes(
    .data$prob, .data$height,
    colour = .data$line, linetype = .data$line
  )) +
    ggplot2::geom_line(linewidth = 0.5) +
    ggplot2::facet_wrap("group", scales = "free_y") +
    line_scales(2, NULL) +
    axis_scales() +
    ggplot2::labs(
      x = "Quantile level",
      y = paste("Integrated", value_word(fit), "quantile, less its chord")
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}
