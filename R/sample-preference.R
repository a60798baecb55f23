# The bid preference of each of `groups`, a character vector: 0 for a group that
# `preference` does not name.
group_preferences <- function(preference, groups, call) {
  result <- numeric(length(groups))
  if (is.null(preference)) {
    return(result)
  }
  valid <- (is.numeric(preference) || is.list(preference)) &&
    length(preference) > 0 &&
    all(vapply(preference, function(p) is_number(p) && p > -1, logical(1)))
  if (!valid) {
    stop_argument(preference, "named numbers above -1", "preference", call)
  }
  favoured <- names(preference) %||% implied_group(preference, groups)
  if (!all(favoured %in% groups) || anyDuplicated(favoured)) {
    cli::cli_abort(
      c(
        "{.arg preference} must name the groups that it is for, once each.",
        i = "The groups are {.val {unique(groups)}}."
      ),
      call = call
    )
  }
  place <- match(groups, favoured)
  result[!is.na(place)] <- unlist(preference)[place[!is.na(place)]]
  result
}

# The group that an unnamed preference is for, or NA if that is not obvious.
implied_group <- function(preference, groups) {
  for (pair in list(c("FALSE", "TRUE"), c("0", "1"))) {
    if (length(preference) == 1 && all(groups %in% pair)) {
      return(pair[2])
    }
  }
  NA
}

# The multipliers that turn bids into the scores on which they are ranked.
score_factors <- function(preferences, type) {
  (1 + preferences)^type_sign(type)
}
