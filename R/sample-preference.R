# Bid preferences: the winner has the best score, and pays or gets its own bid.

# The preference of each of `groups`, which is text.
group_preferences <- function(preference, groups, call) {
  result <- numeric(length(groups))
  if (is.null(preference)) {
    return(result)
  }
  given <- unlist(preference)
  if (is_number(given) && is.null(names(given))) {
    flags <- all(groups %in% c("FALSE", "TRUE")) || all(groups %in% 0:1)
    names(given) <- if (flags) c(intersect(groups, c("TRUE", "1")), NA)[1]
  }
  if (!is.numeric(given) || !rlang::is_dictionaryish(given) ||
        !all(is.finite(given) & given > -1)) {
    example <- paste0("`c(\"", groups[1], "\" = 0.05)`")
    expected <- paste("a number above -1 named by its group, such as", example)
    stop_argument(preference, expected, "preference", call)
  }
  for (name in setdiff(names(given), groups)) {
    cli::cli_abort(
      c(
        "{.arg preference} names {.val {name}}, which is not a group.",
        i = suggestion(name, groups, "The groups are")
      ),
      call = call
    )
  }
  replace(result, match(names(given), groups), given)
}

# What turns each group's bid into its score.
score_factors <- function(preferences, type) {
  (1 + preferences)^type_sign(type)
}
