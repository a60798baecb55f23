# The results of diagnose() and test_competition(), printed and drawn.

#' @export
print.auction_diagnosis <- function(x, ...) {
  columns <- c("check", "observed", "model", "p.value", "measure", "finding")
  if (!identical(names(x), columns) || nrow(x) == 0) {
    return(NextMethod())
  }
  figures <- mapply(function(...) amount(c(...), 3), x$observed, x$model)
  failed <- !is.na(x$finding)
  p_value <- ifelse(is.na(x$p.value), "", p_figure(x$p.value))
  numbers <- rbind(columns[2:4], cbind(t(figures), p_value))
  numbers <- lapply(unname(asplit(numbers, 2)), format, justify = "right")
  writeLines(paste(
    format(c("check", x$check)), do.call(paste, numbers),
    c(" ", ifelse(failed, "*", " ")), c("measure", x$measure)
  ))
  if (!any(failed)) {
    cat("\nNo check fails at the 5% level.\n")
  }
  print_notes(paste0(capitalize(x$check), ". ", x$finding)[failed])
  invisible(x)
}

#' @rdname diagnose
#' @param object,x The result of `diagnose()`.
#' @export
autoplot.auction_diagnosis <- function(object, ...) {
  check_no_dots(...)
  panels <- attr(object, "panels")
  panels <- panels[intersect(names(panels), object$check)]
  refuse_if(length(panels) == 0, environment(),
    "{.arg object} has no check to draw."
  )
  titles <- vapply(panels, `[[`, "", "title")
  failed <- names(panels) %in% object$check[!is.na(object$finding)]
  titles[failed] <- paste0(titles[failed], " *")
  table <- do.call(rbind, unname(Map(function(panel, check, title) {
    cbind(check = check, .panel = factor(title, titles), panel$table)
  }, panels, names(panels), titles)))
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    ggplot2::geom_point(ggplot2::aes(y = .data$observed, fill = "Observed"),
      shape = 21, stroke = 0, size = 2
    ) +
    ggplot2::geom_line(ggplot2::aes(y = .data$model, colour = "Model"),
      linewidth = 0.6
    ) +
    ggplot2::facet_wrap(".panel", scales = "free") +
    ggplot2::scale_fill_manual(NULL, values = "grey30") +
    ggplot2::scale_colour_manual(NULL, values = line_colours[1]) +
    axis_scales() +
    ggplot2::labs(
      x = NULL, y = NULL,
      caption = if (any(failed)) "* The check fails at the 5% level."
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

#' @rdname diagnose
#' @export
plot.auction_diagnosis <- function(x, ...) {
  autoplot(x, ...)
}

#' @rdname test_competition
#' @param object,x The result of `test_competition()`.
#' @param ... Must be empty.
#' @export
autoplot.competition_test <- function(object, ...) {
  check_no_dots(...)
  details <- object$details
  shown <- largest(-details$p.value, 12)
  by <- details[seq_len(match("auctions", names(details)) - 1)][-1]
  titles <- paste0(
    c(
      margin = paste0(
        "Gap between the best two ", if (object$logged) "log ", "bids"
      ),
      lead = "Rank of the winner's lead"
    )[details$test],
    if (ncol(by) > 0) paste0("\n", cell_labels(by))
  )
  table <- do.call(rbind, lapply(shown, function(i) {
    lead <- details$test[i] == "lead"
    x <- object$margins[[i]]
    bins <- histogram(x, c(0, if (lead) 1 else stats::quantile(x, 0.75)))
    cbind(
      bins, .panel = factor(titles[i], titles[shown]),
      fitted = if (lead) 1 else NA
    )
  }))
  leads <- table[!is.na(table$fitted), ]
  density_over_bars(leads, table, c("Observed", "Competitive")) +
    panel_facets(".panel", scales = "free") +
    ggplot2::labs(x = NULL, caption = paste0(
      "Under competition, the bars for gaps fall from the left or are level.\n",
      "The widest quarter of the gaps are off the scale.",
      if (length(shown) < nrow(details)) "\nShowing the 12 smallest p-values."
    ))
}

#' @rdname test_competition
#' @export
plot.competition_test <- function(x, ...) {
  autoplot(x, ...)
}
