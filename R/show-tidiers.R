#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' Quantiles and headline figures of a fit
#'
#' `tidy()`, `quantile()` and `confint()` give the quantiles and intervals of
#' [value_quantile()] in the shapes that are usual for those functions.
#' `glance()` sums a fit up in one row, and `nobs()` counts the bids that have a
#' value. `update()` fits again with some arguments changed.
#'
#' Fits work in `modelsummary::modelsummary()`, which passes on arguments such
#' as `probs` and `smooth`. `tidy()` then adds standard errors. It ignores the
#' arguments of other packages, unless they look like a misspelling of its own.
#'
#' @section A table for a paper:
#' `tidy(fit, component = "headline")` has the same terms for every fit, so that
#' `modelsummary(fits, component = "headline")` sets them side by side.
#'
#' * `markup_rate` is the mean of the recorded bids' markups, each as a share of
#'   its homogenized bid, as in [summary()][summary.auction_fit], and
#'   `winner_markup_rate` is that of the winning bids.
#' * `heterogeneity_share` is the share of the variance of bids that is due to
#'   unobserved heterogeneity; see [heterogeneity()].
#' * The slopes follow, as in [coef()][coef.auction_fit].
#'
#' A term is `NA` if the fit's model or data have no such thing. All standard
#' errors treat auctions as the independent units. Those of the markup rates
#' come from the likelihood if the fit has one, and else from `reps = 200`
#' resamples.
#'
#' @param x,object A fit, such as one from [fpa_iq()].
#' @param probs,parm A numeric vector of quantile levels between 0 and 1: up to
#'   100 million, or 100,000 with intervals.
#' @param conf.int `TRUE` to add intervals.
#' @param conf.level,level The confidence level, a number between 0 and 1.
#' @param component `"quantile"`; `"headline"` for markups and slopes; or
#'   `"coef"` for the slopes alone, which for a fit by [fpa_aqr()] or
#'   [fpa_interdependent()] is the table of its `coef()`.
#' @param ... For `tidy()`, `quantile()` and `confint()`, more arguments to
#'   [value_quantile()]. For `update()`, the arguments to change; a formula may
#'   use `.` for the old side, as in [update.formula()]. Otherwise unused.
#' @param evaluate `FALSE` to return the new call without fitting it.
#' @return
#' * `tidy()`: the data frame of [value_quantile()] after a column `term` that
#'   names each row. Headline figures and slopes have the columns `term`,
#'   `estimate`, `std.error`, `statistic` and `p.value`, and with intervals
#'   `conf.low` and `conf.high`.
#' * `quantile()`: a matrix with a row for each number of bidders and `by`
#'   group, or a named vector if there would be only one row.
#' * `confint()`: a matrix with a row for each of those and each quantile level,
#'   and columns for the lower and the upper limit.
#' * `glance()`: a data frame with one row and the columns `method`, `type`,
#'   `nobs`, `n_auctions` (`NA` if unknown), `n_groups`, `n_left_out`,
#'   `n_trimmed`, `n_clipped` and `median_markup_rate`. `n_groups` counts the
#'   fitted combinations of a number of bidders and a `by` group. [fpa_tilt()]
#'   adds the total `divergence`. [fpa_ml()] adds `converged`, and
#'   `heterogeneity_share`, as in [heterogeneity()]. That share is averaged over
#'   any `by` groups, and is `NA` if the fit has no heterogeneity.
#' * `nobs()`: a whole number.
#' * `update()`: a fit.
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' tidy(fit, probs = 0.5, conf.int = TRUE)
#' tidy(fit, component = "headline", reps = 50)
#' confint(fit, 0.5, smooth = TRUE)
#' quantile(fit, smooth = TRUE)
#' glance(fit)
#' nobs(update(fit, . ~ . - log(days), trim = 0.01))
#' @order 1
#' @export
tidy.auction_fit <- function(x, probs = c(0.25, 0.5, 0.75),
                             conf.int = FALSE, # nolint: object_name_linter.
                             conf.level = 0.95, # nolint: object_name_linter.
                             level = if (conf.int) conf.level,
                             component = c("quantile", "coef", "headline"),
                             ...) {
  x <- open_fit(x)
  check_flag(conf.int)
  component <- rlang::arg_match(component)
  quantiles <- component == "quantile"
  dots <- list(...)
  if (component == "headline" || (!quantiles && !is_conditional(x))) {
    return(term_table(x, component, level, dots[["reps"]] %||% 200))
  }
  # modelsummary passes its own settings, and needs standard errors.
  errors_only <- is.null(level) && "vcov" %in% names(dots)
  known <- names(formals(value_quantile))
  dots <- dots[
    !is_foreign(rlang::names2(dots), known) | rlang::names2(dots) == "of"
  ]
  level <- if (errors_only) conf.level else level
  table <- do.call(
    if (quantiles) "value_quantile" else "coef",
    c(alist(x, probs, level = level), dots)
  )
  if (errors_only) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  table$term <- if (quantiles) value_word(x) else table$term
  cbind(term = term_labels(table, x), table[names(table) != "term"])
}

# The `component` of a fit whose terms are the same for all its cells.
term_table <- function(fit, component, level, reps, call = caller_env()) {
  if (!is.null(level)) {
    check_level(level, call)
  }
  check_reps(reps, call)
  if (component == "coef") {
    return(with_tests(slope_table(fit_slopes(fit)), level))
  }
  with_tests(headline_table(fit, reps), level)
}

# "cost 50% (3 bidders)", less the parts that do not apply.
term_labels <- function(table, fit) {
  level <- ifelse(is.na(table$prob), "", paste0(" ", percent(table$prob)))
  term <- paste0(table$term, level, " (", row_labels(table, fit), ")")
  if (!counts_bidders(fit)) {
    term <- sub(" [(]any bidders[)]|any bidders, |, any bidders", "", term)
  }
  sub(" [(]group = NA[)]$", "", term)
}

# Names that are not `known`, nor close enough to one to be a slip.
is_foreign <- function(names, known) {
  nzchar(names) & rowSums(utils::adist(names, known) <= 2) == 0
}

#' @rdname tidy.auction_fit
#' @importFrom stats confint
#' @export
confint.auction_fit <- function(object, parm = probs, level = 0.95,
                                probs = c(0.25, 0.5, 0.75), ...) {
  check_probs(parm, if (missing(parm)) "probs" else "parm", most = 1e5)
  check_numbers(level, most = 1)
  table <- tidy(object, parm, level = level, ...)
  tails <- 100 * c((1 - level) / 2, 1 - (1 - level) / 2)
  tails <- format(tails, trim = TRUE, scientific = FALSE, digits = 3)
  matrix(
    c(table$conf.low, table$conf.high),
    ncol = 2,
    dimnames = list(table$term, paste(tails, "%"))
  )
}

# The cell, and any row of `newdata`, that each row of a result is about.
row_labels <- function(table, fit) {
  keys <- intersect(names(fit$sample$keys), names(table))
  labels <- cell_labels(with_labels(table[keys], key_labels(fit$sample)))
  if (is.null(table$.row)) labels else paste0("row ", table$.row, ", ", labels)
}

#' @rdname tidy.auction_fit
#' @importFrom stats quantile
#' @export
quantile.auction_fit <- function(x, probs = c(0.25, 0.5, 0.75), ...) {
  x <- open_fit(x)
  table <- value_quantile(x, probs, ...)
  result <- matrix(
    table$estimate,
    ncol = length(probs), byrow = TRUE,
    dimnames = list(unique(row_labels(table, x)), percent(probs))
  )
  if (nrow(result) == 1) stats::setNames(c(result), percent(probs)) else result
}

#' @rdname tidy.auction_fit
#' @export
glance.auction_fit <- function(x, ...) {
  x <- open_fit(x)
  rates <- summary_table(x, bid_markups(x, NULL))
  result <- data.frame(
    method = x$method, type = x$type, nobs = stats::nobs(x),
    n_auctions = count_auctions(x), n_groups = length(x$curves),
    n_left_out = sum(x$sample$left_out),
    n_trimmed = as.integer(
      sum(per_cell(x, function(curve) max(curve$n - count_bids(curve), 0)))
    ),
    n_clipped = as.integer(
      sum(per_cell(x, function(curve) sum(count_clipped(curve))))
    ),
    median_markup_rate = last(rates$median)
  )
  result$divergence <- if (!is.null(x$divergence)) sum(x$divergence)
  if (is_likelihood(x)) {
    result$heterogeneity_share <- headline_share(x, FALSE)[1]
    result$converged <- x$converged
  }
  result
}

# modelsummary rounds only the statistics whose names it knows.
#' @exportS3Method modelsummary::glance_custom
glance_custom.auction_fit <- function(x, ...) { # nolint: object_name_linter.
  figures <- glance(x)
  rough <- c("median_markup_rate", "divergence", "heterogeneity_share")
  signif(figures[intersect(rough, names(figures))], 3)
}

#' @rdname tidy.auction_fit
#' @importFrom stats nobs
#' @export
nobs.auction_fit <- function(object, ...) {
  as.integer(round(sum(per_cell(open_fit(object), count_bids))))
}

# The default method would answer NULL.
#' @export
weights.auction_fit <- function(object, ...) {
  require_model(object, "weights")
}
