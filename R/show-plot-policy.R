# Plots of counterfactuals. Those for cells are averages over the mixes.

# policy_question() for a `view`, with other arguments in `...`.
plotted_question <- function(view, searching, ...) {
  args <- c(view$request, view[c("outside_value", "sees_factor")], list(...))
  policy_question(view$fit, args, view$call, searching)
}

plot_reserve <- function(view) {
  question <- plotted_question(view, TRUE, columns = "gain")
  table <- gain_table(question, view$cells)
  band <- if (view$banded) table[which(!is.na(table$conf.low)), ]
  cell_plot(table, view$fit, "reserve", "gain", band) +
    gain_layers(table, question)
}

# The same with a line for each `by` group.
plot_mean_gain <- function(view) {
  question <- plotted_question(view, TRUE, columns = "gain", average = TRUE)
  table <- gain_table(question, NULL)
  band <- table[which(!is.na(table$conf.low)), ]
  by <- by_names(view$fit)
  ggplot2::ggplot(table, ggplot2::aes(.data$reserve, .data$gain)) +
    (if (nrow(band) > 0) {
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high), band,
        fill = line_colours[1], alpha = 0.25
      )
    }) +
    ggplot2::geom_line(colour = line_colours[1], linewidth = 0.6) +
    (if (length(by) > 0) ggplot2::facet_wrap(by)) +
    axis_scales() + plot_theme() + gain_layers(table, question)
}

gain_layers <- function(table, question) {
  # Strict reserves lose so much that they would hide any gain.
  top <- max(table$gain, table$conf.high, na.rm = TRUE)
  worst <- min(table$gain, na.rm = TRUE)
  middle <- stats::median(table$gain, na.rm = TRUE)
  floor <- max(worst, min(-2 * top, middle, worst / 1000))
  # Lax ones change nothing, and are left off too.
  moving <- table$gain >= floor & abs(table$gain) > (top - floor) / 200
  moving <- which(moving | sum(moving, na.rm = TRUE) < 2)
  span <- range(table$reserve[moving])
  span <- clamp(span + c(-0.05, 0.05) * diff(span), range(table$reserve))
  sale <- question$fit$type == "sale"
  who <- if (sale) "seller" else "buyer"
  list(
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3),
    ggplot2::coord_cartesian(span, c(floor, top), default = TRUE),
    ggplot2::labs(
      x = axis_title(question$fit, if (sale) "reserve" else "price ceiling"),
      y = paste0("Gain in the ", who, "'s surplus"),
      caption = if (question$sees) {
        paste0(
          "The ", who, " sees the unobserved factor.\nThe ",
          if (sale) "reserve" else "ceiling",
          " moves with it, and is shown at its centre."
        )
      } else if (!is.null(question$sight)) {
        paste("The", who, "does not see the unobserved factor.")
      }
    )
  )
}

plot_preference <- function(view, preference) {
  fit <- view$fit
  request <- view$request
  preference <- plotted_preferences(fit, preference, view$call)
  fixed <- is.null(fit$entry)
  view[c(if (fixed) "outside_value", "sees_factor")] <- list(NULL)
  question <- plotted_question(
    view, FALSE, preference = preference, by_group = TRUE, average = TRUE,
    columns = c("gain", "prob_win")
  )
  table <- policy_table(question)
  observed <- question$observed[question$groups == names(preference)]
  long <- preference_lines(table, fit)
  by <- by_names(fit)
  long$.panel <- if (length(by) > 0) cell_labels(long[by])
  ggplot2::ggplot(long, ggplot2::aes(
    100 * .data$preference, .data$estimate,
    colour = .data$line, linetype = .data$line
  )) +
    ggplot2::geom_vline(
      xintercept = 100 * observed,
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
        if (fixed) "Averages over the observed mixes, with participation fixed."
        else "Averages over the auctions, as participation responds.",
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
    shares <- group_preferences(preference, group_names(fit), call)
    names(shares) <- group_names(fit)
    preference <- lapply(shares[shares != 0], `*`, 0:6 / 6)
  }
  if (length(preference) != 1 || length(preference[[1]]) < 2) {
    example <- paste0("`c(\"", group_names(fit)[1], "\" = 0.15)`")
    refuse(call,
      paste0(
        "{.arg preference} must name one group and the largest share to draw, ",
        "such as ", literal(example), "."
      )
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
    table$line <- factor(line, unique(c(group_names(fit), who)))
    table$measure <- factor(title, titles)
    table
  }
  whole <- table[table$group == table$group[1], ]
  rbind(
    lines(whole, "gain", type_sign(fit$type), who, titles[1]),
    lines(table, "prob_win", 1, table$group, titles[2])
  )
}
