# The look that all plots share.

plot_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.spacing.x = ggplot2::unit(0.8, "lines"),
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
  if (!few && !dashed) {
    # Each line has its own panel, so colour has nothing to tell.
    colours <- rep(line_colours[1], count)
  }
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
# if `across`, gives every count its own panel. If bidders differ, each group
# has a line, and each mix a panel.
cell_plot <- function(table, fit, x, y, band = NULL, across = FALSE) {
  keys <- unique(table[names(fit$sample$keys)])
  line <- line_key(fit)
  alone <- !is.null(band) && line == "bidders"
  panel <- panel_keys(fit, !is.null(band))
  lines <- unique(bidder_labels(sort(keys[[line]], na.last = TRUE)))
  graded <- line == "bidders" && !alone && length(lines) > length(line_colours)
  prepare <- function(table) {
    if (length(panel) > 0) {
      order <- do.call(order, c(unname(keys[panel]), method = "radix"))
      levels <- unique(cell_labels(keys[panel])[order])
      table$.panel <- factor(cell_labels(table[panel]), levels)
    }
    if (!graded) {
      table[[line]] <- factor(bidder_labels(table[[line]]), lines)
    }
    table
  }
  ggplot2::ggplot(prepare(table), ggplot2::aes(
    .data[[x]], .data[[y]],
    colour = .data[[line]], group = .data[[line]]
  )) +
    (if (!graded) ggplot2::aes(linetype = .data[[line]])) +
    (if (NROW(band) > 0) band_layer(prepare(band), across, line)) +
    ggplot2::geom_line(
      linewidth = if (graded) 0.4 else 0.6,
      show.legend = !alone && counts_bidders(fit)
    ) +
    (if (length(panel) > 0) panel_facets(".panel")) +
    (if (graded) {
      count_scale(range(keys$bidders))
    } else {
      line_scales(length(lines), capitalize(line), !alone)
    }) +
    plot_theme() +
    line_layout(line)
}

# Panels of mixes need the whole width, and fewer ticks.
line_layout <- function(line) {
  if (line == "bidders") {
    return(axis_scales())
  }
  c(axis_scales(4), list(ggplot2::theme(legend.position = "bottom")))
}

line_key <- function(fit) {
  if (fit$assumptions$bidders == "symmetric") "bidders" else "group"
}

panel_keys <- function(fit, banded) {
  line <- line_key(fit)
  alone <- banded && line == "bidders" && counts_bidders(fit)
  setdiff(names(fit$sample$keys), if (!alone) line)
}

panel_facets <- function(column, ...) {
  labeller <- ggplot2::as_labeller(short_titles)
  ggplot2::facet_wrap(column, labeller = labeller, ...)
}

# Narrow panels would cut a long title. It breaks between its parts, and a value
# that is a word does without its column's name.
short_titles <- function(titles) {
  titles <- as.character(titles)
  if (length(titles) <= 6 || max(nchar(titles)) <= 16) {
    return(titles)
  }
  titles <- gsub(", ", "\n", titles, fixed = TRUE)
  titles <- gsub("([^\n+]+[+][^\n+]+[+]) ", "\\1\n", titles)
  gsub("[^\n]+ = (?!TRUE|FALSE)(?=[[:alpha:]]{3})", "", titles, perl = TRUE)
}

# A colour bar for bidder counts. It changes fastest among small counts, as
# bids do.
count_scale <- function(limits) {
  stops <- exp(seq(log(limits[1]), log(limits[2]), length.out = 9))
  ggplot2::scale_colour_gradientn(
    "Bidders",
    colours = grDevices::hcl.colors(10)[1:9],
    values = (stops - stops[1]) / diff(ends(stops)),
    breaks = function(x) unique(round(pretty(x))),
    guide = ggplot2::guide_colourbar(barwidth = 1)
  )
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

axis_scales <- function(breaks = NULL) {
  list(
    ggplot2::scale_x_continuous(
      labels = axis_labels, n.breaks = breaks,
      guide = ggplot2::guide_axis(check.overlap = TRUE)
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

# Cuts off spikes of a density that hold little of its mass.
zoom_density <- function(table) {
  height <- sort(pmax(table$estimate, 0))
  top <- 3 * height[which(cumsum(height) >= 0.9 * sum(height))[1]]
  if (isTRUE(max(height, 0) > top && top > 0)) {
    list(
      ggplot2::coord_cartesian(ylim = c(0, top), default = TRUE),
      ggplot2::labs(caption = "The most extreme estimates are off the scale.")
    )
  }
}
