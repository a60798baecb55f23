#' Compare several fits of the same data
#'
#' Gives the quantiles, distribution function, density or bid function of
#' several fits, in one table or one plot.
#'
#' @param ... Two or more fits, or one list of them.
#'   Their names label them; unnamed ones go by their class. For `plot()` and
#'   `print()`, unused.
#' @param what A string: `"quantile"`, `"cdf"`, `"density"` or `"bid"`.
#' @param at A numeric vector of up to 100 million points: quantile levels for
#'   `"quantile"`, and values otherwise. `NULL` gives a grid.
#' @param smooth `TRUE` for smoothed estimates: one flag for all fits, or one
#'   for each.
#' @param object,x The result of `compare_fits()`.
#' @inheritParams value_quantile
#' @return A data frame of class `auction_comparison`, with a column `fit` and
#'   then those of [value_quantile()] or its relative. It prints with the fits
#'   side by side. `plot()` returns a ggplot object with a panel for each number
#'   of bidders and `by` group. If those are many, the printout and the plot
#'   show the ones with the most bids, and say so. `as.data.frame()` has them
#'   all.
#' @examples
#' set.seed(1)
#' bids <- simulate_auctions(500, bidders = 4)$bid
#' fits <- list(fpa_iq(bids, bidders = 4), fpa_gpv(bids, bidders = 4))
#' compare_fits(fits, at = c(0.25, 0.5, 0.75))
#' plot(compare_fits(fits, what = "density"))
#' @export
compare_fits <- function(..., what = c("quantile", "cdf", "density", "bid"),
                         at = NULL, smooth = FALSE, newdata = NULL,
                         level = NULL, reps = 999) {
  call <- environment()
  what <- rlang::arg_match(what)
  fits <- named_fits(list(...), call)
  if (!length(smooth) %in% c(1, length(fits))) {
    stop_argument(smooth, "one flag, or one for each fit", "smooth", call)
  }
  check_length(at, max_estimates)
  at <- at %||% if (what == "quantile") {
    1:19 / 20
  } else {
    value_grid(fits[[1]], newdata, call)
  }
  request <- interval_request(level, "auto", reps, FALSE, call)
  tables <- Map(function(fit, name, smooth) {
    check_flag(smooth, call = call)
    smoothing <- smoothing_request(
      fit, smooth || what == "density", NULL, NULL, call
    )
    table <- suppressMessages(
      ask(fit, what, at, smoothing, newdata, call, request), "iqauction_note"
    )
    cbind(fit = factor(name, names(fits)), table)
  }, fits, names(fits), smooth)
  axes <- c(
    if (is.null(newdata)) {
      c(axis_title(fits[[1]]), axis_title(fits[[1]], "bid"))
    } else {
      capitalize(c(value_word(fits[[1]]), "bid"))
    },
    "Quantile level", "Cumulative probability", "Density"
  )
  structure(
    bind_unlike(unname(tables)),
    class = c("auction_comparison", "data.frame"),
    sizes = cbind(
      fits[[1]]$sample$keys,
      .size = per_cell(fits[[1]], count_bids)
    ),
    labels = if (length(key_labels(fits[[1]]$sample)) > 0) {
      key_labels(fits[[1]]$sample)
    },
    centred = names(Filter(has_heterogeneity, fits)),
    axes = axes[switch(what, quantile = c(3, 1), cdf = c(1, 4),
                       density = c(1, 5), bid = 1:2)]
  )
}

# A fit that lacks another's key, such as a `by` column, has NA for it.
bind_unlike <- function(tables) {
  columns <- names(tables[[1]])
  answers <- columns[-seq_len(match("estimate", columns) - 2)]
  columns <- c(setdiff(unlist(lapply(tables, names)), answers), answers)
  do.call(rbind, lapply(tables, function(table) {
    table[setdiff(columns, names(table))] <- NA
    table[columns]
  }))
}

named_fits <- function(fits, call) {
  if (length(fits) == 1 && rlang::is_bare_list(fits[[1]])) {
    fits <- fits[[1]]
  }
  if (length(fits) < 2) {
    refuse(call, "Give two or more fits to compare.")
  }
  names <- rlang::names2(fits)
  for (i in seq_along(fits)) {
    arg <- if (names[i] == "") paste0("..", i) else names[i]
    fits[[i]] <- open_fit(fits[[i]], arg, call)
    # Games have no `type` that compares with an auction's.
    formats <- lapply(fits[c(1, i)], function(fit) fit$assumptions$format)
    if (all(formats == "first_price") && fits[[i]]$type != fits[[1]]$type) {
      refuse(call,
        "All fits must have the same {.arg type}, but {.arg {arg}} differs from
         the first."
      )
    }
  }
  classes <- vapply(fits, function(fit) class(fit)[1], character(1))
  stats::setNames(fits, make.unique(ifelse(names == "", classes, names), " "))
}

# The columns that say what a row of a comparison is about.
comparison_labels <- function(x) {
  setdiff(names(x)[seq_len(match("estimate", names(x)) - 1)], "fit")
}

# A fit with heterogeneity describes one kind of auction, and the others all.
centre_caption <- function(x) {
  fits <- intersect(attr(x, "centred"), x$fit)
  if (length(fits) > 0) {
    paste0(toString(fits), ": for ", at_centre)
  }
}

# The rows of a comparison in its `most` largest cells, and a `caption` if
# there are others. A cell that the first fit lacks, such as a pool, is kept.
largest_compared <- function(x, most) {
  table <- as.data.frame(x)
  keys <- table[utils::head(comparison_labels(table), -1)]
  label <- do.call(paste, c(list(character(nrow(table))), unname(keys)))
  first <- which(!duplicated(label))
  if (length(first) <= most) {
    return(list(table = table))
  }
  sizes <- attr(x, "sizes") %||% data.frame(.size = 1)
  size <- sizes$.size[match_cells(keys[first, , drop = FALSE], sizes)]
  shown <- first[largest(replace(size, is.na(size), Inf), most)]
  list(
    table = table[label %in% label[shown], ],
    caption = showing(most, length(first), if (most == 1) "group" else "groups")
  )
}

#' @rdname compare_fits
#' @export
print.auction_comparison <- function(x, ...) {
  if (!all(c("fit", "estimate") %in% names(x)) || nrow(x) == 0) {
    return(NextMethod())
  }
  rows <- unique(as.data.frame(x)[comparison_labels(x)])
  each <- length(unique(rows[[ncol(rows)]]))
  most <- if (nrow(rows) > 120) max(60 %/% each, 1) else Inf
  shown <- largest_compared(x, most)
  table <- with_labels(shown$table, attr(x, "labels"))
  slots <- amount(c(table$estimate, table$conf.low, table$conf.high))
  slots <- matrix(slots, nrow(table))
  if (ncol(slots) == 3) {
    slots <- paste0(slots[, 1], " [", slots[, 2], ", ", slots[, 3], "]")
  }
  labels <- table[comparison_labels(table)]
  key <- do.call(paste, unname(labels))
  wide <- labels[!duplicated(key), , drop = FALSE]
  for (fit in unique(as.character(table$fit))) {
    own <- which(table$fit == fit)
    wide[[fit]] <- slots[own[match(unique(key), key[own])]]
  }
  print(wide, row.names = FALSE, na.print = "")
  if (!is.null(shown$caption)) {
    print_header(paste(shown$caption, "`as.data.frame()` has them all."))
  }
  print_header(centre_caption(x))
  invisible(x)
}

#' @rdname compare_fits
#' @export
autoplot.auction_comparison <- function(object, ...) {
  check_no_dots(...)
  shown <- largest_compared(object, 12)
  table <- with_labels(shown$table, attr(object, "labels"))
  labels <- comparison_labels(table)
  keys <- table[labels[-length(labels)]]
  panel <- cell_labels(stats::setNames(keys, sub("^[.]", "", names(keys))))
  table$.panel <- factor(panel, unique(panel))
  axes <- attr(object, "axes")
  table <- table[!is.na(table$estimate), ]
  plot <- ggplot2::ggplot(table, ggplot2::aes(
    .data[[last(labels)]], .data$estimate,
    colour = .data$fit, linetype = .data$fit
  )) +
    (if (!is.null(table$conf.low)) {
      band_layer(table[!is.na(table$conf.low), ], FALSE, "fit")
    }) +
    ggplot2::geom_line(linewidth = 0.6) +
    panel_facets(".panel") +
    line_scales(nlevels(table$fit), "Fit") +
    axis_scales() +
    ggplot2::labs(x = axes[1], y = axes[2], caption = shown$caption) +
    plot_theme()
  add_caption(plot, centre_caption(object))
}

#' @rdname compare_fits
#' @export
plot.auction_comparison <- function(x, ...) {
  autoplot(x, ...)
}
