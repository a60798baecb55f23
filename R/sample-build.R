# From a fitter's shared arguments to checked, homogenized cells.

sample_fields <- c(
  # With an entry for each input row: the `bid` in its own units, the label of
  # its `auction`, its `bidders` unless they are one number, its `cell` (see
  # form_cells()), its `reserve`, and how many firms `entered` its auction.
  # A price has the `third` best bid, and a bid may say whether it `won`.
  "bid", "auction", "bidders", "cell", "reserve", "entered", "third", "won",
  # The rows that are `copies` of a rival's, or `outside` the subset; and how
  # many bids are `unnamed`.
  "copies", "outside", "unnamed",
  # The input, and what it takes to read `newdata` alike. `layout` is that of a
  # wide table. Bidders are `stated`, or else counted from the rows.
  "data", "formula", "bid_name", "bid_expr", "wide_expr", "layout", "logged",
  "specs", "scopes", "stated",
  # The `keys` of the cells, which are for `any_count` of bidders if those do
  # not know it. `left_out` counts rows by reason, and `unfitted` has the keys
  # of the cells that were too thin.
  "keys", "any_count", "left_out", "unfitted",
  # The covariates, as a `homogenization` or a `design`; and who met whom.
  "homogenization", "design", "mixes", "paired",
  # See with_empty_auctions(), and for the `slack` of a price, with_prices().
  "empty", "recorded", "threshold", "failed", "unplaced", "slack"
)

# `specs` has the arguments that name columns: `auction`, `bidders`, `firm`,
# `by`, `reserve`, `group` and `winner`. `model` has the assumptions. The
# `settings` are `type`, `homogenize`, `all_awarded`, and the `rivalry` of
# sample-mix.R.
auction_sample <- function(x, data, specs, subset, model, settings, call) {
  reserved <- !is.null(specs$reserve)
  input <- read_input(x, data, specs, reserved, call)
  specs <- widen_specs(specs, input)
  input$reserve <- if (reserved) {
    number_column(specs$reserve, "reserve", input$data, length(input$bid), call)
  }
  label <- auction_labels(input, specs$auction, call)
  by <- by_columns(input, specs[["by"]], call)
  rows <- bidder_rows(input, specs, subset, label, by, model, settings, call)
  mixes <- sample_mixes(input, specs$group, label, rows, by, call)
  counted <- model$rivals != "uncounted"
  design <- c(list(label, if (counted) rows$count), by)
  out <- unusable_rows(rows, input, design, mixes$row)
  check_bid_values(input, all_rows(out), call)
  formulas <- Filter(is.call, specs)
  named <- unlist(lapply(formulas[names(formulas) != "reserve"], all.vars))
  terms <- covariate_terms(input, named, call)
  frame <- NULL
  if (!is.null(terms)) {
    frame <- covariate_frame(terms, input, all_rows(out), call)
    check_covariate_scales(frame, all_rows(out), call)
    out <- leave_out(out, "covariate", missing_inputs(frame, nrow(frame)))
  }
  sample <- with_scopes(input, formulas)
  sample$auction <- label
  sample$bidders <- rows$count
  sample$copies <- rows$copies$rows
  sample$outside <- rows$outside
  sample$unnamed <- rows$unnamed
  sample$won <- read_winner(input, specs$winner, label, call)
  sample$stated <- !is.null(specs$bidders)
  sample$any_count <- model$rivals != "known"
  sample$mixes <- c(settings$rivalry, mixes[c("counts", "row")])
  if (reserved) {
    check_common_reserve(specs$reserve, frame, model, call)
    out <- leave_out(out, "reserve", which_missing(sample$reserve))
    beyond <- beyond_reserve(sample, settings$type, all_rows(out), call)
    out <- leave_out(out, "beyond", beyond)
    idle <- c(rows$again, sample$copies, beyond)
    sample$entered <- count_entered(sample, idle)
  }
  if (model$observed == "price") {
    sample <- with_prices(sample, rows$again, out, settings$type)
    out <- unpriced_bids(out, sample)
    sample$set <- NULL
  }
  sample <- sample_in_cells(sample, c(mixes$columns, by), out, call)
  if (!is.null(mixes)) {
    # Mixes become text, and groups are as the data have them.
    sample$keys$mix <- as.character(sample$keys$mix)
    sample$keys$group <- mixes$groups[as.integer(sample$keys$group)]
  }
  if (!is.null(frame)) {
    sample <- with_covariates(model, sample, frame, settings$homogenize, call)
  }
  sample <- without_flat_cells(sample, call)
  if (counted) {
    report_varying(model, sample, by, call)
  }
  if (reserved) {
    sample <- with_empty_auctions(sample, by, frame, out, model, call)
    sample$recorded <- sample$recorded || settings$all_awarded
  }
  checked_fields(sample, sample_fields)
}

# `input` with its formula and the `~column` arguments, and no environment.
with_scopes <- function(input, formulas) {
  input$specs <- lapply(formulas, `[[`, 2)
  if (!is.null(input$formula)) {
    formulas$bid <- input$formula[-3]
  }
  input$scopes <- lapply(formulas, function(formula) {
    formula_scope(formula[[2]], input$data, formula_env(formula))
  })
  input$formula <- bare_formula(input$formula)
  input
}

sample_in_cells <- function(sample, by, out, call) {
  n <- length(sample$bid)
  ignored <- all_rows(out)
  if (length(ignored) == n) {
    stop_nothing_left(lengths(out), call)
  }
  counts <- if (sample$any_count) 1L else sample$bidders
  grouped <- c(sample, form_cells(counts, by, n, ignored))
  if (sample$any_count) {
    grouped$keys$bidders <- NA_integer_
  }
  lost <- unrivalled_rows(grouped)
  if (length(lost) > 0) {
    out[names(lost)] <- Map(c, out[names(lost)], lost)
    return(sample_in_cells(sample, by, out, call))
  }
  counts <- c(lengths(out), blank = sample$layout$blank)
  grouped$left_out <- counts[counts > 0]
  grouped
}

without_flat_cells <- function(sample, call) {
  flat <- if (!isTRUE(sample$mixes$joint)) {
    flat_cells(sample, homogenized_bids(sample))
  }
  if (length(flat) == 0) sample else without_cells(sample, flat, "flat", call)
}

# The sample as it would be had the rows of `cells` been left out for `reason`.
without_cells <- function(sample, cells, reason, call) {
  kept <- setdiff(seq_len(nrow(sample$keys)), cells)
  before <- used_rows(sample)
  sample$cell <- match(row_cells(sample), kept)
  stays <- !is.na(sample$cell[before])
  sample$left_out[reason] <- sum(sample$left_out[reason], !stays, na.rm = TRUE)
  if (length(kept) == 0) {
    stop_nothing_left(sample$left_out, call)
  }
  sample$keys <- take_rows(sample$keys, kept)
  sample$empty <- sample$empty[kept]
  for (name in intersect(c("homogenization", "design"), names(sample))) {
    sample[[name]]$frame <- take_rows(sample[[name]]$frame, which(stays))
    again <- if (name == "design") with_design else with_homogenization
    sample <- again(sample)
  }
  if (!is.null(sample$threshold)) {
    sample$threshold <- cell_thresholds(sample, call)
  }
  if (!is.null(sample$failed)) {
    sample$failed$cell <- match(sample$failed$cell, kept)
    sample <- with_known_failures(sample)
  }
  lost <- unrivalled_rows(sample)
  if (length(lost) > 0) {
    cells <- unique(sample$cell[lost[[1]]])
    return(without_cells(sample, cells, names(lost)[1], call))
  }
  without_flat_cells(sample, call)
}
