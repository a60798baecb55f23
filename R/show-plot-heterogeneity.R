# The unobserved factor of a likelihood, with a panel for each `by` group.

plot_heterogeneity <- function(view) {
  fit <- view$fit
  logged <- fit$sample$logged
  sets <- Filter(function(set) set[1] %in% view$cells, likelihood_sets(fit))
  by <- take_rows(fit$sample$keys[by_names(fit)], vapply(sets, `[`, 1L, 1))
  labels <- if (ncol(by) > 0) cell_labels(by) else ""
  curves <- lapply(sets, function(set) {
    curve <- fit$curves[[set[1]]]
    factor_density(with_fields(curve, list(model = any_mix_model(curve$model))))
  })
  bars <- lapply(sets, function(set) {
    x <- expected_factors(fit, set)
    histogram(x, stats::quantile(x, c(0.005, 0.995)))
  })
  bind <- function(tables) {
    table <- do.call(rbind, tables)
    table$.panel <- factor(rep(labels, vapply(tables, nrow, 1L)), labels)
    amounts <- intersect(names(table), c("at", "low", "high"))
    table[amounts] <- lapply(table[amounts], if (logged) exp else identity)
    table
  }
  scale <- if (logged) ggplot2::scale_x_log10 else ggplot2::scale_x_continuous
  density_over_bars(
    bind(curves), bind(bars), c("Auctions' expected factors", "Fitted")
  ) +
    (if (ncol(by) > 0) panel_facets(".panel", scales = "free_y")) +
    scale(labels = axis_labels, breaks = if (logged) ratio_breaks else pretty) +
    ggplot2::labs(
      x = paste0(
        "Unobserved factor, ", if (logged) "which multiplies " else "added to ",
        value_word(fit), "s", if (logged) " (log scale)"
      ),
      caption = paste(
        "Expected factors are less spread out than the factor itself.",
        "The outermost 1% are off the scale.",
        sep = "\n"
      )
    )
}

# Powers of ten would leave a narrow range nearly bare.
ratio_breaks <- function(limits) {
  grDevices::axisTicks(log10(limits), log = TRUE, nint = 7)
}

# The density of the factor or its log, without its thinnest tails. It includes
# the part that moves with the spread, as heterogeneity() and augment() do.
factor_density <- function(curve) {
  sign <- markup_sign(curve$auction)
  points <- factor_points(curve$model, seen = FALSE)
  nodes <- spread_nodes(curve$model, seen = FALSE)
  step <- diff(points$shift[1:2])
  lift <- sign * nodes$lift
  order <- order(sign * points$shift)
  shift <- sign * points$shift[order]
  shift <- c(shift[1] - step, shift, last(shift) + step)
  at <- seq(shift[1] + min(lift), last(shift) + max(lift), by = step)
  prob <- interpolate(shift, c(0, points$prob[order], 0), outer(at, lift, `-`))
  prob <- c(matrix(prob, length(at)) %*% nodes$weight)
  span <- findInterval(c(0.005, 0.995), cumsum(prob)) + c(0, 2)
  shown <- seq(max(span[1], 1), min(span[2], length(at)))
  data.frame(at = at[shown], fitted = prob[shown] / step)
}

# The expected factor, or its log, of each auction in the cells `set`.
expected_factors <- function(fit, set) {
  sample <- fit$sample
  rows <- unlist(split_cells(seq_along(sample$bid), sample)[set])
  factor <- fit$posterior$factor[rows[!duplicated(sample$auction[rows])]]
  if (sample$logged) log(factor) else factor
}
