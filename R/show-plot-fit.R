# Observed bids against those that a likelihood implies. With `log(bid)` on the
# left, bids and their gaps are in logs.

plot_fit <- function(view) {
  fit <- view$fit
  table <- fit_table(fit, view$cells)
  bid <- tolower(axis_title(fit, bid_word(fit)))
  bid <- paste0(if (fit$sample$logged) "log ", bid)
  checks <- c(bid = "Bids", gap = "Gap")[unique(table$check)]
  title <- cell_labels(fit$sample$keys)[table$cell]
  if (length(checks) > 1) {
    title <- paste0(title, "\n", checks[table$check])
  }
  table$.panel <- factor(title, unique(title))
  # A cell's gaps stand below its bids.
  rows <- if (length(checks) > 1) 2 * ceiling(nlevels(table$.panel) / 12)
  density_over_bars(table, table, c("Observed", "Fitted")) +
    panel_facets(
      ".panel",
      nrow = rows, dir = if (is.null(rows)) "h" else "v", scales = "free"
    ) +
    ggplot2::scale_x_continuous(
      labels = axis_labels, n.breaks = 4,
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::labs(
      x = capitalize(paste0(
        bid, record_word(fit, "whose"),
        if (length(checks) > 1) ", and the gap between an auction's two best"
      )),
      caption = paste0(
        "The outermost 1% are off the scale",
        if (length(fit$gross) > 0) {
          paste(", and", count_of(length(fit$gross), "gross error"), "left out")
        },
        "."
      )
    )
}

# The line `fitted` of `curve` over the bars `observed` of `bars`. Densities
# have no units worth reading, so their axis has no ticks.
density_over_bars <- function(curve, bars, labels) {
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
    ggplot2::scale_y_continuous("Density", breaks = NULL) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

shows_gaps <- function(fit) {
  !is_joint(fit) && is.null(unidentified_factor(fit)) && !has_mixes(fit)
}

# For each cell and `check`, bins with their `observed` and `fitted` densities.
fit_table <- function(fit, cells) {
  logged <- fit$sample$logged
  bids <- replace(sound_bids(fit), unopposed(fit), NA)
  rows <- split_cells(seq_along(bids), fit$sample)
  paired <- shows_gaps(fit)
  do.call(rbind, lapply(cells, function(cell) {
    curve <- fit$curves[[cell]]
    own <- rows[[cell]][!is.na(bids[rows[[cell]]])]
    if (length(own) == 0) {
      return(NULL)
    }
    x <- if (logged) log(bids[own]) else bids[own]
    cdf <- function(at) fitted_cdf(fit, cell, own, at)
    table <- cbind(check = "bid", compared_bins(x, c(0.005, 0.995), cdf))
    if (paired) {
      gaps <- best_gaps(type_sign(fit$type) * x, fit$sample$auction[own])
      listed <- curve$model$listed
      size <- rep(listed$bidders, listed$auctions * (listed$size > 1)) %||%
        gaps$size
      cdf <- function(at) fitted_gap_cdf(curve, at, size, logged)
      bins <- compared_bins(gaps$gap, c(0, 0.99), cdf, from = 0)
      table <- rbind(table, cbind(check = "gap", bins))
    }
    cbind(cell = cell, table)
  }))
}

# The histogram of `x` between its quantiles at `probs`, and that of `cdf`.
compared_bins <- function(x, probs, cdf, from = NULL) {
  bins <- histogram(x, probs, from)
  breaks <- c(bins$low[1], bins$high)
  bins$fitted <- if (length(x) > 0) diff(cdf(breaks)) / diff(breaks) else 0
  bins
}

histogram <- function(x, probs, from = NULL) {
  limits <- if (length(x) > 0) stats::quantile(x, probs, names = FALSE) else 0:1
  limits[1] <- from %||% limits[1]
  if (limits[1] == limits[2]) {
    limits[2] <- max(x, limits[1] + 0.01 * max(abs(limits[1]), 1))
  }
  size <- clamp(round(2.5 * length(x)^(1 / 3)), c(8, 50))
  breaks <- seq(limits[1], limits[2], length.out = size + 1)
  count <- tabulate(findInterval(x, breaks, rightmost.closed = TRUE), size)
  data.frame(
    low = breaks[-(size + 1)], high = breaks[-1],
    at = midpoints(breaks),
    observed = count / max(length(x), 1) / diff(breaks)
  )
}

# The `gap` between the two highest `x` of each auction that has two, and the
# `size` of that auction.
best_gaps <- function(x, auction) {
  order <- order(auction, -x)
  x <- x[order]
  first <- which(!duplicated(auction[order]))
  size <- diff(c(first, length(x) + 1))
  first <- first[size > 1]
  list(gap = x[first] - x[first + 1], size = size[size > 1])
}

# The share of recorded bids, or of their logs, that the model puts below `at`.
fitted_bid_cdf <- function(curve, at, logged) {
  nodes <- node_paths(curve, seen = FALSE)
  points <- factor_points(curve$model, seen = FALSE)
  own <- outer(at, markup_sign(curve$auction) * points$shift, `-`)
  below <- Map(function(path, weight) {
    level <- interpolate(path$bid, path$level, if (logged) exp(own) else own)
    weight * recorded_rank(curve, c(level))
  }, nodes$paths, nodes$weight)
  c(matrix(Reduce(`+`, below), length(at)) %*% points$prob)
}

# The same under reserves, which the factor moves against the private parts.
reserved_bid_cdf <- function(curve, at, logged) {
  curve$auction <- auction <- without_reserve(curve$auction)
  nodes <- node_paths(curve)
  cases <- reserve_cases(curve)
  # Some of the cases will do, at even steps of their weight.
  drawn <- 1 + findInterval((1:300 - 0.5) / 300, cumsum(cases$weight))
  node <- 1 + findInterval((1:300 * 0.618034) %% 1, cumsum(nodes$weight))
  each <- mapply(function(case, path) {
    rules <- under_reserve(auction, path, cases$reserve[case])
    path <- reserved_path(path, rules)
    bid <- if (curve$model$truthful) path$value else path$bid
    own <- if (logged) exp(at - cases$shift[case]) else at - cases$shift[case]
    level <- c(interpolate(bid, path$level, own), last(path$level))
    recorded_rank(curve, level) - recorded_rank(curve, path$level[1])
  }, drawn, nodes$paths[node])
  utils::head(rowSums(each), -1) / last(rowSums(each))
}

# The same for a fit's `cell`, over auctions like those of the `rows`.
fitted_cdf <- function(fit, cell, rows, at) {
  UseMethod("fitted_cdf", fit$assumptions)
}

#' @export
fitted_cdf.default <- function(fit, cell, rows, at) {
  fitted_bid_cdf(fit$curves[[cell]], at, fit$sample$logged)
}

#' @export
fitted_cdf.joint <- function(fit, cell, rows, at) {
  sample <- fit$sample
  if (has_heterogeneity(fit)) {
    cdf <- if (is.null(sample$reserve)) fitted_bid_cdf else reserved_bid_cdf
    return(cdf(fit$curves[[cell]], at, sample$logged))
  }
  at <- if (sample$logged) exp(at) else at
  shift <- sample$homogenization$shift[rows] %||% (0 * rows)
  reserve <- sample$reserve[rows] %||% (0 * rows)
  reserve <- apply_shift(reserve, -shift, sample$logged)
  even <- round(seq(1, length(rows), length.out = min(length(rows), 1000)))
  even <- rep(order(reserve)[even], each = length(at))
  share <- cell_joint_values(fit, cell, list(
    bid = rep_len(at, length(even)), shift = 0 * even,
    reserve = if (!is.null(sample$reserve)) reserve[even],
    entered = sample$entered[rows[even]]
  ))$share
  share <- rowMeans(matrix(share, length(at)))
  if (fit$type == "sale") share else 1 - share
}

# The same for the gap between the two best bids, in auctions with `size` bids
# on record. The factor cancels. Given the best bid, the others are independent
# draws from those that it beats.
fitted_gap_cdf <- function(curve, at, size, logged, ranks = 1000) {
  nodes <- node_paths(curve)
  auction <- curve$auction
  share <- prop.table(tabulate(size))
  wider <- 0
  for (count in which(share > 0)) {
    best <- ((seq_len(ranks) - 0.5) / ranks)^(1 / count)
    for (s in seq_along(nodes$paths)) {
      path <- nodes$paths[[s]]
      bid <- if (logged) log(pmax(path$bid, 1e-300)) else path$bid
      top <- interpolate(path$level, bid, abs(auction$anchor - best))
      second <- outer(top, markup_sign(auction) * at, `-`)
      beaten <- abs(interpolate(bid, path$level, second) - auction$anchor)
      wider <- wider + share[count] * nodes$weight[s] *
        colMeans(matrix(pmin(beaten / best, 1)^(count - 1), ranks))
    }
  }
  1 - wider
}
