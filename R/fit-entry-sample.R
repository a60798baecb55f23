# The auctions that entry is estimated from: all of a fit's data, with those
# that drew one bid or none.

# Each auction has its first input `row`, the effect `shift` of its covariates,
# and the bidders of each group who `entered`. Auctions of one `kind` share a
# row of `potential` bidders and of the covariates `x` of the entry cost. No
# auction with under the `fewest` bidders is on record. `lone_bids` are
# homogenized. `columns` and `model` read those from new auctions.
# Potential bidders may be `constants`. So many rows with no bid are `idle`.
entry_sample <- function(fit, potential, cost, call) {
  sample <- fit$sample
  sample$data <- sample$data %||% list2DF(nrow = length(sample$bid))
  rows <- setdiff(which(!is.na(sample$auction)), sample$outside)
  row <- rows[!duplicated(sample$auction[rows])]
  auction <- match(sample$auction[rows], sample$auction[row])
  bids <- rows[!is.na(sample$bid[rows])]
  best <- bids[order(-type_sign(fit$type) * sample$bid[bids])]
  best <- best[match(sample$auction[row], sample$auction[best])]
  entered <- entered_counts(fit, row, best, call)
  potential <- potential_specs(fit, potential, call)
  firms <- potential_counts(potential, sample, rows, call)
  firms <- firms[!duplicated(auction), , drop = FALSE]
  check_entrants(entered, firms, sample, row, call)
  costs <- cost_design(sample, cost, rows, row, call)
  kind <- label_rows(c(asplit(firms, 2), asplit(costs$x, 2)))
  kind <- match(kind, unique(kind))
  shift <- unfitted_shifts(sample, row, call)
  lone <- apply_shift(sample$bid[best], -shift, sample$logged)
  size <- rowSums(entered)
  list(
    row = row, shift = shift, entered = entered, kind = kind,
    potential = firms[!duplicated(kind), , drop = FALSE],
    x = costs$x[!duplicated(kind), , drop = FALSE], model = costs$model,
    fewest = min(size, 2), lone_bids = lone[size == 1 & !is.na(lone)],
    idle = sum(is.na(sample$bid[rows]) & size[auction] > 0) * !sample$stated,
    columns = with_scopes(sample["data"], Filter(rlang::is_formula, potential))[
      c("specs", "scopes")
    ],
    constants = lapply(potential, function(x) if (is_number(x)) x)
  )
}

# The bidders of each group in the auctions whose first rows are `row`, and
# whose `best` bids are in those rows, if they have any.
entered_counts <- function(fit, row, best, call) {
  sample <- fit$sample
  counts <- if (has_mixes(fit)) {
    sample$mixes$counts[as.integer(sample$mixes$row[row]), , drop = FALSE]
  } else {
    cbind(sample$bidders[pmin(row, length(sample$bidders))])
  }
  counts[is.na(best) & (!sample$stated | is.na(counts[, 1])), ] <- 0
  for (lost in row[is.na(rowSums(counts))]) {
    refuse(call,
      "The bidders in the auction of {name_rows(sample, lost)} are not all
       known.",
      i = "Fill them in, or leave the auction out with {.arg subset}."
    )
  }
  unname(counts + 0)
}

# `potential` as a list with an entry for each group.
potential_specs <- function(fit, potential, call) {
  groups <- group_names(fit)
  if (is.null(groups)) {
    listed <- is.list(potential) && length(potential) == 1
    return(list(potential = if (listed) potential[[1]] else potential))
  }
  named <- !rlang::is_formula(potential) && has_distinct_names(potential)
  refuse_if(!named || !setequal(names(potential), groups), call,
    "{.arg potential} must have an entry for each group, such as
     {.code c({paste0(groups, ' = ~', c('a', 'b'), collapse = ', ')})}."
  )
  as.list(potential)[groups]
}

# A column for each of those `specs`, with a row for each of the input `rows`.
potential_counts <- function(specs, sample, rows, call) {
  size <- length(sample$bid)
  columns <- lapply(specs, function(spec) {
    column <- number_column(spec, "potential", sample$data, size, call)[rows]
    check_potential(column, sample, rows, call)
    column
  })
  named <- stats::setNames(columns, rep("potential", length(columns)))
  check_shared(named, sample, rows, call)
  unname(do.call(cbind, columns) + 0)
}

check_potential <- function(counts, sample, rows, call) {
  wrong <- which(!counts %in% 0:max_mix_size)
  refuse_if(length(wrong) > 0, call,
    "{.arg potential} must be a whole number from 0 to {max_mix_size} in every
     auction.",
    x = "It is {counts[wrong[1]]} in {name_rows(sample, rows[wrong[1]])}."
  )
}

check_entrants <- function(entered, firms, sample, row, call) {
  over <- row[rowSums(entered > firms) > 0]
  refuse_if(length(over) > 0, call,
    "{count_of(length(over), 'auction')} had more bidders than
     {.arg potential} bidders.",
    x = "See {name_rows(sample, utils::head(over, 5))}.",
    i = "Correct the counts, or leave those auctions out with {.arg subset}."
  )
  refuse_if(any(colSums(entered) == colSums(firms)), call,
    "Every potential bidder{if (ncol(firms) > 1) ' of one group'} entered, so
     the data say nothing about entry costs.",
    i = "The fit's data must have a row for each bid, and none for a firm that
         stayed out."
  )
}

# The covariates `x` of the entry `cost` in each auction's first `row`, centred
# and scaled after a constant, and the `model` that computes them.
cost_design <- function(sample, cost, rows, row, call) {
  if (!rlang::is_formula(cost, lhs = FALSE) ||
        any(c(".", "|", "offset") %in% all.names(cost))) {
    expected <- "a one-sided formula with no dot, bar or offset"
    stop_argument(cost, expected, "cost", call)
  }
  if (length(all.vars(cost)) == 0) {
    return(list(x = matrix(1, length(row))))
  }
  ignored <- setdiff(seq_along(sample$bid), rows)
  frame <- covariate_frame(stats::terms(cost), sample, ignored, call)
  check_covariate_scales(frame, ignored, call)
  model <- spread_model(sample, frame, call, "cost")
  x <- other_design(take_rows(frame, row), model)$x
  for (lost in row[!stats::complete.cases(x)]) {
    refuse(call,
      "A covariate of {.arg cost} is missing in {name_rows(sample, lost)}, or
       has a level that no auction with rival bids has.",
      i = "Fill it in, or leave its auction out with {.arg subset}."
    )
  }
  x <- scale(x)
  model[c("mean", "sd")] <- attributes(x)[c("scaled:center", "scaled:scale")]
  x <- unname(cbind(1, x))
  refuse_if(anyNA(x) || qr(x)$rank < ncol(x), call,
    "The covariates of {.arg cost} must vary, and must not repeat each other."
  )
  list(x = x, model = model)
}

# The effect of the covariates in some input `rows`, whether or not they were
# fitted. It is NA where that is unknown.
unfitted_shifts <- function(sample, rows, call) {
  record <- sample$homogenization
  if (is.null(record)) {
    return(numeric(length(rows)))
  }
  shift <- record$shift[rows]
  others <- which(is.na(shift))
  if (length(others) > 0) {
    terms <- attr(record$frame, "terms")
    environment(terms) <- scope_env(record, user_env(call))
    ignored <- setdiff(seq_along(sample$bid), c(used_rows(sample), rows))
    frame <- covariate_frame(terms, sample, ignored, call)
    design <- other_design(take_rows(frame, rows[others]), record)
    shift[others] <- new_shift(record, design, 1L)
  }
  replace(shift, !is.finite(shift), NA)
}
