# Which groups a display shows, when there are too many for all.

# The positions of the `most` largest of `size`, in their own order.
largest <- function(size, most) {
  sort(utils::head(order(-size), most))
}

# `fit` with the groups `asked` that fill at most `most` panels, and a `caption`
# if some are left out. The `keys` tell panels apart. Where intervals are
# `wanted`, panels that can have them come first.
with_panels <- function(fit, keys, most, wanted = FALSE, noun = "panels") {
  if (length(keys) == 0) {
    return(fit)
  }
  panel <- label_rows(fit$sample$keys[keys])
  panel <- match(panel, unique(panel))
  if (max(panel) <= most) {
    return(fit)
  }
  size <- c(rowsum(per_group(fit, count_bids), panel))
  able <- if (wanted) c(tapply(has_intervals(fit), panel, any)) else TRUE
  shown <- largest(size + able * max(size), most)
  fit$asked <- which(panel %in% shown)
  fit$caption <- if (identical(shown, largest(size, most))) {
    showing(most, length(size), noun)
  } else {
    paste0(
      "Showing ", most, " of ", big(length(size)), " ", noun,
      ": those with intervals first, then those with the most bids."
    )
  }
  fit
}

showing <- function(shown, total, noun) {
  paste0(
    "Showing the ", shown, " ", noun, " with the most bids, of ", big(total),
    "."
  )
}

has_intervals <- function(fit) {
  units_behind(fit, resampling_units(fit$sample)) >= least_units
}

# The rows of `table` that are about the groups asked for.
asked_rows <- function(table, fit) {
  if (is.null(table) || is.null(fit$asked)) {
    return(table)
  }
  keys <- fit$sample$keys[fit$asked, , drop = FALSE]
  table[!is.na(match_groups(table, keys)), ]
}

# The row of `keys` for each row of `table`, by the columns that both have. A
# pool leaves some blank.
match_groups <- function(table, keys) {
  columns <- intersect(names(keys), names(table))
  columns <- Filter(function(name) !all(is.na(table[[name]])), columns)
  label <- function(x) {
    do.call(paste, c(list(character(nrow(x))), unname(x[columns]), sep = "\r"))
  }
  match(label(table), label(keys))
}

# `plot` with more lines in its caption.
add_caption <- function(plot, lines) {
  if (length(lines) == 0) {
    return(plot)
  }
  lines <- c(lines, plot$labels$caption)
  plot + ggplot2::labs(caption = paste(lines, collapse = "\n"))
}
