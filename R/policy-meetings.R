# Which bidders a counterfactual is about, and whether that is too much to ask.

# The sets of cells whose bidders meet. Each has its `keys`, `rows`, `auctions`
# and `by` label; the `counts` of bidders to ask about; and the cells that are
# the `sources` of their values.
policy_meetings <- function(question, cells) {
  fit <- question$fit
  asked <- length(question$counts) > 0
  ignore <- setdiff(unshared_keys(fit), c("bidders", if (!asked) "mix"))
  newdata <- question[["newdata"]]
  targets <- cell_targets(fit, newdata, question$call, cells, ignore)
  by <- cell_sets(fit)
  auctions <- auctions_by_cell(fit)
  pooled <- asked && is_pooled(fit)
  mix_id <- if (pooled) by else cell_mixes(fit$sample)
  cells <- vapply(targets, `[[`, 1L, "cell")
  lapply(unname(split(targets, mix_id[cells])), function(targets) {
    own <- vapply(targets, `[[`, 1L, "cell")
    rows <- if (is.null(newdata)) list(NULL) else targets[[1]]$rows
    c(meeting_of(fit, own, question, by), list(
      rows = rows, auctions = sum(auctions[own]), by = by[own[1]]
    ))
  })
}

# The rest of that, for the cells `own`. `by` labels all cells.
meeting_of <- function(fit, own, question, by) {
  UseMethod("meeting_of", fit$assumptions)
}

#' @export
meeting_of.symmetric <- function(fit, own, question, by) {
  keys <- lapply(fit$sample$keys, `[`, own[1])
  counts <- question$counts
  pooled <- length(counts) > 0 && is_pooled(fit)
  list(
    keys = replace(keys, "bidders"[pooled], NA_integer_),
    counts = if (length(counts) > 0) counts else list(keys$bidders),
    sources = if (pooled) intersect(fit$representatives, own) else own
  )
}

#' @export
meeting_of.groups <- function(fit, own, question, by) {
  keys <- lapply(fit$sample$keys, `[`, own[1])
  asked <- length(question$counts) > 0
  counts <- question$counts
  if (!asked) {
    counts <- list(fit$sample$mixes$counts[keys$mix, ])
  }
  sources <- seq_along(fit$curves)
  # One curve of a likelihood has the values of all groups.
  whole <- is_likelihood(fit)
  if (!whole || asked) {
    sources[unlist(fit$pools)] <- rep(fit$representatives, lengths(fit$pools))
  }
  known <- c(own, if (is_pooled(fit)) which(by == by[own[1]]))
  groups <- group_numbers(fit)[known]
  from <- sources[known][match(seq_along(question$groups), groups)]
  bidding <- Reduce(pmax, counts) + pmax(question$add, 0) > 0
  for (group in question$groups[is.na(from) & bidding]) {
    refuse(question$call,
      "No bids of group {.val {group}} were fitted with
       {name_cells(fit, own[1])}.",
      i = if (!is_pooled(fit)) "Use {.fn pool_bidders}."
    )
  }
  # Any source will do for a group that does not bid.
  from[is.na(from)] <- sources[own[1]]
  list(
    keys = keys[names(keys) != "group"], counts = counts,
    sources = if (whole) sources[own[1]] else from, grouped = TRUE,
    centred = asked
  )
}

# Refuses a question that is too large, before any of its work is done.
check_policy_size <- function(question, meetings, points) {
  call <- question$call
  limit <- function(...) check_limit(..., call = call)
  size <- function(name) as.double(lengths(lapply(meetings, `[[`, name)))
  each <- size("rows") * size("counts")
  by <- vapply(meetings, `[[`, 1, "by")
  units <- if (question$average) sum(tapply(each, by, max)) else sum(each)
  apart <- question$by_group || question$detailed && !is.null(question[["at"]])
  entities <- if (apart) length(entity_names(question)) else 1
  settings <- length(question$settings)
  check_answers(points * entities * settings, units, question$request, call)
  limit(points * sum(each), max_estimates, "estimates to compute")
  counts <- unlist(lapply(meetings, `[[`, "counts"), recursive = FALSE)
  bidders <- vapply(counts, function(x) sum(pmax(x + question$add, 0)), 1)
  refuse_if(anyNA(bidders) && (!question$exact || any(question$add != 0)), call,
    "These bidders do not know how many they are. Give {.arg n_bidders}."
  )
  if (!question$exact) {
    reserves <- if (is.null(question[["at"]])) points else 1
    tables <- sum(size("rows") * size("sources")) * length(type_ranks)
    limit(sum(each), 1e4, "mixes times rows of `newdata`")
    limit(max(bidders), max_mix_size, "bidders in an auction")
    limit(sum(each) * reserves * settings, 1e6, "equilibria to solve")
    if (identical(question$request$interval, "bootstrap")) {
      limit(tables * question$reps, 2e8, "tabulated values times `reps`")
    }
  }
}
