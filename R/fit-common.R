# What every fitter shares: its common arguments, and the fit that comes out.

check_trim <- function(trim, call) {
  trim <- trim %||% 0
  if (!is.numeric(trim) || !length(trim) %in% 1:2 ||
        !isTRUE(all(trim >= 0) && sum(rep_len(trim, 2)) < 1)) {
    expected <- paste(
      "one share for both tails or one for each, none negative and together",
      "below 1"
    )
    stop_argument(trim, expected, "trim", call)
  }
  rep_len(as.double(trim), 2)
}

default_support <- function(type, sample) {
  additive <- !is.null(sample$homogenization) && !sample$logged
  floored <- type == "procurement" && !additive &&
    min(some_rows(sample$bid, used_rows(sample))) >= 0
  c(if (floored) 0 else -Inf, Inf)
}

check_support <- function(support, call) {
  if (is.null(support)) {
    return(NULL)
  }
  if (!is.numeric(support) || length(support) != 2 ||
        !isTRUE(support[1] < support[2])) {
    expected <- "a lower and a higher bound, such as `c(0, Inf)`"
    stop_argument(support, expected, "support", call)
  }
  as.double(support)
}

# A fit that has its sample and settings, and no curves yet. It reads the
# arguments that fitters share from the fitter's `frame`; one that the fitter
# lacks takes its default. `assumes` says how its model differs from what those
# arguments imply, and `...` are its other fields. For `rivalry`, see
# sample-mix.R.
begin_fit <- function(class, method, call, subset, frame, ..., assumes = NULL,
                      rivalry = NULL) {
  if (eval(quote(missing(x)), frame)) {
    refuse(frame, "The first argument, the bids, is missing.")
  }
  choice <- function(name, values) {
    rlang::arg_match0(frame[[name]] %||% values, values, name, frame)
  }
  thread_count(frame)
  specs <- c("auction", "bidders", "firm", "by", "reserve", "group", "winner")
  specs <- mget(specs, frame, ifnotfound = list(NULL))
  type <- choice("type", c("sale", "procurement"))
  model <- new_assumptions(
    observed = observed_record(frame, "likelihood" %in% assumes),
    rivals = choice("rivals", c("known", "unknown")),
    reserve = if (!is.null(specs$reserve)) "common",
    bidders = if (!is.null(specs$group)) "groups", assumes
  )
  check_rivals(model, frame)
  # Fields may check themselves, which must not wait for the sample.
  fields <- list(
    format_version = format_version, method = method, assumptions = model,
    call = saved_call(call, class), type = type,
    crra = check_crra(frame$crra %||% 0, frame),
    trim = check_trim(frame$trim, frame),
    support = check_support(frame$support, frame), ...
  )
  settings <- list(
    type = type, homogenize = choice("homogenize", c("pooled", "by_bidders")),
    all_awarded = frame$all_awarded %||% FALSE, rivalry = rivalry
  )
  check_flag(settings$all_awarded, "all_awarded", frame)
  with_heard(NULL, {
    fields$sample <- auction_sample(
      frame$x, frame$data, specs, subset, model, settings, frame
    )
    fields$support <- fields$support %||% default_support(type, fields$sample)
    new_fit(fields, class)
  })
}

check_crra <- function(crra, call) {
  if (!is_number(crra) || crra >= 1) {
    stop_argument(crra, "a number below 1", "crra", call)
  }
  crra
}

check_rivals <- function(model, call) {
  others <- c(
    reserve = "common", reserve = "by_auction", group = "groups",
    `observed = "winning"` = "winning"
  )
  for (other in names(others)[others %in% model & "unknown" %in% model]) {
    refuse(call,
      paste0("`rivals = \"unknown\"` can't be combined with `", other, "`.")
    )
  }
}

# The `observed` of a fitter's `frame`. Only a likelihood takes the best bids.
observed_record <- function(frame, likelihood) {
  given <- frame$observed %||% "all"
  refuse_if(identical(given, "best") && !likelihood, frame,
    "{.arg observed} must be \"all\" or \"winning\" here.",
    i = "For the best few bids of each auction, use {.fn fpa_ml}."
  )
  known <- c("all", "winning", if (likelihood && length(given) != 2) "best")
  rlang::arg_match0(given, known, "observed", frame)
}

# The estimator itself: a curve for each cell, from the settings in `fit` and
# from `bids`, which are the fit's own or a resample. `bids` has the homogenized
# `bid`, the `cell` and the `auction` of each, the sample's `keys`, the
# input `rows` that they came from, and each cell's count of `empty` auctions.
# A curve is NULL if it can't be fitted.
refit <- function(fit, bids) UseMethod("refit")

own_bids <- function(sample) {
  list(
    bid = homogenized_bids(sample), cell = sample$cell, keys = sample$keys,
    auction = sample$auction, rows = seq_along(sample$bid),
    empty = sample$empty
  )
}

# The fit with its curves, once it has said what can't wait. `estimate(fit)`
# adds them, and whatever else depends on the cells.
finish_fit <- function(fit, call, estimate = with_curves) {
  fit <- with_heard(fit$notes, with_thick_cells(fit, call, estimate))
  announce(checked_fields(with_diagnostics(fit), fit_fields))
}

# If `estimate` calls stop_cells() on thin ones, they are left out and it
# starts again.
with_thick_cells <- function(fit, call, estimate) {
  result <- rlang::try_fetch(
    {
      check_participation(fit, call)
      check_curves(estimate(fit), call)
    },
    iqauction_error_groups = function(error) {
      spare <- spare_cells(fit, error$cells)
      if (length(spare) > 0) spare else rlang::zap()
    }
  )
  if (inherits(result, "auction_fit")) {
    return(result)
  }
  sample <- fit$sample
  sample$unfitted <- rbind(sample$unfitted, take_rows(sample$keys, result))
  fit$sample <- without_cells(sample, result, "thin", call)
  with_thick_cells(fit, call, estimate)
}

with_curves <- function(fit) {
  fit$curves <- refit(fit, own_bids(fit$sample))
  fit
}

# An error that is about the fit's `cells` alone.
stop_cells <- function(cells, call, ..., .envir = caller_env()) {
  cli::cli_abort(
    c(...), class = "iqauction_error_groups", cells = cells, call = call,
    .envir = .envir
  )
}

# Those of the `failed` cells that a fit can do without: the thin ones, and
# those with under a tenth of the bids. One must be left.
spare_cells <- function(fit, failed) {
  size <- tabulate(row_cells(fit$sample), nrow(fit$sample$keys))
  if (length(failed) < length(size)) {
    failed[size[failed] < max(thin_cell, sum(size) / 10)]
  }
}

check_curves <- function(fit, call) {
  spread <- per_cell(fit, function(curve) {
    checked_fields(curve, curve_fields)
    refuse_if(!is.finite(max(-min(curve$raw), curve$raw)), call,
      "The bids are too large to compute with. Divide them by a constant."
    )
    bids <- bid_range(curve)
    bids[2] - bids[1]
  })
  if (any(spread == 0, na.rm = TRUE)) {
    flat <- which(spread == 0)
    stop_cells(flat, call,
      "{.arg trim} leaves no two different bids in a group of
       {big(fit$curves[[flat[1]]]$n)}."
    )
  }
  fit
}

saved_call <- function(call, fitter) {
  # do.call() puts the whole fitter where its name would be.
  if (is.function(call[[1]])) {
    call[[1]] <- rlang::call2("::", quote(iqauction), as.symbol(fitter))
  }
  detach_environments(call)
}

# do.call() and update() put formulas and functions into a call, and with them
# the environment they were made in.
detach_environments <- function(call) {
  attributes(call) <- NULL
  for (i in seq_along(call)) {
    if (is.function(call[[i]])) {
      call[[i]] <- unpack_function(pack_function(call[[i]]))
    } else if (is.call(call[[i]])) {
      call[i] <- list(without_source(bare_formula(call[[i]])))
    }
  }
  call
}

# Only functions and braces keep their source.
without_source <- function(x) {
  if (any(c("function", "{") %in% all.names(x))) rlang::zap_srcref(x) else x
}

# Every curve of a fit, with `f(curve)` giving one number for each.
per_cell <- function(fit, f) {
  vapply(fit$curves, f, numeric(1))
}

# The number of bids that a curve rests on.
count_bids <- function(curve) {
  curve$size %||% count_kept(curve)
}

has_covariates <- function(fit) {
  !is.null(fit$sample$homogenization %||% fit$sample$design)
}

setting_word <- function(fit) {
  if (fit$type == "sale") "sales" else "procurement"
}

# Whether bids were split by their number of bidders, or could have been.
counts_bidders <- function(fit) {
  !identical(fit$sample$bidders, NA_integer_)
}

stop_unpreserved <- function(fit, reason, hint, call) {
  way <- if (fit$sample$logged) "multiplicatively" else "additively"
  refuse(call,
    paste0("Bids can't be homogenized ", way, ": ", reason), i = hint
  )
}
