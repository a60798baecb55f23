#' Plot a Monte Carlo study
#'
#' Draws one measure for each estimator, with bars of two simulation errors.
#'
#' @param object,x The result of [monte_carlo()].
#' @param which A string, the measure: `"mse"`, `"bias"`, `"mad"`, `"coverage"`
#'   or `"half_width"`.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be
#'   empty.
#' @return A ggplot object. The last column that labels the estimates runs along
#'   the x axis, and any others that vary make panels.
#' @examples
#' set.seed(1)
#' study <- monte_carlo(
#'   function() rnorm(20), list(mean = mean, median = median),
#'   truth = 0, reps = 200
#' )
#' plot(study, "mad")
#' @export
autoplot.auction_study <- function(object,
                                   which = c(
                                     "mse", "bias", "mad", "coverage",
                                     "half_width"
                                   ), ...) {
  check_no_dots(...)
  which <- rlang::arg_match(which)
  table <- as.data.frame(object)
  if (all(is.na(table[[which]]))) {
    cli::cli_abort("The study has no {.val {which}} to plot.")
  }
  labels <- names(table)[seq_len(match("truth", names(table), 1) - 1)]
  varied <- labels[-1][lengths(lapply(table[labels[-1]], unique)) > 1]
  x <- if (length(varied) > 0) last(varied) else "estimator"
  table$estimator <- factor(table$estimator, unique(table$estimator))
  table$.margin <- 2 * table[[paste0(which, ".se")]]
  panels <- setdiff(varied, x)
  if (length(panels) > 0) {
    names <- cell_labels(table[panels])
    table$.panel <- factor(names, unique(names))
  }
  titles <- c(
    mse = "Mean squared error", bias = "Bias", mad = "Mean absolute error",
    coverage = "Coverage", half_width = "Half-width of the interval"
  )
  y <- table[[which]]
  ggplot2::ggplot(table[!is.na(y), ], ggplot2::aes(
    .data[[x]], .data[[which]],
    colour = .data$estimator
  )) +
    (if (is.numeric(table[[x]])) {
      ggplot2::geom_line(ggplot2::aes(linetype = .data$estimator))
    }) +
    ggplot2::geom_pointrange(ggplot2::aes(
      ymin = .data[[which]] - .data$.margin,
      ymax = .data[[which]] + .data$.margin
    ), size = 0.25) +
    (if (length(panels) > 0) ggplot2::facet_wrap(".panel")) +
    line_scales(nlevels(table$estimator), "Estimator") +
    ggplot2::labs(x = x, y = titles[[which]]) +
    plot_theme()
}

#' @rdname autoplot.auction_study
#' @export
plot.auction_study <- function(x, ...) {
  autoplot(x, ...)
}
