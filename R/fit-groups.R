# What the fitters for groups of bidders share.

group_names <- function(fit) {
  colnames(fit$sample$mixes$counts)
}

# Which of those each cell is from.
group_numbers <- function(fit) {
  match(as.character(fit$sample$keys$group), group_names(fit))
}

# The names of the keys that come from `by`.
by_names <- function(fit) {
  setdiff(names(fit$sample$keys), unshared_keys(fit))
}

# Adds the named `preference`s, and the `score_multiplier` of each cell.
with_preference <- function(fit, preference, call) {
  sample <- fit$sample
  groups <- group_names(fit)
  given <- group_preferences(preference, groups, call)
  fit$score_multiplier <- rep(1, nrow(sample$keys))
  if (all(given == 0)) {
    return(fit)
  }
  if (has_covariates(fit) && !sample$logged) {
    stop_unpreserved(
      fit, "a {.arg preference} is a share of the bid.",
      "Put {.code log(bid)} on the formula's left.", call
    )
  }
  check_preferable(fit, call)
  low <- if (cpp_extent(sample$bid)[1] <= 0) which(sample$bid <= 0)
  for (row in low[!is.na(sample$cell[low])]) {
    refuse(call,
      "With a {.arg preference}, bids must be positive.",
      i = "{locate_bid(sample, row)} is {sample$bid[row]}."
    )
  }
  fit$preference <- stats::setNames(given, groups)[given != 0]
  fit$score_multiplier <- score_multipliers(given, fit$type)[group_numbers(fit)]
  fit
}

# A factor that is added to all bids would change what a share of them is worth.
check_preferable <- function(fit, call) {
  refuse_if(has_heterogeneity(fit) && !fit$sample$logged, call,
    "A {.arg preference} is a share of the bid, so unobserved heterogeneity
     must multiply the bids.",
    i = "Put {.code log(bid)} on the formula's left."
  )
}

# `x`, whose names are some of `groups`, as a number for each of them.
counts_by_group <- function(x, groups, arg, least, call) {
  counts <- stats::setNames(numeric(length(groups)), groups)
  if (is.null(x)) {
    return(counts)
  }
  check_length(x, max_groups, arg, call)
  if (!is.numeric(x) || !has_distinct_names(x) ||
        !isTRUE(all(x == round(x) & x >= least & x <= max_mix_size))) {
    example <- if (least < 0) "1" else "2"
    expected <- paste0(
      "whole numbers up to ", max_mix_size, ", named by group, such as `c(\"",
      groups[1], "\" = ", example, ")`"
    )
    stop_argument(x, expected, arg, call)
  }
  check_group_names(names(x), groups, arg, call)
  replace(counts, names(x), x)
}
