# Observed bids against those that a likelihood implies. With `log(bid)` on the
# left, bids and their gaps are in logs.

plot_fit <- function(view) {
  fit <- view$fit
  table <- fit_table(fit, view$cells)
  bid <- tolower(axis_title(fit, bid_word(fit)))
  bid <- paste0(if (fit$sample$logged) "log ", bid)
  paired <- "gap" %in% table$check
  table$.panel <- factor(table$.panel, unique(table$.panel))
  # A cell's gaps stand below its bids.
  rows <- if (paired) 2 * ceiling(nlevels(table$.panel) / 14)
  density_over_bars(table, table, c("Observed", "Fitted")) +
    panel_facets(
      ".panel",
      nrow = rows, dir = if (paired) "v" else "h", scales = "free"
    ) +
    ggplot2::scale_x_continuous(
      labels = axis_labels, n.breaks = 3,
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::labs(
      x = capitalize(paste0(
        bid, record_word(fit, "whose"),
        if (paired) ", and the gap between an auction's two best"
      )),
      caption = paste0(
        "The panels of tails have all auctions, with counts on a log scale.\n",
        "In the others the outermost 1% are off the scale.",
        if (length(fit$gross) > 0) {
          paste0(
            "\n", count_of(length(fit$gross), "gross error"),
            " left out, with the rival bids."
          )
        }
      )
    )
}

# The line `fitted` of `curve` over the bars `observed` of `bars`. Densities
# have no units worth reading, so their axis has no ticks. Heights that count
# something have, under the name of what is `counted`.
density_over_bars <- function(curve, bars, labels, counted = NULL) {
  ggplot2::ggplot(curve) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$low, xmax = .data$high, ymin = 0, ymax = .data$observed,
        fill = labels[1]
      ),
      bars,
      colour = "grey75", linewidth = 0.1
    ) +
    ggplot2::geom_line(
      ggplot2::aes(.data$at, .data$fitted, colour = labels[2]),
      linewidth = 0.6
    ) +
    ggplot2::scale_fill_manual(NULL, values = "grey75") +
    ggplot2::scale_colour_manual(NULL, values = line_colours[1]) +
    ggplot2::scale_y_continuous(
      counted %||% "Density", breaks = if (!is.null(counted)) ggplot2::waiver()
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

shows_gaps <- function(fit) {
  is.null(unidentified_factor(fit))
}

# For each `check` in each `.panel`, bins with their `observed` and `fitted`
# densities. A panel has one of the `cells`, or one group in all its mixes, and
# then the gaps are those of the auctions that the group won.
fit_table <- function(fit, cells) {
  records <- paired_records(fit, 1e5)
  keys <- fit$sample$keys
  shown <- setdiff(names(keys), if (has_mixes(fit)) rival_keys(fit))
  sets <- key_sets(keys, setdiff(names(keys), shown), cells)
  paired <- shows_gaps(fit)
  tables <- lapply(sets, function(set) {
    bids <- on_both(records, function(x) {
      x$amount[x$cell %in% set & (x$place == 1 | !is_ascending(fit))]
    })
    gaps <- on_both(records, function(x) {
      gaps_before(x)[x$cell[which(x$place == 2) - 1] %in% set]
    })
    title <- cell_labels(take_rows(keys[shown], set[1]))
    gap <- if (has_mixes(fit)) "\nGap when it wins" else "\nGap"
    if (length(bids[[1]]) > 0) {
      rbind(
        fit_panel(bids, "bid", paste0(title, if (paired) "\nBids"), set[1]),
        if (paired) fit_panel(gaps, "gap", paste0(title, gap), set[1])
      )
    }
  })
  prices <- on_both(records, function(x) x$amount[x$place == 1])
  do.call(rbind, c(tables, list(
    tail_panel(prices, "price tail", "Tails\nPrices"),
    if (paired) {
      tail_panel(on_both(records, gaps_before), "gap tail", "Tails\nGaps")
    }
  )))
}

# The bins of two `samples`, an observed and a simulated one.
fit_panel <- function(samples, check, title, cell = NA, limits = NULL) {
  x <- samples[[1]]
  if (is.null(limits) && length(x) > 0) {
    limits <- if (check == "gap") c(0, stats::quantile(x, 0.99)) else
      stats::quantile(x, c(0.005, 0.995))
  }
  bins <- histogram(x, limits %||% 0:1)
  bins$fitted <- bin_densities(samples[[2]], c(bins$low[1], bins$high))
  cbind(cell = cell, check = check, .panel = title, bins)
}

# The same over all that either would have in a sample of the observed size.
tail_panel <- function(samples, check, title) {
  size <- max(length(samples[[1]]), 1)
  probs <- c(0.5, size - 0.5) / size
  limits <- range(
    samples[[1]], stats::quantile(samples[[2]], probs), na.rm = TRUE
  )
  bins <- fit_panel(samples, check, title, limits = limits)
  heights <- c("observed", "fitted")
  bins[heights] <- log1p(bins[heights] * size * (bins$high - bins$low))
  bins
}

# The bins of `x` between two `limits`, with their `observed` densities.
histogram <- function(x, limits) {
  limits <- unname(limits)
  if (limits[1] == limits[2]) {
    limits[2] <- max(x, limits[1] + 0.01 * max(abs(limits[1]), 1))
  }
  size <- clamp(round(2.5 * length(x)^(1 / 3)), c(8, 50))
  breaks <- seq(limits[1], limits[2], length.out = size + 1)
  data.frame(
    low = breaks[-(size + 1)], high = breaks[-1], at = midpoints(breaks),
    observed = bin_densities(x, breaks)
  )
}

bin_densities <- function(x, breaks) {
  bin <- findInterval(x, breaks, rightmost.closed = TRUE)
  tabulate(bin, length(breaks) - 1) / max(length(x), 1) / diff(breaks)
}

plot_entry <- function(fit) {
  table <- entry_counts_table(fit$entry)
  table <- cbind(
    table, at = table$x, low = table$x - 0.45, high = table$x + 0.45,
    fitted = table$model
  )
  density_over_bars(table, table, c("Observed", "Fitted"), "Auctions") +
    ggplot2::scale_x_continuous(
      "Number of bidders", breaks = function(x) unique(round(pretty(x, 8)))
    )
}
