# From a fitter's shared arguments to checked, homogenized groups of bids.
#
# A sample is a list. `bid` has an entry for each input row, in the bid's own
# units; so have `auction` (labels, or NULL), `group` (see form_groups()) and
# `bidders` (unless it is one number). `left_out` counts rows by reason.

left_out_reasons <- c(
  subset = "outside `subset`",
  bid = "with a missing bid",
  no_bid = "with no bid",
  design = "with a missing auction, bidder count or `by` value",
  mix = "in auctions with a missing `group`",
  single = "in auctions with one bidder",
  covariate = "with a missing covariate",
  flat = "in groups with no two different bids",
  incomplete = "in auctions that lack a rival's bid",
  lonely = "in mixes that lack some group's bids",
  rare = "in mixes with fewer than `min_auctions` auctions"
)

auction_sample <- function(x, data, auction, bidders, homogenize, by, subset,
                           rules, call) {
  reserved <- !is.null(rules$reserve)
  input <- read_input(x, data, auction, reserved, call)
  label <- auction_labels(input, auction, call)
  by_values <- by_columns(input, by, call)
  count <- ruled_bidders(input, bidders, label, by_values, rules, call)
  mixes <- sample_mixes(input, label, by_values, rules$rivalry, call)

  out <- list(subset = rows_outside(subset, input, count, call))
  out <- leave_out(out, "bid", which_missing(input$bid))
  design <- c(list(label, if (rules$counted) count), by_values)
  out <- leave_out(out, "design", unique(unlist(lapply(design, which_missing))))
  out <- leave_out(out, "mix", which_missing(mixes$row))
  if (min(count, 2L, na.rm = TRUE) < 2) {
    out <- leave_out(out, "single", which(count == 1L))
  }
  check_bid_values(input, all_rows(out), call)

  specs <- Filter(rlang::is_formula, list(
    auction = auction, bidders = bidders, by = by, group = rules$rivalry$group
  ))
  terms <- covariate_terms(input, unlist(lapply(specs, all.vars)))
  frame <- NULL
  if (!is.null(terms)) {
    frame <- covariate_frame(terms, input$data, all_rows(out), call)
    check_covariate_scales(frame, call)
    out <- leave_out(out, "covariate", missing_inputs(frame, nrow(frame)))
  }

  sample <- input
  sample$formula <- bare_formula(input$formula)
  sample$auction <- label
  sample$bidders <- count
  sample$conditional <- homogenize == "none"
  sample$pooled <- rules$rivals == "unknown" || !rules$counted
  sample$specs <- lapply(specs, `[[`, 2)
  sample$mixes <- mixes[setdiff(names(mixes), c("columns", "group", "kind"))]
  if (reserved) {
    sample$reserve <- read_reserve(input, rules, all_rows(out), frame, call)
  }
  sample <- group_and_homogenize(
    sample, c(mixes$columns, by_values), frame, environment(terms), homogenize,
    out, call
  )
  if (rules$counted) {
    report_varying(sample, by_values)
  }
  if (reserved) {
    sample <- with_participation(sample, by_values, out$subset, call)
  }
  sample
}

group_and_homogenize <- function(sample, by, frame, env, scheme, out, call) {
  n <- length(sample$bid)
  if (length(all_rows(out)) == n) {
    stop_nothing_left(out, call)
  }
  counts <- if (sample$pooled) 1L else sample$bidders
  grouped <- c(sample, form_groups(counts, by, n, all_rows(out)))
  if (sample$pooled) {
    grouped$keys$bidders <- NA_integer_
  }
  lost <- unrivalled_rows(grouped)
  if (length(lost) > 0) {
    out[names(lost)] <- Map(c, out[names(lost)], lost)
    return(group_and_homogenize(sample, by, frame, env, scheme, out, call))
  }
  if (!is.null(frame) && scheme == "none") {
    grouped$design <- conditional_model(grouped, frame, env, call)
  } else if (!is.null(frame)) {
    grouped$group <- row_groups(grouped)
    grouped$homogenization <- homogenize_sample(grouped, frame, env, scheme)
  }
  flat <- flat_groups(grouped, homogenized_bids(grouped))
  if (length(flat) == 0) {
    grouped$left_out <- lengths(out)[lengths(out) > 0]
    return(grouped)
  }
  out$flat <- c(out$flat, which(row_groups(grouped) %in% flat))
  group_and_homogenize(sample, by, frame, env, scheme, out, call)
}

conditional_model <- function(sample, frame, env, call) {
  frame <- settle_factors(some_rows(frame, used_rows(sample)))
  design <- design_matrix(frame)
  check_limit(ncol(design$x), 500, "columns in the model", call)
  terms <- stats::terms(eval(sample$formula), allowDotAsName = TRUE)
  if (attr(terms, "intercept") == 0) {
    cli::cli_abort("A model of the quantiles needs its intercept.", call = call)
  }
  if (!is.null(design$offset)) {
    cli::cli_abort(
      "A model of the quantiles can't have an {.fn offset}. Make it a term.",
      call = call
    )
  }
  model <- covariate_model(frame, sample$data, env, design$contrasts)
  c(model, list(range = apply(design$x, 2, range)))
}

homogenize_sample <- function(sample, frame, env, scheme) {
  rows <- used_rows(sample)
  own <- function(x) some_rows(x, rows)
  frame <- settle_factors(own(frame))
  counts <- sample$keys$bidders
  record <- homogenize_bids(
    frame,
    response = regression_response(sample, rows),
    group = own(sample$group),
    model = if (scheme == "pooled") {
      rep(1L, length(counts))
    } else {
      match(counts, unique(counts))
    }
  )
  if (length(rows) < length(sample$bid)) {
    record$shift <- replace(rep(NA_real_, length(sample$bid)), rows,
                            record$shift)
  }
  model <- covariate_model(frame, sample$data, env, record$contrasts)
  c(list(scheme = scheme), record[setdiff(names(record), names(model))], model)
}

# A reserve price that scales with the covariates shows their effect exactly.
regression_response <- function(sample, rows) {
  response <- some_rows(sample$reserve %||% sample$bid, rows)
  if (sample$logged) log(response) else response
}

report_varying <- function(sample, by) {
  frame <- (sample$homogenization %||% sample$design)$frame
  if (is.null(sample$auction) || length(by) + length(frame) == 0) {
    return(invisible())
  }
  rows <- used_rows(sample)
  columns <- c(frame, lapply(by, some_rows, rows))
  warn_if_varying(columns, some_rows(sample$auction, rows), rows)
}

which_missing <- function(x) {
  if (anyNA(if (is.factor(x)) unclass(x) else x)) which(is.na(x))
}

all_rows <- function(out) {
  unlist(out, use.names = FALSE)
}

# Each row counts under the first reason that applies to it.
leave_out <- function(out, reason, rows) {
  if (length(rows) > 0) {
    out[[reason]] <- rows[!rows %in% all_rows(out)]
  }
  out
}

rows_outside <- function(subset, input, bidders, call) {
  if (rlang::quo_is_null(subset)) {
    return(NULL)
  }
  rows <- seq_along(input$bid)
  expr <- rlang::quo_squash(subset)
  data <- input$data %||% list()
  data$.bidders <- rep_len(bidders, length(rows))
  keep <- eval_column(expr, data, rlang::quo_get_env(subset), call)
  if (is.null(keep)) {
    return(NULL)
  }
  if (!selects_rows(keep, length(rows))) {
    expected <- "TRUE or FALSE for each bid, or distinct row numbers"
    stop_argument(keep, expected, "subset", call)
  }
  inside <- logical(length(rows))
  inside[if (is.logical(keep)) rows[keep & !is.na(keep)] else keep] <- TRUE
  which(!inside)
}

selects_rows <- function(keep, n) {
  if (is.logical(keep)) {
    return(length(keep) %in% c(1, n) && is.null(dim(keep)))
  }
  rlang::is_integerish(keep, finite = TRUE) && !is.factor(keep) &&
    all(abs(keep) <= n, !anyDuplicated(keep), all(keep > 0) || all(keep < 0))
}

describe_left_out <- function(counts) {
  some_of(paste(count_of(counts, "row"), left_out_reasons[names(counts)]), Inf)
}

stop_nothing_left <- function(out, call) {
  counts <- lengths(out)[lengths(out) > 0]
  cause <- switch(names(counts)[length(counts)],
    flat = "All bids are equal within each group, after any homogenization.",
    single = "Every auction has one bidder, whose bid does not reveal a value.",
    "There are no rows left to fit."
  )
  cli::cli_abort(
    c(cause, i = "Left out {describe_left_out(counts)}."),
    call = call
  )
}
