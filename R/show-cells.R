# Which cells a display shows, when there are too many for all.

# The positions of the `most` largest of `size`, in their own order.
largest <- function(size, most) {
  sort(utils::head(order(-size), most))
}

# The `cells` that fill at most `most` panels, and a `caption` if some are left
# out. The `keys` tell panels apart. Where intervals are `wanted`, panels that
# can have them come first.
largest_panels <- function(fit, keys, most, wanted = FALSE, noun = "panels") {
  all <- fit$sample$keys
  panel <- set_numbers(key_sets(all, setdiff(names(all), keys)))
  if (max(panel) <= most) {
    return(list(cells = seq_along(panel)))
  }
  size <- c(rowsum(per_cell(fit, count_bids), panel))
  able <- if (wanted) c(tapply(has_intervals(fit), panel, any)) else TRUE
  shown <- largest(size + able * max(size), most)
  caption <- if (identical(shown, largest(size, most))) {
    showing(most, length(size), noun)
  } else {
    paste0(
      "Showing ", most, " of ", big(length(size)), " ", noun,
      ": those with intervals first, then those with the most bids."
    )
  }
  list(cells = which(panel %in% shown), caption = caption)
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

# The row of `keys` for each row of `table`, by the columns that both have. A
# pool leaves some blank.
match_cells <- function(table, keys) {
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
