# The arguments of simulate_asymmetric() that describe its groups of bidders.

# The distinct mixes as the rows of `counts`, with a column for each group, and
# the `row` of each mix in `bidders`. Symmetric bidders have no column name.
read_mixes <- function(bidders, n_auctions, call) {
  symmetric <- is_number(bidders) && is.null(names(bidders))
  mixes <- if (is.list(bidders)) unname(bidders) else list(bidders)
  if (length(mixes) == 0) {
    refuse(call, "{.arg bidders} must not be an empty list.")
  }
  distinct <- unique(mixes)
  refuse_if(length(distinct) > max_mixes, call,
    "{.arg bidders} has {big(length(distinct))} different mixes, but the limit
     is {big(max_mixes)}."
  )
  for (mix in distinct) {
    check_mix(mix, symmetric, call)
  }
  check_auction_sizes(vapply(mixes, sum, numeric(1)), n_auctions, call)
  if (symmetric) {
    return(list(counts = matrix(as.integer(bidders)), row = 1L))
  }
  entries <- unlist(mixes)
  groups <- unique(names(entries))
  counts <- matrix(0L, length(mixes), length(groups), FALSE, list(NULL, groups))
  owner <- rep.int(seq_along(mixes), lengths(mixes))
  counts[cbind(owner, match(names(entries), groups))] <- as.integer(entries)
  keys <- do.call(paste, unname(as.data.frame(counts)))
  list(
    counts = counts[!duplicated(keys), , drop = FALSE],
    row = match(keys, unique(keys))
  )
}

check_mix <- function(mix, symmetric, call) {
  check_length(mix, max_groups, "bidders", call)
  refuse_if(!is.numeric(mix) || !(symmetric || has_distinct_names(mix)), call,
    "{.arg bidders} must be one number, counts with a different name for
     each group, or a list of such counts.",
    i = "For example, {.code c(small = 1, large = 2)}."
  )
  if (!all(is.finite(mix) & mix >= 0 & mix == round(mix))) {
    stop_argument(mix, "whole numbers from 0", "bidders", call)
  }
  refuse_if(sum(mix) < 2 || sum(mix) > max_mix_size, call,
    "{.arg bidders} must put from 2 to {max_mix_size} bidders in each auction,
     not {big(sum(mix))}."
  )
}

# A quantile function for each group.
group_quantiles <- function(quantile, groups, call) {
  if (is.function(quantile)) {
    return(rep(list(quantile), max(1, length(groups))))
  }
  if (is.null(groups)) {
    expected <- "a function when `bidders` names no groups"
    stop_argument(quantile, expected, "quantile", call)
  }
  if (!is.list(quantile) || !has_distinct_names(quantile) ||
        !all(vapply(quantile, is.function, logical(1)))) {
    expected <- "a function, or a list of functions named by group"
    stop_argument(quantile, expected, "quantile", call)
  }
  absent <- setdiff(groups, names(quantile))
  refuse_if(length(absent) > 0, call,
    "{.arg quantile} has no function for the group{?s} {.val {absent}}."
  )
  unname(quantile[groups])
}

# Evaluates `code`, and says in any error which group it is about.
about_group <- function(group, code, call) {
  withCallingHandlers(code, error = function(error) {
    refuse_if(!is.null(group), call,
      "Can't use {.arg quantile} for the group {.val {group}}.",
      parent = error
    )
  })
}

# The types at which values are tabulated, from the strongest down. They are
# evenly spaced in `depth`, the log of minus the level, so they crowd both ends.
type_grid <- function(theta) {
  ends <- log(-frank_level_range(1e-13, theta))
  depth <- seq(ends[2], ends[1], by = 0.002)
  list(depth = depth, strength = frank_strength(-exp(depth), theta))
}

# A group's values at the types of `grid`.
tabulate_values <- function(quantile, grid, type, call) {
  ranks <- if (type == "sale") grid$strength else 1 - grid$strength
  ends <- call_quantile(quantile, c(0, 1), call, finite = FALSE)
  refuse_if(!all(is.finite(ends)), call,
    "{.arg quantile} must be bounded, but it runs from {ends[1]} to
     {ends[2]}.",
    i = "Truncate it, as in {.code function(u) qlnorm(0.999 * u)}."
  )
  values <- call_quantile(quantile, ranks, call)
  check_quantile_rises(values, ranks, typical_value(quantile, call), call)
  tied <- grid$strength[match(values, values)] - grid$strength
  refuse_if(max(tied) > 1e-3, call,
    "{.arg quantile} must rise strictly, so that values do not tie.",
    i = "It is flat at the value {values[which.max(tied)]}."
  )
  values
}
