# Inference for the interdependent-value model. A resample is one scoring step
# from the fit: the mean influence of its bids, less that of the sample's.

resample_step <- function(fit, rows) {
  bin <- fit$bins$bin
  position <- cumsum(!is.na(fit$sample$cell))[rows]
  drawn <- tabulate(bin[position], nrow(fit$influence))
  excess <- drawn * length(bin) / length(rows) - c(fit$bins$counts)
  drop(excess %*% fit$influence)
}

# nolint start: object_name_linter, object_length_linter.

#' @export
refit.fpa_interdependent <- function(fit, bids) {
  tying_curves(fit, resample_step(fit, bids$rows))
}

#' @export
replicate_source.fpa_interdependent <- function(fit, plan) {
  source <- replicate_source.default(fit, plan)
  source$local <- TRUE
  source
}

# The degree that suits the estimate leaves too much bias for an interval. And
# a bootstrap fails at a bound, so one last step lets the weights pass zero.
#' @export
centre_fit.fpa_interdependent <- function(fit) {
  start <- with_degree(fit$par, length(fit$reference), fit$degree + 1)
  found <- maximize_bins(fit$bins, start)
  if (!found$converged) {
    warn(
      "The intervals are centred on a fit of higher degree, which did not
       converge. They may be wrong.",
      "model"
    )
  }
  if (is.finite(found$deviance)) {
    fit <- with_estimate(fit, found)
    fit$par <- fit$par + drop(c(fit$bins$counts) %*% fit$influence)
    fit$curves <- tying_curves(fit)
  }
  fit
}

# nolint end

#' Slope functions and weights of an interdependent-value fit
#'
#' `coef()` gives the estimated parameters of a fit from [fpa_interdependent()],
#' with confidence intervals if you ask for them. Use it to see how a bidder's
#' value depends on its own signal, and how much weight it puts on the
#' information of each rival.
#'
#' In a sale, bidder \eqn{i} has the value
#' \deqn{c + z_i \gamma_i(A_i) + \sum_{j \ne i} \pi_{ij} z_j \gamma_j(A_j),}{
#'   c + z_i gamma_i(A_i) + sum over rivals j of pi_ij z_j gamma_j(A_j),}
#' where \eqn{c} is an intercept, \eqn{z_i} is the bidder's covariate, \eqn{A_i}
#' is its private signal, \eqn{\gamma_i}{gamma_i} is its slope function, and
#' \eqn{\pi_{ij}}{pi_ij} is its weight on the component of rival \eqn{j}. The
#' weights are 0 under private values and 1 under a pure common value. In
#' procurement, the cost is \eqn{c} less the other terms.
#'
#' Confidence intervals come from a bootstrap of auctions. Each resample takes
#' one Fisher scoring step from the estimate, in place of a full refit. The fit
#' approximates the log elasticity of each slope function by a polynomial, which
#' causes some bias. To allow for that, the intervals take their centre and
#' their width from a fit whose polynomial is one degree higher. So they are not
#' symmetric about `estimate`. The column `std.error` is the standard error of
#' `estimate` itself.
#'
#' The estimated weights are never negative, but the standard errors and
#' intervals ignore that bound. This keeps the intervals valid under private
#' values, where the true weights are zero. The lower limit for a weight can
#' therefore be negative.
#'
#' @param object A fit from [fpa_interdependent()].
#' @param probs A numeric vector of up to 100 million signals between 0 and 1,
#'   at which to evaluate the slope functions. In procurement, a high signal
#'   means a low cost.
#' @param uniform `TRUE` for confidence intervals that hold jointly over
#'   `probs`, for each slope function separately.
#' @inheritParams value_quantile
#' @return A data frame with the columns `term`, `group` (the bidder's
#'   identity), `prob` and `estimate`. With `level`, it also has `std.error`,
#'   `conf.low` and `conf.high`. A column is `NA` in the rows to which it does
#'   not apply. The terms are:
#'
#' * `"gamma"`, the bidder's slope function at the signal `prob`;
#' * `"pi"`, the weight that the bidder puts on a rival's component. With three
#'   or more bidders, a column `rival` names that rival;
#' * `"(Intercept)"`, which is \eqn{c}.
#' @seealso `plot(fit, "coef")` draws the estimates.
#' @examples
#' set.seed(1)
#' bids <- simulate_interdependent(1000, gamma = sqrt, pi = c(0.6, 0))
#' fit <- fpa_interdependent(bid ~ z, bids, ~auction)
#' coef(fit, c(0.25, 0.75), level = 0.95, reps = 199)
#' plot(fit, "coef")
#' @export
coef.fpa_interdependent <- function(object, probs = 1:9 / 10, level = NULL,
                                    reps = 999, uniform = FALSE, ...) {
  check_no_dots(...)
  object <- open_fit(object)
  check_probs(probs)
  request <- interval_request(level, "auto", reps, uniform, environment())
  game_table(object, as.double(probs), request)
}

game_table <- function(fit, probs, request) {
  labels <- fit$sample$keys$group
  owners <- weight_owners(length(labels))
  slopes <- rep(seq_along(labels), each = length(probs))
  bidder <- c(slopes, owners$bidder, NA)
  rival <- c(NA * slopes, owners$rival, NA)
  sizes <- c(length(slopes), nrow(owners), 1)
  table <- data.frame(
    term = rep(c("gamma", "pi", "(Intercept)"), sizes), group = labels[bidder],
    prob = c(rep(probs, length(labels)), NA * owners$bidder, NA)
  )
  if (length(labels) > 2) {
    table$rival <- labels[rival]
  }
  terms <- function(fit, par = fit$par) {
    game <- fitted_game(fit, par)
    c(unlist(lapply(game$tables, table_slope, probs)), game$pi, game$intercept)
  }
  table$estimate <- terms(fit)
  if (is.null(request)) {
    return(table)
  }
  centre <- centre_fit(fit)
  middle <- terms(centre)
  resample <- resampler(fit$sample, resample_plan(resampling_units(fit$sample)))
  draws <- deviations(answer_draws(fit, list(
    sizes = 2 * nrow(table), measure = function(bids) {
      nudged <- lapply(list(fit, centre), function(fit) {
        terms(fit, fit$par + nudge * resample_step(fit, bids$rows))
      })
      full_step(c(table$estimate, middle), unlist(nudged))
    },
    source = list(draw = function(seeds) lapply(seeds, resample), local = TRUE)
  ), request)[[1]])
  own <- seq_len(nrow(table))
  sets <- split(own, paste(table$term, bidder, rival))
  half <- half_widths(draws[, -own], sets, request)
  low <- pmax(middle - half, ifelse(table$term == "gamma", 0, -Inf))
  table$std.error <- replicate_sd(draws[, own])
  table$conf.low <- pmin(low, table$estimate)
  table$conf.high <- pmax(middle + half, table$estimate)
  table
}
