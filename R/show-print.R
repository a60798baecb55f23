#' @export
print.auction_fit <- function(x, ...) {
  most <- 10
  fit <- x
  x <- labelled_fit(open_fit(x))
  print_header(fit_header(x))
  joint <- isTRUE(x$sample$mixes$joint)
  table <- if (joint) {
    group_overview(x)
  } else {
    cell_overview(x, largest(per_cell(x, count_bids), most))
  }
  cat("\n")
  print(table, row.names = FALSE)
  if (!joint && length(x$curves) > most) {
    rest <- count_of(length(x$curves) - most, "more group")
    cat(" ... and ", rest, ", none larger\n", sep = "")
  }
  if (!is.null(x$sample$reserve) || lists_best(x)) {
    cat(record_word(x, "medians"))
  }
  print_notes(c(printed_notes(x), dependence_note(x)))
  invisible(fit)
}

fit_header <- function(fit) {
  size <- count_of(stats::nobs(fit), bid_word(fit))
  if (!is.null(fit$sample$auction) && counts_bidders(fit)) {
    size <- paste(size, "in", count_of(count_auctions(fit), "auction"))
  }
  setting <- fit$words$setting %||%
    paste(chartr("_", "-", fit$assumptions$format), setting_word(fit))
  c(
    paste0(fit$method, " fit, ", setting, ": ", size),
    homogenization_header(fit),
    if (!is.null(fit$sample$design)) {
      paste0(
        "Conditional on ", some_of(names(fit$sample$design$frame), 4),
        "; shown for each group's reference auction"
      )
    },
    rules_header(fit)
  )
}

count_auctions <- function(fit) {
  label <- fit$sample$auction
  if (is.null(label)) {
    return(NA_integer_)
  }
  sum(tabulate(some_rows(label, used_rows(fit$sample))) > 0)
}

# Each cell's size and its medians on the homogenized scale.
cell_overview <- function(fit, cells) {
  curves <- fit$curves[cells]
  middle <- function(f) {
    vapply(curves, function(curve) {
      # The middle bid, or the middle two.
      shares <- 0.5 + c(-0.25, 0.25) / count_kept(curve)
      mean(f(curve, kept_ranks(curve, shares)))
    }, numeric(1))
  }
  medians <- c(middle(bid_quantile), middle(curve_quantile))
  if (is_joint(fit) || lists_best(fit)) {
    medians <- joint_medians(fit, cells)
  }
  text <- amount(medians)
  table <- take_rows(fit$sample$keys, cells)
  table$bidders <- if (counts_bidders(fit)) bidder_labels(table$bidders)
  table[[paste0(bid_word(fit), "s")]] <- big(vapply(curves, count_bids, 1))
  table[[paste("median", bid_word(fit))]] <- text[seq_along(cells)]
  table[[paste("median", value_word(fit))]] <- text[-seq_along(cells)]
  for (name in intersect(c("bandwidth", "divergence"), names(fit))) {
    table[[name]] <- amount(fit[[name]][cells], 3)
  }
  clipped <- vapply(curves, function(x) sum(count_clipped(x)), numeric(1))
  if (any(clipped > 0)) {
    table$clipped <- big(clipped)
  }
  table
}

# The median bids of `cells` and then their values, which are not those of one
# curve if reserves differ. A price goes with the median of all bidders.
joint_medians <- function(fit, cells) {
  middle <- function(x) {
    vapply(split_cells(x, fit$sample)[cells], stats::median, 1, na.rm = TRUE)
  }
  c(middle(homogenized_bids(fit$sample)), if (is_ascending(fit)) {
    vapply(fit$curves[cells], curve_quantile, 1, 0.5)
  } else {
    middle(bid_values(fit, NULL)$.value_homogenized)
  })
}

# The same for each group, if all mixes were fitted together.
group_overview <- function(fit) {
  bids <- split_cells(homogenized_bids(fit$sample), fit$sample)
  bids <- lapply(fit$pools, function(pool) unlist(bids[pool]))
  values <- vapply(fit$curves[fit$representatives], curve_quantile, 1, 0.5)
  text <- amount(c(vapply(bids, stats::median, 1), values))
  table <- group_keys(fit)
  table$mixes <- lengths(fit$pools)
  table$bids <- big(lengths(bids))
  table[["median bid"]] <- text[seq_along(bids)]
  table[[paste("median", value_word(fit))]] <- text[-seq_along(bids)]
  table
}

print_header <- function(lines) {
  writeLines(strwrap(lines, getOption("width"), exdent = 2))
}

print_notes <- function(notes) {
  if (length(notes) > 0) {
    cat("\n")
    writeLines(strwrap(paste("*", notes), getOption("width"), exdent = 2))
  }
}
