# Plots of things other than the distribution and the bid function.

plot_reserve <- function(fit, outside_value, request, call, banded) {
  if (is_likelihood(fit) || has_mixes(fit)) {
    request <- mean_request(fit, request, call)
  }
  table <- asked_rows(gain_table(fit, outside_value, request, call), fit)
  band <- if (banded) table[which(!is.na(table$conf.low)), ]
  # Strict reserves lose so much that they would hide any gain.
  top <- max(table$gain, table$conf.high, na.rm = TRUE)
  worst <- min(table$gain)
  floor <- max(worst, min(-2 * top, stats::median(table$gain), worst / 1000))
  who <- if (fit$type == "sale") "seller" else "buyer"
  plot <- if (has_mixes(fit)) {
    contest_gain_plot(table, fit, band)
  } else {
    group_plot(table, fit, "reserve", "gain", band)
  }
  plot +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::coord_cartesian(ylim = c(floor, top), default = TRUE) +
    ggplot2::labs(
      x = axis_title(fit, if (who == "seller") "reserve" else "price ceiling"),
      y = paste0("Gain in the ", who, "'s surplus"),
      caption = sight_caption(fit, who)
    )
}

sight_caption <- function(fit, who) {
  if (isTRUE(fit$sees_factor)) {
    paste0(
      "The ", who, " sees the unobserved factor.\nThe ",
      if (who == "seller") "reserve" else "ceiling",
      " moves with it, and is shown at its centre."
    )
  } else if (isTRUE(fit$heterogeneous)) {
    paste("The", who, "does not see the unobserved factor.")
  }
}

plot_weights <- function(fit, call) {
  if (!inherits(fit, "fpa_tilt")) {
    stop_no_weights(call)
  }
  group_plot(weight_table(fit), fit, "bid", "weight") +
    ggplot2::geom_hline(yintercept = 1, colour = "grey50", linewidth = 0.3) +
    ggplot2::labs(x = axis_title(fit, "bid"), y = "Weight, relative to uniform")
}

plot_minorant <- function(fit, call) {
  check_independent(fit, "This plot", call)
  table <- asked_rows(minorant_table(fit), fit)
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
    panel_facets("group", scales = "free_y") +
    line_scales(2, NULL) +
    axis_scales() +
    ggplot2::labs(
      x = "Quantile level",
      y = paste("Integrated", value_word(fit), "quantile, less its chord")
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

plot_coef <- function(fit, request, call) {
  if (!inherits(fit, "fpa_aqr")) {
    stop_no_coefficients(call)
  }
  table <- stats::coef(
    fit,
    level = request$level, uniform = isTRUE(request$uniform)
  )
  table <- asked_rows(table[!is.na(table$estimate), ], fit)
  table$term <- factor(table$term, unique(table$term))
  labels <- group_labels(table[names(fit$sample$keys)])
  table$group <- factor(labels, unique(labels))
  ggplot2::ggplot(table, ggplot2::aes(
    .data$prob, .data$estimate,
    colour = .data$group, linetype = .data$group
  )) +
    (if (!is.null(request)) {
      band_layer(table[!is.na(table$conf.low), ], FALSE, "group")
    }) +
    ggplot2::geom_line(linewidth = 0.6) +
    ggplot2::facet_wrap("term", scales = "free_y") +
    line_scales(nlevels(table$group), NULL) +
    axis_scales() +
    ggplot2::labs(
      x = "Quantile level",
      y = paste0("Effect on ", if (fit$sample$logged) "log ", value_word(fit))
    ) +
    plot_theme()
}
