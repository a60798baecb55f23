# Inference for augmented quantile regression. The loss is smooth, so a resample
# is one Newton step from the fit: a weighted sum of the auctions' effects.

# Adds `effects`: for each group, aqr_effects() and the `units` of their rows.
with_effects <- function(fit, problems = aqr_problems(fit)) {
  if (!is.null(fit$effects)) {
    return(fit)
  }
  units <- split_groups(resampling_units(fit$sample)$unit, fit$sample)
  fit$effects <- Map(function(problem, curve, h, unit) {
    share <- sample_rank(curve$auction, fit$levels)
    effects <- aqr_effects(problem, curve$model$theta, share, h, unit)
    c(effects, list(units = sort(unique(unit))))
  }, problems, fit$curves, fit$bandwidth, units)
  fit
}

# nolint start: object_name_linter.

#' @export
refit.fpa_aqr <- function(fit, bids) {
  Map(function(curve, effects) {
    model <- curve$model
    excess <- bids$excess[effects$units]
    for (name in c("bid", "slope")) {
      model[[name]] <- model[[name]] + cpp_column_sums(effects[[name]], excess)
    }
    aqr_curve(model, curve)
  }, fit$curves, fit$effects)
}

#' @export
replicate_source.fpa_aqr <- function(fit, plan) {
  source <- replicate_source.default(with_effects(fit), plan)
  source$local <- TRUE
  source
}

#' @export
centre_fit.fpa_aqr <- function(fit) {
  fit$bandwidth <- Map(centre_bandwidth, fit$curves, fit$bandwidth)
  problems <- aqr_problems(fit)
  fit$curves <- aqr_curves(fit, problems)
  with_effects(fit, problems)
}

# nolint end

# Towards the weakest winner, the quantiles of winning bids fall away as a root
# of the level, which no polynomial follows. Windows there stop short of it.
centre_bandwidth <- function(curve, bandwidth) {
  if (sees_winners(curve)) {
    auction <- curve$auction
    weaker <- abs(curve$model$levels - auction$anchor)^auction$power
    bandwidth <- pmin(bandwidth, pmax(weaker, least_winners / curve$n))
  }
  0.6 * bandwidth
}

#' Coefficients of an augmented quantile regression
#'
#' @param object A fit from [fpa_aqr()].
#' @param probs A numeric vector of up to 100 million levels within the fitted
#'   ones, or `NULL` for those. Coefficients are linear between them.
#' @param of `"value"` for \eqn{\gamma}{gamma}, `"bid"` for \eqn{\beta}{beta},
#'   or `"slope"` for its derivative in the level. With `log(bid)`,
#'   \eqn{\gamma}{gamma} describes the log bid plus the relative markup, which
#'   is the log value to first order.
#' @param uniform `TRUE` for intervals that hold jointly over the levels, for
#'   each term.
#' @inheritParams value_quantile
#' @return A data frame with `bidders`, any `by` columns, `prob`, `term` and
#'   `estimate`, which is `NA` for a collinear term. With `level` it also has
#'   `std.error`, `conf.low` and `conf.high`, clustered by auction. With winning
#'   bids they are `NA` among the weakest types, who win fewer than 10 auctions.
#' @seealso `plot(fit, "coef")` draws them.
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
  call <- environment()
  of <- rlang::arg_match(of)
  request <- interval_request(level, "auto", 999, uniform, call)
  probs <- fitted_levels(probs %||% object$levels, object, call)
  terms <- nrow(object$curves[[1]]$model$bid)
  check_answers(length(probs), terms, request, call)
  mix <- level_weights(object$levels, probs)
  centre <- if (!is.null(request)) centre_fit(object)
  own <- if (!is.null(request)) with_effects(object)
  targets <- lapply(fit_targets(object, NULL, call), function(target) {
    with_reach(object, target, "quantile", rep(probs, each = terms))
  })
  tables <- lapply(targets, function(target) {
    g <- target$group
    model <- target$curve$model
    terms <- c("(Intercept)", names(model$centre))
    pick <- function(parts) chosen_coefficients(parts, model, of, mix)
    table <- target_frame(target, "prob", rep(probs, each = length(terms)))
    table$term <- terms
    table$estimate <- c(pick(lapply(model[c("bid", "slope")], c)))
    table$estimate[table$term %in% terms[model$aliased + 1]] <- NA
    if (is.null(request)) {
      return(table)
    }
    middle <- c(pick(lapply(centre$curves[[g]]$model[c("bid", "slope")], c)))
    errors <- function(fit) {
      effects <- pick(fit$effects[[g]])
      effects[, target$unreached] <- NA
      effects
    }
    half <- effect_widths(errors(centre), table$term, request)
    table$std.error <- effect_sd(errors(own)) + 0 * table$estimate
    table$conf.low <- pmin(middle - half, table$estimate)
    table$conf.high <- pmax(middle + half, table$estimate)
    table
  })
  note_unreached(object, targets, tables, request)
  bind_targets(tables)
}

fitted_levels <- function(probs, fit, call) {
  check_probs(probs, call = call)
  if (any(outside_ranks(fit$curves[[1]], probs))) {
    cli::cli_abort(
      "{.arg probs} must lie within the fitted levels, {fit$levels[1]} to
       {last(fit$levels)}.",
      call = call
    )
  }
  probs
}

# For each of `probs`, the two fitted levels around it and the later's weight.
level_weights <- function(levels, probs) {
  low <- findInterval(probs, levels, all.inside = TRUE)
  list(low = low, along = (probs - levels[low]) / diff(levels)[low])
}

# `parts` has `bid` and `slope`, with a column for each term at each level.
chosen_coefficients <- function(parts, model, of, mix) {
  terms <- nrow(model$bid)
  at <- function(levels, weight) {
    columns <- rep((levels - 1) * terms, each = terms) + seq_len(terms)
    part <- function(name, factor) {
      x <- rbind(parts[[name]])[, columns, drop = FALSE]
      x * rep(weight * factor, each = terms * nrow(x))
    }
    if (of == "value") {
      return(part("bid", 1) + part("slope", model$lever[levels]))
    }
    part(of, 1)
  }
  at(mix$low, 1 - mix$along) + at(mix$low + 1, mix$along)
}

effect_sd <- function(effects) {
  if (nrow(effects) < least_units) {
    return(rep(NA_real_, ncol(effects)))
  }
  sqrt(colSums(effects^2))
}

effect_widths <- function(effects, term, request) {
  half <- effect_sd(effects)
  for (own in split(seq_along(term), term)) {
    own <- own[which(half[own] > 0)]
    critical <- stats::qnorm((1 + request$level) / 2)
    if (request$uniform && length(own) > 1) {
      maxima <- gaussian_maxima(stats::cov2cor(crossprod(effects[, own])))
      critical <- max(critical, stats::quantile(maxima, request$level))
    }
    half[own] <- critical * half[own]
  }
  half
}
