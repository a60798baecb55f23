# Inference for augmented quantile regression. The loss is smooth, so a resample
# is one Newton step from the fit: a weighted sum of the auctions' effects.

# Adds `effects`: for each cell, aqr_steps() with the `unit` and the design row
# `x` of each run, and the `gradient` of the sample itself.
with_effects <- function(fit) {
  if (!is.null(fit$effects)) {
    return(fit)
  }
  fit$effects <- Map(function(problem, curve, h, unit) {
    runs <- design_runs(problem$x, unit)
    share <- sample_rank(curve$auction, fit$levels)
    effects <- aqr_steps(problem, curve$model$theta, share, h, runs$run)
    effects$x <- t(problem$x[runs$first, , drop = FALSE])
    effects$unit <- unit[runs$first]
    effects$gradient <- run_gradient(effects, rep(1, length(runs$first)))
    effects
  }, aqr_problems(fit), fit$curves, fit$bandwidth, cell_units(fit))
  fit
}

cell_units <- function(fit) {
  split_cells(resampling_units(fit$sample)$unit, fit$sample)
}

# A unit's rows with the same design form a `run`, which has a `first` row.
design_runs <- function(x, unit) {
  order <- order(unit)
  changes <- function(column) c(TRUE, diff(column[order]) != 0)
  fresh <- changes(unit)
  for (j in seq_len(ncol(x))) {
    fresh <- fresh | changes(x[, j])
  }
  list(first = order[fresh], run = replace(order, order, cumsum(fresh)))
}

run_gradient <- function(effects, weight) {
  cpp_sum_scores(effects$table, effects$x, weight, thread_count(NULL))
}

# nolint start: object_name_linter.

#' @export
refit.fpa_aqr <- function(fit, bids) {
  Map(function(curve, effects) {
    model <- curve$model
    # Summing over the drawn units alone saves a third of the work.
    gradient <- run_gradient(effects, bids$excess[effects$unit] + 1)
    change <- cpp_map_levels(effects$maps, gradient - effects$gradient)
    own <- seq_len(nrow(model$bid))
    model$bid <- model$bid + change[own, ]
    model$slope <- model$slope + change[-own, ]
    aqr_curve(model, curve)
  }, fit$curves, fit$effects)
}

#' @export
replicate_source.fpa_aqr <- function(fit, plan) {
  source <- replicate_source.default(refittable(fit), plan)
  source$local <- TRUE
  source
}

#' @export
centre_fit.fpa_aqr <- function(fit) narrowed_fit(fit)

#' @export
refittable.fpa_aqr <- function(fit) with_effects(fit)

# nolint end

narrowed_fit <- function(fit) {
  fit$bandwidth <- Map(centre_bandwidth, fit$curves, fit$bandwidth)
  fit$problems <- aqr_problems(fit)
  fit$curves <- aqr_curves(fit, fit$problems)
  fit
}

# Towards the weakest winner, the quantiles of winning bids fall away as a root
# of the level, which no polynomial follows. Windows there stop short of it.
centre_bandwidth <- function(curve, bandwidth) {
  if (sees_winners(curve)) {
    auction <- curve$auction
    weaker <- abs(curve$model$levels - auction$anchor)^auction$power
    bandwidth <- pmin(bandwidth, pmax(weaker, least_winners / curve$n))
  }
  # The widest windows go to samples that by chance hide the curve's bends, and
  # 0.6 of one still spans nearly all levels. So none may span more than half,
  # unless the bids are too few for the standard errors to hold.
  pmin(0.6 * bandwidth, max(0.25, 40 * nrow(curve$model$bid) / curve$n))
}

#' Coefficients of an augmented quantile regression
#'
#' `coef()` gives the coefficients of a fit from [fpa_aqr()] at each quantile
#' level, with confidence intervals if you ask for them. Use it to see how the
#' effect of a covariate differs between strong and weak bidders.
#'
#' In an auction with covariates \eqn{x}, the quantile of bids at quantile level
#' \eqn{a} is \eqn{x' \beta(a)}{x' beta(a)}, and that of values or costs is
#' \eqn{x' \gamma(a)}{x' gamma(a)}. With `log(bid)` on the left of the formula,
#' \eqn{\beta}{beta} describes the log bid. \eqn{\gamma}{gamma} then describes
#' the log bid plus the gap from the bid to the value as a share of the bid,
#' which is the log value to first order.
#'
#' @param object A fit from [fpa_aqr()].
#' @param probs A numeric vector of up to 100 million quantile levels, within
#'   the range of those that were fitted, or `NULL` for the fitted ones. Between
#'   fitted quantile levels, coefficients are interpolated linearly.
#' @param of Which coefficients to give: `"value"` for \eqn{\gamma}{gamma},
#'   `"bid"` for \eqn{\beta}{beta}, or `"slope"` for the derivative of
#'   \eqn{\beta}{beta} with respect to the quantile level.
#' @param uniform `TRUE` for confidence intervals that hold jointly over
#'   `probs`, for each term separately.
#' @inheritParams value_quantile
#' @return A data frame with the number of `bidders`, any `by` columns, the
#'   quantile level `prob`, the `term` and its `estimate`, which is `NA` for a
#'   collinear term. With `level`, it also has `std.error`, `conf.low` and
#'   `conf.high`, which allow for clustering by auction. If the data have
#'   winning bids only, those three are `NA` at the quantile levels of the
#'   weakest bidders, who together win fewer than 10 auctions.
#' @seealso `plot(fit, "coef")` draws the coefficients.
#' @examples
#' fit <- fpa_aqr(bid ~ estimate, data = highway, auction = ~project,
#'                type = "procurement", subset = .bidders == 4)
#' coef(fit, c(0.25, 0.75), level = 0.95)
#' plot(fit, "coef")
#' @importFrom stats coef
#' @export
coef.fpa_aqr <- function(object, probs = NULL, of = c("value", "bid", "slope"),
                         level = NULL, uniform = FALSE, ...) {
  check_no_dots(...)
  object <- open_fit(object)
  call <- environment()
  of <- rlang::arg_match(of)
  request <- interval_request(level, "auto", 999, uniform, call)
  probs <- fitted_levels(probs %||% object$levels, object, call)
  terms <- nrow(object$curves[[1]]$model$bid)
  check_answers(length(probs), terms, request, call)
  mix <- level_weights(object$levels, probs)
  if (!is.null(request)) {
    centre <- narrowed_fit(object)
    object$problems <- centre$problems
    units <- cell_units(object)
  }
  targets <- lapply(fit_targets(object, NULL, call), function(target) {
    with_identified(object, target, "quantile", rep(probs, each = terms))
  })
  tables <- lapply(targets, function(target) {
    g <- target$cell
    model <- target$curve$model
    terms <- c("(Intercept)", names(model$centre))
    table <- target_frame(target, "prob", rep(probs, each = length(terms)))
    table$term <- terms
    table$estimate <- chosen_coefficients(model, of, mix)
    table$estimate[table$term %in% terms[model$aliased + 1]] <- NA
    if (is.null(request)) {
      return(table)
    }
    middle <- chosen_coefficients(centre$curves[[g]]$model, of, mix)
    errors <- function(fit, joint) {
      errors <- coefficient_errors(fit, g, units[[g]], of, mix, joint)
      errors$sd[target$unidentified] <- NA
      errors
    }
    half <- effect_widths(errors(centre, request$uniform), request)
    table$std.error <- errors(object, FALSE)$sd + 0 * table$estimate
    table$conf.low <- pmin(middle - half, table$estimate)
    table$conf.high <- pmax(middle + half, table$estimate)
    table
  })
  note_unidentified(object, targets, tables, request)
  bind_targets(tables)
}

fitted_levels <- function(probs, fit, call) {
  check_probs(probs, call = call)
  refuse_if(any(outside_ranks(fit$curves[[1]], probs)), call,
    "{.arg probs} must lie within the fitted quantile levels, {fit$levels[1]}
     to {last(fit$levels)}."
  )
  probs
}

# For each of `probs`, the two fitted levels around it and the later's weight.
level_weights <- function(levels, probs) {
  low <- findInterval(probs, levels, all.inside = TRUE)
  list(low = low, along = (probs - levels[low]) / diff(levels)[low])
}

# The coefficients `of` one group: each term at each of the levels in `mix`.
chosen_coefficients <- function(model, of, mix) {
  lever <- rep(model$lever, each = nrow(model$bid))
  coef <- chosen_part(model$bid, model$slope, lever, of)
  along <- rep(mix$along, each = nrow(coef))
  c(coef[, mix$low]) * (1 - along) + c(coef[, mix$low + 1]) * along
}

chosen_part <- function(bid, slope, lever, of) {
  switch(of, bid = bid, slope = slope, value = bid + lever * slope)
}

# The `sd` of those in cell `g`, and if `joint`, each term's `covariance` over
# the levels.
coefficient_errors <- function(fit, g, unit, of, mix, joint, ...) {
  terms <- nrow(fit$curves[[g]]$model$bid)
  size <- terms * length(mix$low)
  answers <- function(effects) {
    between_levels(effects, mix, function(own, i, side) {
      abs(1 - side - mix$along[i]) * own
    })
  }
  sets <- if (joint) split(seq_len(size), seq_len(terms))
  effect_errors(fit, g, unit, levels_behind(mix), of, answers, size, sets, ...)
}

effect_widths <- function(errors, request) {
  pointwise <- stats::qnorm((1 + request$level) / 2)
  if (is.null(errors$covariance)) {
    return(pointwise * errors$sd)
  }
  sd <- matrix(errors$sd, length(errors$covariance))
  critical <- vapply(seq_len(nrow(sd)), function(j) {
    own <- which(sd[j, ] > 0)
    if (length(own) < 2) {
      return(pointwise)
    }
    maxima <- gaussian_maxima(stats::cov2cor(errors$covariance[[j]][own, own]))
    max(pointwise, stats::quantile(maxima, request$level))
  }, numeric(1))
  critical * errors$sd
}
