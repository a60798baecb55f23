# What the printout, rows and plots of an interdependent-value fit add.

# nolint start: object_name_linter.

#' @export
own_notes.fpa_interdependent <- function(fit) {
  game <- fitted_game(fit)
  z <- paste(amount(fit$reference, 3), "for bidder", fit$sample$keys$group)
  p_value <- function(test) {
    p <- test$p.value
    if (p < 0.001) "p < 0.001" else sprintf("p = %.3f", p)
  }
  c(list(remark(c(
    paste0(
      weights_text(game$pi, fit$sample$keys$group), ". `coef()` has the slope ",
      "functions, of degree ", fit$degree, ", and intervals."
    ),
    if (any(game$pi == 0)) "A weight is at its lower bound, zero.",
    paste0(
      capitalize(value_word(fit)), "s are those at a tie with the ",
      if (length(z) > 2) "best ", "rival's bid. The reference auction's `",
      names(fit$sample$design$frame), "` is ", some_of(z, max_named), "."
    ),
    sprintf(
      "Rank correlation of the signals: %.2f (%s). Lack of fit: %s.",
      round(fit$correlation$estimate, 2) + 0, p_value(fit$correlation),
      p_value(fit$lack_of_fit)
    )
  ))), lapply(game_diagnostics(fit), note, "warning", "model"))
}

#' @export
augment.fpa_interdependent <- function(x, ...) {
  rows <- NextMethod()
  rows$.signal <- signal_rank(rows$.rank, x$sign)
  rows[order(names(rows) == ".won")]
}

#' @export
autoplot.fpa_interdependent <- function(object, which = "inverse_bid", ...) {
  if (identical(which, "coef")) plot_game(object, ...) else NextMethod()
}

# nolint end

weights_text <- function(pi, labels) {
  each <- apply(matrix(sprintf("%.2f", pi), ncol = length(labels)), 2, toString)
  each <- paste(each, "for bidder", labels)
  if (length(labels) == 2) {
    return(paste("Weight on the rival's component:", some_of(each)))
  }
  paste(
    "Weights on the rivals' components, in order:", paste(each, collapse = "; ")
  )
}

# The weights are drawn as level lines, as constant coefficients are.
plot_game <- function(fit, level = NULL, reps = 999, uniform = FALSE, ...) {
  call <- caller_env()
  check_no_dots(..., .known = c("level", "reps", "uniform"), .call = call)
  request <- interval_request(level, "auto", reps, uniform, call)
  fit <- labelled_fit(open_fit(fit, call = call))
  table <- game_table(fit, 0:100 / 100, request)
  weights <- table[rep(which(table$term == "pi"), each = 2), ]
  weights$prob <- rep_len(0:1, nrow(weights))
  labels <- fit$sample$keys$group
  rivals <- if (length(labels) > 2) paste("bidder", labels) else "the rival"
  titles <- paste("Weight on", rivals, "(pi)")
  weights$term <- titles[match(weights$rival %||% labels[1], labels)]
  table <- rbind(table[table$term == "gamma", ], weights)
  table$term <- factor(
    table$term, c("gamma", titles), c("Slope function (gamma)", titles)
  )
  table$group <- factor(table$group, labels)
  ggplot2::ggplot(table, ggplot2::aes(
    .data$prob, .data$estimate,
    colour = .data$group, linetype = .data$group
  )) +
    (if (!is.null(request)) band_layer(table, FALSE, "group")) +
    ggplot2::geom_line(linewidth = 0.6) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::facet_wrap("term", scales = "free_y") +
    line_scales(length(labels), "Bidder") +
    axis_scales() +
    ggplot2::labs(x = "Signal", y = "Estimate") +
    band_title(request) +
    plot_theme()
}
