# The look that all plots share.

plot_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      strip.background = ggplot2::element_rect(fill = "grey95"),
      legend.key.width = ggplot2::unit(2, "lines")
    )
}

# Okabe and Ito's colours without the yellow, which is faint on white.
line_colours <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
  "#999999"
)
line_types <- c("solid", "42", "11", "4111", "81", "22", "6121", "13")

# Scales for `count` lines. Beyond eight, only an ordered palette stays legible.
line_scales <- function(count, title, dashed = TRUE) {
  few <- count <= length(line_colours)
  colours <- if (few) line_colours else grDevices::hcl.colors(count + 1)
  types <- if (few && dashed) line_types else rep("solid", count)
  list(
    ggplot2::scale_colour_manual(
      title,
      values = colours, aesthetics = c("colour", "fill")
    ),
    ggplot2::scale_linetype_manual(title, values = types)
  )
}

# Column `y` of `table` against column `x`: a line for each bidder count, and a
# panel for each `by` group. A `band` of intervals, which lie along the x axis
# if `across`, gives every count its own panel. If bidders differ, each kind has
# a line, and each mix a panel.
group_plot <- function(table, fit, x, y, band = NULL, across = FALSE) {
  shown <- commonest_mixes(fit, table$mix)
  table <- table[shown(table), ]
  band <- if (!is.null(band)) band[shown(band), ]
  keys <- unique(table[names(fit$sample$keys)])
  kinds <- has_mixes(fit) || isTRUE(fit$sample$paired)
  line <- if (kinds) "group" else "bidders"
  alone <- !is.null(band) && !kinds
  panel <- setdiff(names(keys), if (!alone || !counts_bidders(fit)) line)
  lines <- unique(bidder_labels(sort(keys[[line]], na.last = TRUE)))
  prepare <- function(table) {
    if (length(panel) > 0) {
      order <- do.call(order, c(unname(keys[panel]), method = "radix"))
      levels <- unique(group_labels(keys[panel])[order])
      table$.panel <- factor(group_labels(table[panel]), levels)
    }
    table[[line]] <- factor(bidder_labels(table[[line]]), lines)
    table
  }
  ggplot2::ggplot(prepare(table), ggplot2::aes(
    .data[[x]], .data[[y]],
    colour = .data[[line]], linetype = .data[[line]]
  )) +
    (if (NROW(band) > 0) band_layer(prepare(band), across, line)) +
    ggplot2::geom_line(
      linewidth = 0.6, show.legend = !alone && counts_bidders(fit)
    ) +
    (if (length(panel) > 0) ggplot2::facet_wrap(".panel")) +
    line_scales(length(lines), capitalize(line), !alone) +
    axis_scales() +
    plot_theme()
}

# A function that picks the rows of a table whose mix gets a panel.
commonest_mixes <- function(fit, mixes, most = 12) {
  if (!has_mixes(fit) || length(unique(mixes)) <= most) {
    return(function(table) rep(TRUE, nrow(table)))
  }
  inform(paste("Showing the", most, "mixes with the most bids."))
  size <- tapply(per_group(fit, count_bids), fit$sample$keys$mix, sum)
  function(table) table$mix %in% names(sort(-size))[seq_len(most)]
}

band_layer <- function(band, across, fill) {
  limits <- if (across) {
    ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high)
  } else {
    ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high)
  }
  limits$fill <- ggplot2::aes(fill = .data[[fill]])$fill
  ggplot2::geom_ribbon(
    limits, band,
    orientation = if (across) "y" else "x", alpha = 0.25, colour = NA,
    show.legend = FALSE
  )
}

# Short tick labels: 0.25, 1,500, 250k, 12M.
axis_labels <- function(x) {
  largest <- max(abs(x), 1, na.rm = TRUE)
  thousands <- if (largest < 1e5) 0 else min(floor(log10(largest) / 3), 3)
  text <- format(
    x / 1000^thousands,
    big.mark = thousands_mark(), scientific = 3, trim = TRUE,
    drop0trailing = TRUE
  )
  paste0(text, ifelse(x == 0, "", c("", "k", "M", "B")[thousands + 1]))
}

axis_scales <- function() {
  list(
    ggplot2::scale_x_continuous(
      labels = axis_labels, guide = ggplot2::guide_axis(check.overlap = TRUE)
    ),
    ggplot2::scale_y_continuous(labels = axis_labels)
  )
}

# The range of a column, unless its outermost ranks more than double it.
view_limits <- function(table, column) {
  x <- table[[column]]
  inner <- abs(table$prob - 0.5) <= 0.9 * max(abs(table$prob - 0.5))
  if (!any(inner)) {
    return(range(x))
  }
  core <- range(x[inner])
  clamp(range(x), core + c(-0.5, 0.5) * diff(core))
}

zoom <- function(table, x = NULL, y = NULL) {
  columns <- c(x = x, y = y)
  limits <- lapply(columns, view_limits, table = table)
  cut <- !mapply(identical, limits, lapply(table[columns], range))
  if (any(cut)) {
    list(
      ggplot2::coord_cartesian(limits$x, limits$y, default = TRUE),
      ggplot2::labs(caption = "The most extreme estimates are off the scale.")
    )
  }
}
