# From a fitter's shared arguments to checked, homogenized groups of bids.
#
# A sample is a list. `bid` has an entry for each input row, in the bid's own
# units; so have `auction` (labels, or NULL), `group` (see form_groups()) and
# `bidders` (unless it is one number). `left_out` counts rows by reason.

# `specs` has the arguments that name columns: `auction`, `bidders`, `firm`,
# `by`, `reserve` and `group`.
auction_sample <- function(x, data, specs, scheme, subset, rules, call) {
  reserved <- !is.null(specs$reserve)
  input <- read_input(x, data, specs, reserved, call)
  specs <- widen_specs(specs, input)
  label <- auction_labels(input, specs$auction, call)
  by <- by_columns(input, specs$by, call)
  seats <- firm_seats(input, specs$firm, label, call)
  count <- ruled_bidders(input, specs, label, seats, by, rules, call)

  out <- list(subset = rows_outside(subset, input, count, call))
  again <- repeated_rows(seats, input$bid, rules$type, out$subset)
  count <- checked_bidders(
    count, input, specs$bidders, label, c(out$subset, again), call
  )
  check_record(input, label, seats, out$subset, again, rules, call)
  mixes <- sample_mixes(input, specs$group, label, again, by, rules, call)
  design <- c(list(label, if (rules$counted) count), by)
  out <- unusable_rows(out, input, count, again, design, mixes$row)
  check_bid_values(input, all_rows(out), call)

  formulas <- column_formulas(specs)
  terms <- covariate_terms(input, unlist(lapply(formulas, all.vars)), call)
  frame <- NULL
  if (!is.null(terms)) {
    frame <- covariate_frame(terms, input, all_rows(out), call)
    check_covariate_scales(frame, all_rows(out), call)
    out <- leave_out(out, "covariate", missing_inputs(frame, nrow(frame)))
  }

  formulas$reserve <- if (rules$itemized && is.call(specs$reserve)) {
    specs$reserve
  }
  sample <- with_scopes(input, formulas)
  sample$auction <- label
  sample$bidders <- count
  sample$conditional <- scheme == "none"
  sample$robust <- rules$robust
  sample$pooled <- rules$rivals == "unknown" || !rules$counted
  sample$mixes <- mixes[!names(mixes) %in% c("columns", "group", "kind")]
  if (rules$itemized) {
    sample$itemized <- TRUE
    sample$record <- if (rules$closing) "price" else rules$observed
  }
  if (reserved) {
    sample$reserve <- read_reserve(sample, specs$reserve, frame, call)
    out <- leave_out(out, "reserve", which_missing(sample$reserve))
    check_reserve_bids(sample, rules$type, all_rows(out), call)
    sample$entered <- count_entered(sample, again)
  }
  if (rules$closing) {
    counted <- is.null(specs$bidders)
    sample <- with_prices(sample, again, out, rules$type, counted)
    out <- unpriced_bids(out, sample)
    sample$set <- NULL
  }
  sample <- grouped_sample(sample, c(mixes$columns, by), out, call)
  settled_sample(sample, frame, scheme, by, out, rules, call)
}

# A grouped `sample` with its covariates, and its auctions that drew no bid.
settled_sample <- function(sample, frame, scheme, by, out, rules, call) {
  if (!is.null(frame)) {
    sample <- with_covariates(sample, frame, scheme, call)
  }
  sample <- without_flat_groups(sample, call)
  if (rules$counted) {
    report_varying(sample, by, call)
  }
  if (!is.null(sample$reserve)) {
    sample <- with_empty_auctions(sample, by, frame, out, rules, call)
  }
  sample
}

column_formulas <- function(specs) {
  formulas <- list()
  for (name in names(specs)) {
    if (is.call(specs[[name]]) && name != "reserve") {
      formulas[[name]] <- specs[[name]]
    }
  }
  formulas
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

grouped_sample <- function(sample, by, out, call) {
  n <- length(sample$bid)
  ignored <- all_rows(out)
  if (length(ignored) == n) {
    stop_nothing_left(lengths(out), call)
  }
  counts <- if (sample$pooled) 1L else sample$bidders
  grouped <- c(sample, form_groups(counts, by, n, ignored))
  if (sample$pooled) {
    grouped$keys$bidders <- NA_integer_
  }
  lost <- unrivalled_rows(grouped)
  if (length(lost) > 0) {
    out[names(lost)] <- Map(c, out[names(lost)], lost)
    return(grouped_sample(sample, by, out, call))
  }
  counts <- c(lengths(out), blank = sample$layout$blank)
  grouped$left_out <- counts[counts > 0]
  grouped
}

# Adds the `homogenization` on the covariates in `frame`, or with the `scheme`
# "none" their `design`. Either keeps what it takes to compute them again.
with_covariates <- function(sample, frame, scheme, call) {
  model <- frame_model(sample, frame)
  if (scheme == "none") {
    check_quantile_model(sample, model$frame, call)
    sample$design <- model
  } else {
    sample$homogenization <- c(model, scheme = scheme)
  }
  fit_covariates(sample)
}

# The scope of a `frame`'s terms, and its rows in use.
frame_model <- function(sample, frame) {
  terms <- attr(frame, "terms")
  model <- formula_scope(terms[[2]], sample$data, environment(terms))
  environment(terms) <- globalenv()
  model$frame <- structure(some_rows(frame, used_rows(sample)), terms = terms)
  model
}

# Fits the model of the covariates to the rows in use.
fit_covariates <- function(sample) {
  model <- covariate_model(sample)
  frame <- model$frame <- settle_factors(model$frame)
  if (sample$conditional) {
    design <- design_matrix(frame)
    model$contrasts <- attr(design, "contrasts")
    model$range <- apply(design$x, 2, range)
    sample$design <- model
    return(sample)
  }
  rows <- used_rows(sample)
  counts <- sample$keys$bidders
  sample$group <- row_groups(sample)
  homogenize <- if (sample$robust) homogenize_robustly else homogenize_bids
  record <- homogenize(
    frame,
    response = regression_response(sample, rows),
    group = some_rows(sample$group, rows),
    model = if (isTRUE(sample$itemized)) {
      set_numbers(lot_sets(sample$keys, model$scheme))
    } else if (model$scheme == "pooled") {
      rep(1L, length(counts))
    } else {
      match(counts, unique(counts))
    }
  )
  if (length(rows) < length(sample$bid)) {
    record$shift <- replace(rep(NA_real_, length(sample$bid)), rows,
                            record$shift)
  }
  sample$homogenization <- c(record, model[!names(model) %in% names(record)])
  sample
}

check_quantile_model <- function(sample, frame, call) {
  # A fixed effect would have to be fitted at every level, like any factor.
  levels <- vapply(settle_factors(frame), nlevels, integer(1))
  check_limit(max(levels) - 1, 500, "columns in the model", call)
  columns <- ncol(design_matrix(take_rows(settle_factors(frame), 1))$x)
  check_limit(columns, 500, "columns in the model", call)
  free <- formula_parts(sample$formula[[3]], call)$free
  terms <- stats::terms(rlang::new_formula(NULL, free), allowDotAsName = TRUE)
  if (attr(terms, "intercept") == 0) {
    cli::cli_abort("A model of the quantiles needs its intercept.", call = call)
  }
  if (!is.null(attr(terms, "offset"))) {
    cli::cli_abort(
      "A model of the quantiles can't have an {.fn offset}. Make it a term.",
      call = call
    )
  }
}

# A reserve price that scales with the covariates shows their effect exactly.
regression_response <- function(sample, rows) {
  amounts <- if (has_one_reserve(sample)) sample$reserve else sample$bid
  response <- some_rows(amounts, rows)
  if (sample$logged) log(response) else response
}

without_flat_groups <- function(sample, call) {
  flat <- if (!isTRUE(sample$mixes$joint)) {
    flat_groups(sample, homogenized_bids(sample))
  }
  if (length(flat) == 0) sample else without_groups(sample, flat, "flat", call)
}

# The sample as it would be had the rows of `groups` been left out for `reason`.
without_groups <- function(sample, groups, reason, call) {
  kept <- setdiff(seq_len(nrow(sample$keys)), groups)
  before <- used_rows(sample)
  sample$group <- match(row_groups(sample), kept)
  stays <- !is.na(sample$group[before])
  sample$left_out[reason] <- sum(sample$left_out[reason], !stays, na.rm = TRUE)
  if (length(kept) == 0) {
    stop_nothing_left(sample$left_out, call)
  }
  sample$keys <- take_rows(sample$keys, kept)
  sample$empty <- sample$empty[kept]
  for (name in intersect(c("homogenization", "design"), names(sample))) {
    sample[[name]]$frame <- take_rows(sample[[name]]$frame, which(stays))
    sample <- fit_covariates(sample)
  }
  if (!is.null(sample$threshold)) {
    sample$threshold <- group_thresholds(sample, call)
  }
  if (!is.null(sample$failed)) {
    sample$failed$group <- match(sample$failed$group, kept)
    sample <- with_known_failures(sample)
  }
  lost <- unrivalled_rows(sample)
  if (length(lost) > 0) {
    groups <- unique(sample$group[lost[[1]]])
    return(without_groups(sample, groups, names(lost)[1], call))
  }
  without_flat_groups(sample, call)
}

report_varying <- function(sample, by, call) {
  frame <- covariate_model(sample)$frame
  if (isTRUE(sample$itemized) && !is.null(sample$reserve)) {
    by <- c(by, sample["reserve"])
  }
  if (is.null(sample$auction) || length(by) + length(frame) == 0) {
    return(invisible())
  }
  rows <- used_rows(sample)
  columns <- c(frame, lapply(by, some_rows, rows))
  if (isTRUE(sample$itemized)) {
    check_shared(columns, sample, rows, call)
  } else {
    warn_if_varying(columns, some_rows(sample$auction, rows), rows)
  }
}
