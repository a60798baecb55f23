# The path that all counterfactuals share. A case is one group, one row of
# `newdata` and one number of bidders, and with_policy() gives it its question.

policy_cases <- function(fit, n_bidders, newdata, smooth, call) {
  check_fit(fit, "fit", call)
  if (is.null(fit$cara)) {
    check_textbook(fit, "A counterfactual", call)
  } else if (fit$cara > 0) {
    cli::cli_abort(
      "Counterfactuals do not allow for absolute risk aversion. They need
       {.code cara = 0}.",
      call = call
    )
  }
  check_flag(smooth, call = call)
  if (!is.null(n_bidders)) {
    check_numbers(n_bidders, call = call, most = 1000)
    for (count in n_bidders) check_count(count, 1, 1e6, "n_bidders", call)
  }
  if (!is.null(fit$levels) && any(ends(fit$levels) != 0:1)) {
    cli::cli_abort(
      "Counterfactuals need all ranks: refit with {.arg probs} from 0 to 1.",
      call = call
    )
  }
  bids <- policy_bids(fit)
  targets <- policy_targets(fit, fit_targets(fit, newdata, call), bids, call)
  targets <- with_own_reserves(targets, fit, newdata, call)
  inform(if (is_checked(fit)) fit$misfit else misfit(fit, targets, bids))
  if (!is.null(n_bidders)) {
    targets <- distinct_targets(fit, targets)
  }
  note_trimmed_types(fit, targets)
  note_heavy_tails(fit, targets)
  targets <- spread_targets(targets, new_spread(fit, newdata, call), call)
  target_cases(targets, bids, n_bidders, smooth, call)
}

policy_bids <- function(fit) {
  lapply(split_groups(sound_bids(fit), fit$sample), function(x) {
    if (anyNA(x)) replace(x, is.na(x), stats::median(x, na.rm = TRUE)) else x
  })
}

# `targets` with what is known of their tails.
policy_targets <- function(fit, targets, bids, call) {
  if (length(targets) == 0) {
    cli::cli_abort("No row of {.arg newdata} has an estimate.", call = call)
  }
  lapply(targets, function(target) {
    target$unseen <- target_weak_share(fit, target, unseen_winners)
    with_doubts(fit, target, bids[[target$group]])
  })
}

target_cases <- function(targets, bids, n_bidders, smooth, call) {
  unlist(recursive = FALSE, lapply(targets, function(target) {
    if (inherits(target$curve, "iq_curve")) {
      shape <- plugin_curve(without_weakest(target$curve, target$unseen))
      target$narrow <- debias_curve(shape)$smoother
      target$wide <- reserve_smoother(shape)
    }
    # A likelihood's groups have no market of their own.
    if (is.null(target$curve$model$mix)) {
      target$market <- with_mixed_entry(as_market(
        target$curve, bids[[target$group]], if (smooth) target$wide,
        target$unseen
      ))
    }
    grid <- expand.grid(
      count = as.integer(n_bidders %||% target$keys$bidders),
      row = seq_len(max(1, length(target$rows)))
    )
    cases <- Map(new_case, list(target), grid$count, grid$row, list(call))
    cases[[1]]$first <- TRUE
    cases
  }))
}

# The homogenized bids, less any that the fit took for gross errors.
sound_bids <- function(fit) {
  replace(homogenized_bids(fit$sample), fit$gross, NA)
}

# Outcomes are means, which a few huge values can decide.
note_heavy_tails <- function(fit, targets) {
  heavy <- unique(unlist(lapply(targets, function(target) {
    curve <- target$curve
    if (inherits(curve, "ml_curve")) {
      return(if (tail_share(list(curve), 1) > 0.25) target$group)
    }
    inner <- curve_quantile(curve, kept_ranks(curve, c(0.025, 0.975)))
    excess <- stats::weighted.mean(
      abs(curve$value - clamp(curve$value, inner)), diff(curve$edge)
    )
    if (excess > 0.1 * diff(inner)) target$group
  })))
  if (length(heavy) > 0) {
    inform(paste0(
      "Do not rely on the results with ", name_groups(fit, heavy), ". A few ",
      "extreme ", value_word(fit), "s drive them, and those are the least ",
      "certain. ", if (is_likelihood(fit)) {
        "The bidders' surplus is the worst hit. Bound them with `support`."
      } else if (takes_argument(fit, "trim")) {
        "Refit with a larger `trim`."
      }
    ))
  }
}

new_case <- function(target, count, row, call) {
  case <- target
  case$first <- FALSE
  case$keys$n_bidders <- count
  case$keys$sees_factor <- target$curve$sees_factor
  case$rows <- target$rows[row]
  case$shift <- target$shift[row]
  case$covariates <- target$covariates[row, , drop = FALSE]
  case$stated <- target$stated[row]
  if (!is.null(case$stated)) {
    case$lots <- list(reserve = case$stated, shift = case$shift, weight = 1)
  }
  if (anyNA(case$shift)) {
    cli::cli_abort(
      "Row {case$rows} of {.arg newdata} has a covariate that is missing, or
       whose effect is unknown.",
      call = call
    )
  }
  case
}

# `...` are for new_policy().
with_policy <- function(case, points, ...) {
  case$policy <- new_policy(
    points, ...,
    bidders = case$keys$n_bidders, logged = case$logged,
    shift = case$shift %||% 0
  )
  if (!is.null(case$lots) && "gain" %in% case$policy$columns) {
    case$policy$observed <- mixed_reserves(case, 1)
  }
  case
}

# Amounts in a case's own units as its market takes them.
to_market <- function(amount, case) {
  shift <- if (!is.null(case$shift)) -case$shift
  case$market$sign * apply_shift(amount, shift, case$logged)
}

from_market <- function(amount, case) {
  apply_shift(case$market$sign * amount, case$shift, case$logged)
}

# `reserve`, or the one in force, if the data can say what it would bring.
case_reserves <- function(reserve, case, call) {
  auction <- case$curve$auction
  sign <- markup_sign(auction)
  observed <- auction$reserve %||% (-sign * Inf)
  observed <- apply_shift(observed, case$shift, case$logged)
  reserve <- as.double(reserve %||% observed)
  faced <- sign * reserve
  laxest <- apply_shift(case$curve$model$laxest, case$shift, case$logged)
  check_laxness(faced, min(sign * c(observed, laxest)), sign, call)
  if (isTRUE(case$keys$n_bidders == 1) && any(faced == -Inf)) {
    cli::cli_abort(
      "With one bidder, {.arg reserve} must be given, and be finite.",
      call = call
    )
  }
  reserve
}

# `faced` reserves can't be under the `least` that was observed.
check_laxness <- function(faced, least, sign, call) {
  if (any(is_laxer(faced, least))) {
    side <- if (sign > 0) "below" else "above"
    cli::cli_abort(
      c(
        paste("{.arg reserve} can't be", side, "the observed one."),
        i = "Nobody beyond {amount(sign * least)} ever bid, so the data say
             nothing about them."
      ),
      call = call
    )
  }
}
