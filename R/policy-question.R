# What a counterfactual asks, checked and spelt out.

# The columns that results can have, which no `by` column may be named like.
policy_columns <- c(
  "n_bidders", "auctions", "sees_factor", "preference", "merge", "multiple",
  "reserve", "corner", "prob_award", "payment", "bidder_surplus", "gain",
  "auctioneer_surplus", "gain_rate", "misallocation", "prob_win", "win_gain",
  "surplus_gain"
)

# The arguments of counterfactual() that are among `args`, with the `fit`, the
# `call` to blame, and any `request` for intervals. Unless a question is
# `exact`, its bidders differ. One that is `detailed` gets the columns for such
# bidders. It is `searching` if it tries reserves of its own, and as a rule it
# `checks` the fit against its winning bids.
policy_question <- function(fit, args, call, searching = FALSE) {
  fit <- open_fit(fit, "fit", call)
  question <- with_fields(list(
    interval = "auto", reps = 999, uniform = FALSE, smooth = TRUE,
    by_group = FALSE, average = FALSE, checks = TRUE
  ), args)
  for (name in c("smooth", "by_group", "average")) {
    check_flag(question[[name]], name, call)
  }
  check_answerable(fit, question, call)
  if (rlang::is_formula(args[["reserve"]])) {
    question$column <- reserve_column(fit, args$reserve, args$newdata, call)
    question$reserve <- NULL
  }
  question$request <- mean_request(
    fit, args[["level"]], question$interval, question$reps, question$uniform,
    call
  )
  question$exact <- !has_mixes(fit) &&
    is.null(args[["preference"]] %||% args[["merge"]])
  question$detailed <- !question$exact || !is.null(args[["mix"]]) ||
    question$by_group || question$average
  question <- with_bidders(fit, question, call)
  question <- with_entry(fit, question, call)
  if (is.null(question$entry)) {
    question <- with_sight(fit, question, searching, call)
  }
  with_fields(question, list(
    outside_value = check_outside(args$outside_value, fit, searching, call),
    fit = for_any_mix(fit, question), call = call
  ))
}

check_answerable <- function(fit, question, call) {
  uses <- c("counterfactual", intersect(
    c("preference", "multiple"), names(Filter(length, question))
  ))
  require_model(fit, uses, "A counterfactual", call)
  shown <- c(policy_columns, if (question$by_group) "group")
  clash <- intersect(sub("[.](low|high)$", "", by_names(fit)), shown)
  problem <- if (isTRUE(fit$cara > 0)) {
    "Counterfactuals do not allow for absolute risk aversion. They need
     {.code cara = 0}."
  } else if (!is.null(fit$levels) && any(ends(fit$levels) != 0:1)) {
    "Counterfactuals need the whole distribution. Refit with {.arg probs} from
     0 to 1."
  } else if (length(clash) > 0) {
    c(
      "{.arg by} can't be a column named {.code {clash[1]}}, which
       counterfactuals use for something else.",
      i = "Rename the column, and refit."
    )
  } else if (length(question[["reserve"]]) * length(question$multiple) > 0) {
    "Give {.arg reserve} or {.arg multiple}, not both."
  }
  if (!is.null(problem)) {
    refuse(call, problem)
  }
}

check_outside <- function(outside_value, fit, required, call) {
  if (is.null(outside_value) && fit$type == "procurement" && required) {
    refuse(call,
      "In procurement, {.arg outside_value} must give the buyer's cost of doing
       without an award."
    )
  }
  if (is.null(outside_value)) {
    return(if (fit$type == "sale") 0 else NA_real_)
  }
  if (!is_number(outside_value)) {
    stop_argument(outside_value, "a number", "outside_value", call)
  }
  outside_value
}

# Adds whether the auctioneer `sees` the unobserved factors, and the column
# `sight` that says so.
with_sight <- function(fit, question, searching, call) {
  given <- question[["sees_factor"]]
  if (!is.null(given)) {
    check_flag(given, "sees_factor", call)
    require_model(fit, "heterogeneity", "`sees_factor`", call)
    require_model(fit, "moving_reserve"[given], call = call)
  }
  question$sees <- isTRUE(given)
  # It matters only with a reserve.
  reserves <- question[["reserve"]] %||% question[["column"]]
  matters <- searching || any(is.finite(reserves), !is.null(given))
  chosen <- fit$assumptions$reserve == "none" && is.null(question[["at"]])
  if (has_heterogeneity(fit) && chosen) {
    question$sight <- if (matters || !question$detailed) question$sees
    inform(if (is.null(given) && matters) {
      paste(
        "The auctioneer is taken not to see the unobserved factor, so auctions",
        "with the same covariates get the same reserve. For a reserve that",
        "moves with the factor, use `sees_factor = TRUE`."
      )
    })
  }
  question
}

# `fit` with one distribution for each group, if the `question` asks for a mix.
for_any_mix <- function(fit, question) {
  if (is.null(question[["mix"]]) || is_pooled(fit) ||
        !has_mixes(fit) || length(unique(fit$sample$keys$mix)) == 1) {
    return(fit)
  }
  inform(paste0(
    "For `mix`, each group's ", value_word(fit), "s are pooled over the ",
    "fitted mixes, as by `pool_bidders()`."
  ))
  pool_bidders(fit)
}
