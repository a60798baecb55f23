# A factor that all bidders in an auction see. Equilibrium bids scale or shift
# with it, as values do.

# A function that draws `n` checked factors, or NULL if there are none.
factor_sampler <- function(heterogeneity, additive, call) {
  check_flag(additive, call = call)
  if (is.null(heterogeneity)) {
    return(NULL)
  }
  if (is_number(heterogeneity) && heterogeneity >= 0) {
    sd <- heterogeneity
    draw <- if (additive) stats::rnorm else stats::rlnorm
    heterogeneity <- function(n) draw(n, 0, sd)
  }
  if (!is.function(heterogeneity)) {
    expected <- "a standard deviation, or a function such as `rlnorm`"
    stop_argument(heterogeneity, expected, "heterogeneity", call)
  }
  function(n) checked_factors(heterogeneity(n), n, additive, call)
}

checked_factors <- function(factors, n, additive, call) {
  if (!is.numeric(factors) || length(factors) != n ||
        !all(is.finite(factors) & (additive | factors > 0))) {
    refuse(call,
      "{.arg heterogeneity} must give a finite{if (!additive) ', positive'}
       number for each of the {big(n)} auctions."
    )
  }
  as.double(factors)
}

# `data` with the `factor` of each row, if there is one, in its amounts.
with_factor <- function(data, factor, additive) {
  if (!is.null(factor)) {
    data$factor <- factor
    join <- if (additive) `+` else `*`
    data$value <- join(data$value, factor)
    data$bid <- join(data$bid, factor)
  }
  data
}
