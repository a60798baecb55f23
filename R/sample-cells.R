# Bids that are fitted together: those with one bidder count and one value of
# each `by` column.

by_columns <- function(input, by, call) {
  if (is.null(by)) {
    return(list())
  }
  rows <- length(input$bid)
  columns <- resolve_columns(by, "by", input$data, rows, call, id = TRUE)
  names(columns) <- sub("^[.]by$", "by", names(columns))
  taken <- c(
    "bidders", "prob", "at", "estimate", "std.error", "conf.low", "conf.high",
    "term", "n", "variable", "mean", "sd", "median", "mix"
  )
  clash <- intersect(names(columns), taken)
  refuse_if(length(clash) > 0, call,
    "{.arg by} can't be a column named {.code {clash[1]}}, which results
     use for something else.",
    i = "Rename the column. Bidder counts need no {.arg by}."
  )
  columns
}

# Named `columns` of one length as a data frame, with none of the usual checks.
new_frame <- function(columns) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame",
    row.names = .set_row_names(length(columns[[1]]))
  )
  columns
}

# `keys` has a row for each cell, in order; `cell` is each row's cell, or NA
# for the rows `ignored`. With one cell that has every row, `cell` is NULL,
# which spares the largest inputs a second vector.
form_cells <- function(bidders, by, n, ignored) {
  if (length(bidders) == 1 && length(by) + length(ignored) == 0) {
    return(list(keys = new_frame(list(bidders = bidders)), cell = NULL))
  }
  if (length(bidders) == 1) {
    bidders <- rep(bidders, n)
  }
  label <- if (length(by) > 0) label_rows(c(list(bidders), by)) else bidders
  if (length(ignored) > 0) {
    label[ignored] <- NA
  }
  present <- which(tabulate(label) > 0)
  keys <- list(bidders = present)
  if (length(by) > 0) {
    keys <- lapply(c(list(bidders = bidders), by), `[`, match(present, label))
    order <- do.call(order, c(unname(keys), method = "radix"))
    keys <- lapply(keys, `[`, order)
    present <- present[order]
  }
  number <- rep(NA_integer_, max(present))
  number[present] <- seq_along(present)
  list(keys = new_frame(keys), cell = number[label])
}

row_cells <- function(sample) {
  sample$cell %||% rep(1L, length(sample$bid))
}

used_rows <- function(sample) {
  if (anyNA(sample$cell)) {
    return(which(!is.na(sample$cell)))
  }
  seq_along(sample$bid)
}

# `x`, which has an entry a row, as a list with a vector for each cell.
split_cells <- function(x, sample) {
  if (is.null(sample$cell)) {
    return(list(x))
  }
  if (is.double(x) && is.null(attributes(x))) {
    return(cpp_split(x, sample$cell, nrow(sample$keys)))
  }
  levels <- as.character(seq_len(nrow(sample$keys)))
  unname(split(x, structure(sample$cell, levels = levels, class = "factor")))
}

# Which cells have no two different bids, beyond the rounding of a regression.
flat_cells <- function(sample, bids) {
  ends <- if (is.null(sample$cell)) {
    rbind(cpp_extent(bids))
  } else {
    cpp_group_ranges(bids, sample$cell, nrow(sample$keys))
  }
  rounding <- if (is.null(sample$homogenization)) 0 else 1e-12
  which(ends[, 2] - ends[, 1] <= rounding * pmax.int(ends[, 2], -ends[, 1]))
}

# "3 bidders" or "3 bidders, region = north", for each row of `keys`.
cell_labels <- function(keys) {
  # A mix says how many bidders there are.
  mixed <- identical(names(keys)[1:2], c("bidders", "mix"))
  shown <- setdiff(names(keys), if (mixed) "bidders")
  parts <- lapply(shown, function(name) {
    if (name == "mix" && mixed) {
      mix_labels(keys$mix)
    } else if (name == "bidders") {
      paste(bidder_labels(keys[[name]]), "bidders", recycle0 = TRUE)
    } else {
      paste(name, "=", keys[[name]], recycle0 = TRUE)
    }
  })
  do.call(paste, c(parts, sep = ", "))
}

# A cell that covers every number of bidders has NA for it.
bidder_labels <- function(bidders) {
  ifelse(is.na(bidders), "any", as.character(bidders))
}

mix_labels <- function(mix) {
  ifelse(is.na(mix), "any mix", mix)
}

# The rows `among` of `keys`, in sets that differ in the keys `across` alone.
key_sets <- function(keys, across, among = seq_len(nrow(keys))) {
  fixed <- lapply(keys[setdiff(names(keys), across)], function(x) match(x, x))
  label <- label_rows(c(list(integer(nrow(keys))), fixed))[among]
  unname(split(among, factor(label, unique(label))))
}

# The number of the set that each row is in.
set_numbers <- function(sets) {
  rep(seq_along(sets), lengths(sets))[order(unlist(sets))]
}

# The keys that do not come from `by`, for each model of the bidders.
model_keys <- list(
  symmetric = "bidders", groups = c("bidders", "mix", "group"),
  named = "bidders"
)

unshared_keys <- function(fit) {
  model_keys[[fit$assumptions$bidders]]
}

# The keys that say whom a bidder faces.
rival_keys <- function(fit) {
  setdiff(unshared_keys(fit), "group")
}

# For each row of `columns`, the first row of `keys` that it equals.
match_keys <- function(columns, keys) {
  both <- Map(function(known, new) {
    c(match_values(known, known), match_values(new, known))
  }, keys[names(columns)], columns)
  label <- label_rows(both)
  known <- seq_len(nrow(keys))
  match(label[-known], label[known])
}

# match() across types: values that read alike are equal, failing an exact one.
match_values <- function(x, known) {
  found <- index_values(x)
  place <- match(as.character(found$distinct), as.character(known))
  if (is.double(known) && identical(class(x), class(known))) {
    exact <- match(unclass(found$distinct), unclass(known))
    place <- ifelse(is.na(exact), place, exact)
  }
  place[found$index]
}

# For each row of `keys`, those of the `n` rows of `columns` that agree with it.
# They may have only some of the keys.
rows_of_keys <- function(columns, keys, n) {
  if (length(columns) == 0) {
    return(rep(list(seq_len(n)), nrow(keys)))
  }
  cell <- match_keys(columns, keys)
  rows <- split_cells(seq_len(n), list(cell = cell, keys = keys))
  rows[match_keys(keys[names(columns)], keys)]
}

# The `cells` and `keys` of a summary's columns: each cell, then each
# group over all mixes, then the total.
summary_sets <- function(fit) {
  keys <- fit$sample$keys
  all <- seq_len(nrow(keys))
  groups <- if (has_mixes(fit)) key_sets(keys, rival_keys(fit))
  groups <- if (length(groups) < length(all)) groups
  keys <- take_rows(keys, c(all, vapply(groups, `[`, 1L, 1), NA))
  keys[-all, rival_keys(fit)] <- NA
  list(cells = c(as.list(all), groups, list(all)), keys = keys)
}

# The fewest auctions from which a cell gets intervals, or weight in a pool.
least_units <- 10

# The number of each cell's `by` group.
cell_sets <- function(fit) {
  set_numbers(key_sets(fit$sample$keys, unshared_keys(fit)))
}
