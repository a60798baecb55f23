# Plots of counterfactuals for groups, on average over the observed mixes.

plot_preference <- function(fit, preference, request, call) {
  if (!has_mixes(fit)) {
    cli::cli_abort(
      "This plot needs a fit with {.arg group}, such as one from {.fn fpa_ml}.",
      call = call
    )
  }
  preference <- plotted_preferences(fit, preference, call)
  rules <- group_rules(fit, preference, NULL, NULL, NULL, TRUE, TRUE, call)
  contests <- policy_contests(fit, rules, NULL, NULL, TRUE, call)
  contests <- lapply(contests, with_reserves, NULL, NA, call)
  request <- mean_request(fit, request, call)
  columns <- c("gain", "prob_win")
  parts <- contest_parts(fit, contests, rules, request, call, columns)
  table <- bind_targets(lapply(parts, part_table, request))
  long <- preference_lines(table, fit)
  by <- by_names(fit)
  long$.panel <- if (length(by) > 0) group_labels(long[by])
  ggplot2::ggplot(long, ggplot2::aes(
    100 * .data$preference, .data$estimate,
    colour = .data$line, linetype = .data$line
  )) +
    ggplot2::geom_vline(
      xintercept = 100 * rules$observed[rules$kinds == names(preference)],
      colour = "grey50", linewidth = 0.3
    ) +
    (if (!is.null(request)) {
      band_layer(long[!is.na(long$conf.low), ], FALSE, "line")
    }) +
    ggplot2::geom_line(linewidth = 0.6) +
    ggplot2::facet_wrap(
      c(if (length(by) > 0) ".panel", "measure"),
      scales = "free_y", ncol = 2
    ) +
    line_scales(nlevels(long$line), NULL) +
    axis_scales() +
    ggplot2::labs(
      x = paste0("Preference for group ", names(preference), ", in percent"),
      y = NULL,
      caption = paste(
        "Averages over the observed mixes, with participation fixed.",
        "The vertical line is the observed preference.", sep = "\n"
      )
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

# A list of the shares to draw, named by the one group that gets them.
plotted_preferences <- function(fit, preference, call) {
  preference <- preference %||% pmax(pmin(3 * fit$preference, 0.9), -0.9)
  if (!is.list(preference) && length(preference) > 0) {
    shares <- group_preferences(preference, kind_names(fit), call)
    names(shares) <- kind_names(fit)
    preference <- lapply(shares[shares != 0], `*`, 0:6 / 6)
  }
  if (length(preference) != 1 || length(preference[[1]]) < 2) {
    example <- paste0("`c(\"", kind_names(fit)[1], "\" = 0.15)`")
    cli::cli_abort(
      paste0(
        "{.arg preference} must name one group and the largest share to draw, ",
        "such as ", literal(example), "."
      ),
      call = call
    )
  }
  preference
}

# The auctioneer's line, and one for each group.
preference_lines <- function(table, fit) {
  sale <- fit$type == "sale"
  who <- if (sale) "Seller" else "Buyer"
  titles <- c(
    paste(
      "Change in the", if (sale) "revenue" else "buyer's cost",
      if (has_covariates(fit)) "(homogenized)"
    ),
    "Chance of winning"
  )
  lines <- function(table, column, sign, line, title) {
    limits <- paste0(column, c(".low", ".high"))[if (sign > 0) 1:2 else 2:1]
    table$estimate <- sign * table[[column]]
    table$conf.low <- sign * table[[limits[1]]] %||% NA
    table$conf.high <- sign * table[[limits[2]]] %||% NA
    table$line <- factor(line, unique(c(kind_names(fit), who)))
    table$measure <- factor(title, titles)
    table
  }
  whole <- table[table$group == table$group[1], ]
  rbind(
    lines(whole, "gain", type_sign(fit$type), who, titles[1]),
    lines(table, "prob_win", 1, table$group, titles[2])
  )
}

# A line for each `by` group, from gain_table().
contest_gain_plot <- function(table, fit, band) {
  by <- by_names(fit)
  ggplot2::ggplot(table, ggplot2::aes(.data$reserve, .data$gain)) +
    (if (NROW(band) > 0) {
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high), band,
        fill = line_colours[1], alpha = 0.25
      )
    }) +
    ggplot2::geom_line(colour = line_colours[1], linewidth = 0.6) +
    (if (length(by) > 0) ggplot2::facet_wrap(by)) +
    axis_scales() +
    plot_theme()
}
