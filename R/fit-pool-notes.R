# What a pool assumes, and which auctions it rests on.

#' @export
own_notes.pooled_fit <- function(fit) { # nolint: object_name_linter.
  list(remark(one_distribution_note), note(pool_notes))
}

one_distribution_note <- function(fit) {
  words <- pool_words(fit)
  paste0(
    "All ", words[["pooled"]], " share one ", value_word(fit), " distribution",
    words[["each"]], ".",
    if (is.null(fit$entry)) " This assumes that participation is exogenous."
  )
}

pool_words <- function(fit) {
  if (has_mixes(fit)) {
    c(pooled = "mixes", each = " for each group")
  } else {
    c(pooled = "bidder counts", each = "")
  }
}

pool_notes <- function(fit) {
  few <- fit$few %||% has_few_auctions(fit)
  # Where every cell is thin, none gives way to another.
  weak <- unlist(Filter(function(pool) all(few[pool]), fit$pools))
  idle <- setdiff(which(few), weak)
  c(
    if (length(idle) > 0) idle_note(fit, idle),
    if (length(weak) > 0) {
      weak_note(fit, weak)
    } else {
      thin_pool_note(fit, idle)
    }
  )
}

idle_note <- function(fit, idle) {
  used <- setdiff(seq_along(fit$curves), idle)
  size <- count_cell_auctions(fit, used)
  rest <- count_cell_auctions(fit, seq_along(fit$curves)) - size
  paste0(
    "The pool rests on the ", count_of(size, "auction"),
    if (ncol(fit$sample$keys) > 1 && length(used) > 4) {
      paste(" in", length(used), "of its", length(fit$curves), "groups")
    } else {
      paste(" with", name_cells(fit, used))
    },
    ". ",
    if (rest > 0) {
      paste("The other", big(rest), if (rest == 1) "gets" else "get")
    } else {
      "Their other bids get"
    },
    " almost no weight, because estimates from the bids of fewer than ",
    least_units, " auctions are biased."
  )
}

weak_note <- function(fit, weak) {
  whole <- length(weak) == length(fit$curves)
  paste0(
    "The pooled estimate rests on small groups",
    if (!whole) paste(" for", name_cells(fit, weak)), ". It uses all ",
    if (!whole) "their ", count_of(count_cell_auctions(fit, weak), "auction"),
    ", but none of ", if (whole) "its " else "those ",
    pool_words(fit)[["pooled"]],
    " has ", least_units, " auctions' worth of bids. Averaging does not ",
    "remove their bias, and intervals are missing or too narrow."
  )
}

thin_pool_note <- function(fit, idle) {
  size <- replace(per_cell(fit, count_kept), idle, 0)
  thin <- vapply(fit$pools, function(pool) {
    sum(size[pool] * (size[pool] < thin_cell)) > sum(size[pool]) / 2
  }, NA)
  if (any(thin)) {
    paste(
      "The pooled estimate rests on small groups. Their bias can be as large",
      "as its standard error, so intervals are too narrow."
    )
  }
}

# The auctions with a bid in any of `cells`.
count_cell_auctions <- function(fit, cells) {
  sample <- fit$sample
  if (!is.null(sample$auction)) {
    return(length(unique(sample$auction[sample$cell %in% cells])))
  }
  size <- per_cell(fit, function(curve) curve$n) / bids_per_auction(fit)
  round(sum(size[cells]))
}
