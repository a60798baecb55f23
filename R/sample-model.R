# A sample's model of its covariates.

# Adds a model of the covariates in `frame`, which keeps what it takes to
# compute them again. Slopes differ between the values of its keys `apart`.
with_covariates <- function(model, sample, frame, scheme, call) {
  UseMethod("with_covariates")
}

#' @export
with_covariates.default <- function(model, sample, frame, scheme, call) {
  by <- if (model$covariates == "joint") names(sample$keys)[-1]
  sample$homogenization <- c(frame_model(sample, frame), list(
    scheme = scheme, apart = c(if (scheme != "pooled") "bidders", by),
    robust = model$estimator == "likelihood",
    on_reserve = model$reserve == "common"
  ))
  with_homogenization(sample)
}

#' @export
with_covariates.conditional <- function(model, sample, frame, scheme, call) {
  sample$design <- frame_model(sample, frame)
  check_quantile_model(sample, sample$design$frame, call)
  with_design(sample)
}

# The scope of a `frame`'s terms, and its rows in use.
frame_model <- function(sample, frame) {
  terms <- attr(frame, "terms")
  model <- formula_scope(terms[[2]], sample$data, environment(terms))
  environment(terms) <- globalenv()
  model$frame <- structure(some_rows(frame, used_rows(sample)), terms = terms)
  model
}

# These fit the model of the covariates to the rows in use.
with_design <- function(sample) {
  sample$design$frame <- settle_factors(sample$design$frame)
  design <- design_matrix(sample$design$frame)
  sample$design$contrasts <- attr(design, "contrasts")
  sample$design$range <- apply(design$x, 2, range)
  sample
}

with_homogenization <- function(sample) {
  model <- sample$homogenization
  model$frame <- settle_factors(model$frame)
  rows <- used_rows(sample)
  sample$cell <- row_cells(sample)
  sets <- key_sets(sample$keys, setdiff(names(sample$keys), model$apart))
  homogenize <- if (model$robust) homogenize_robustly else homogenize_bids
  record <- homogenize(
    model$frame, regression_response(sample, rows),
    some_rows(sample$cell, rows), set_numbers(sets)
  )
  if (length(rows) < length(sample$bid)) {
    record$shift <- replace(NA_real_ * sample$bid, rows, record$shift)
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
    refuse(call, "A model of the quantiles needs its intercept.")
  }
  refuse_if(!is.null(attr(terms, "offset")), call,
    "A model of the quantiles can't have an {.fn offset}. Make it a term."
  )
}

# A reserve price that scales with the covariates shows their effect exactly.
regression_response <- function(sample, rows) {
  on_reserve <- isTRUE(sample$homogenization$on_reserve)
  amounts <- if (on_reserve) sample$reserve else sample$bid
  response <- some_rows(amounts, rows)
  if (sample$logged) log(response) else response
}

# Covariates and `by` columns should be those of whole auctions.
report_varying <- function(model, sample, by, call) UseMethod("report_varying")

#' @export
report_varying.default <- function(model, sample, by, call) {
  frame <- covariate_model(sample)$frame
  if (is.null(sample$auction) || length(by) + length(frame) == 0) {
    return(NULL)
  }
  rows <- used_rows(sample)
  if (model$bidders == "groups") {
    check_shared(frame, sample, rows, call, paste(
      "Taking out the effect of such a term puts rivals on different scales.",
      "Let {.arg group} alone tell the bidders apart."
    ))
  }
  columns <- c(frame, lapply(by, some_rows, rows))
  varies <- varying_columns(columns, some_rows(sample$auction, rows), rows)
  if (length(varies) > 0) {
    warn(c(
      "{.code {names(varies)}} var{?ies/y} within an auction, first in row
       {min(varies)}. The model takes bidders to be alike, and if rivals see
       such a difference the markups can come out reversed. For kinds of
       bidder, use {.arg group} in {.fn fpa_ml} instead.",
      i = "Otherwise check {.arg auction} and the formula."
    ), "varying")
  }
}

#' @export
report_varying.joint <- function(model, sample, by, call) {
  by$reserve <- sample$reserve
  rows <- used_rows(sample)
  columns <- c(sample$homogenization$frame, lapply(by, some_rows, rows))
  check_shared(if (!is.null(sample$auction)) columns, sample, rows, call)
}

# Each named bidder has a covariate of its own.
#' @export
report_varying.named <- function(model, sample, by, call) NULL
