# Plots of things other than the distribution and the bid function.

plot_weights <- function(view) {
  fit <- view$fit
  cell_plot(weight_table(fit, view$cells), fit, "bid", "weight") +
    ggplot2::geom_hline(yintercept = 1, colour = "grey50", linewidth = 0.3) +
    ggplot2::labs(x = axis_title(fit, "bid"), y = "Weight, relative to uniform")
}

plot_minorant <- function(view) {
  fit <- view$fit
  table <- minorant_table(fit, view$cells)
  labels <- cell_labels(table[names(fit$sample$keys)])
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

plot_coef <- function(view) {
  fit <- view$fit
  request <- view$request
  table <- stats::coef(
    fit,
    level = request$level, uniform = isTRUE(request$uniform)
  )
  shown <- match_cells(table, take_rows(fit$sample$keys, view$cells))
  table <- table[!is.na(table$estimate + shown), ]
  table$term <- factor(table$term, unique(table$term))
  labels <- cell_labels(table[names(fit$sample$keys)])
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
