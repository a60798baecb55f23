# Bid preferences: the winner has the best score, and pays or gets its own bid.

# The preference of each of `groups`, which is text.
group_preferences <- function(preference, groups, call) {
  result <- numeric(length(groups))
  if (is.null(preference)) {
    return(result)
  }
  given <- name_flagged(unlist(preference), groups)
  if (!is.numeric(given) || !rlang::is_dictionaryish(given) ||
        !all(is.finite(given) & abs(given) < 1)) {
    example <- paste0("`c(\"", groups[1], "\" = 0.05)`")
    expected <- paste("a share below 1, named by its group, such as", example)
    stop_argument(preference, expected, "preference", call)
  }
  check_group_names(names(given), groups, "preference", call)
  replace(result, match(names(given), groups), given)
}

check_group_names <- function(names, groups, arg, call) {
  for (name in setdiff(names, groups)) {
    refuse(call,
      "{.arg {arg}} names {.val {name}}, which is not a group.",
      i = suggestion(name, groups, "The groups are")
    )
  }
}

# If the groups are a flag, a lone number goes to those that have it.
name_flagged <- function(given, groups) {
  for (flags in list(c("FALSE", "TRUE"), c("0", "1"))) {
    if (is_number(given) && is.null(names(given)) && all(groups %in% flags)) {
      names(given) <- flags[2]
    }
  }
  given
}

# What turns each group's bid into its score.
score_multipliers <- function(preferences, type) {
  (1 + preferences)^type_sign(type)
}
