# The distributions of values that counterfactuals rest on. A case is a target
# for one row of `newdata`, with its `market`.

# The cases of the fit's `cells`, under their case_name()s.
policy_cases <- function(question, cells, bids) {
  fit <- question$fit
  newdata <- question[["newdata"]]
  call <- question$call
  ignore <- setdiff(unshared_keys(fit), "bidders")
  targets <- policy_targets(fit, newdata, call, cells, ignore)
  if (length(targets) == 0) {
    refuse(call, "No row of {.arg newdata} has an estimate.")
  }
  inform(c(trimmed_types(fit, targets), heavy_tails_note(fit, targets)))
  targets <- spread_targets(targets, new_spread(fit, newdata, call), call)
  cases <- unlist(recursive = FALSE, Map(function(target, number) {
    target <- with_markets(target, bids[[target$cell]], question)
    target$number <- number
    lapply(seq_len(max(1, length(target$rows))), new_case, target, call)
  }, targets, seq_along(targets)))
  names(cases) <- vapply(cases, function(x) case_name(x$cell, x$rows), "")
  cases
}

case_name <- function(cell, row) {
  paste0(cell, ":", row)
}

# fit_targets(), with what is known of their tails and their reserves.
policy_targets <- function(fit, newdata = NULL, call = NULL, ...) {
  targets <- lapply(fit_targets(fit, newdata, call, ...), with_known, fit)
  with_own_reserves(targets, fit, newdata, call)
}

# Adds the `market`, and the `variants` of it that other tails would give. The
# smoother of the estimate is `wide`, and that of its intervals `narrow`.
with_markets <- function(target, bids, question) {
  curve <- target$curve
  if (inherits(curve, "iq_curve")) {
    shape <- plugin_curve(without_weakest(curve, target$unseen))
    target$narrow <- debias_curve(shape)$smoother
    target$wide <- reserve_smoother(shape)
  }
  market <- function(...) {
    as_market(curve, bids, ..., unseen = target$unseen, sees = question$sees)
  }
  target$market <- with_mixed_entry(market(if (question$smooth) target$wide))
  if (any(target$trimmed > 0) || target$weak > curve$auction$screened) {
    target$variants <- list(market(steep = 0), market(steep = 3))
  }
  target
}

new_case <- function(row, target, call) {
  case <- target_rows(target, row)
  case$stated <- target$stated[row]
  if (!is.null(case$stated)) {
    case$lots <- list(reserve = case$stated, shift = case$shift, weight = 1)
  }
  refuse_if(anyNA(case$shift), call,
    "Row {case$rows} of {.arg newdata} has a covariate that is missing, or
     whose effect is unknown."
  )
  case
}

# `case` with a question for the core, as in its Policy. The `columns` are some
# outcomes at the reserves `points`; or "estimate", the bids of those types; or
# "type", the values at those ranks.
with_policy <- function(case, points, columns, outside = 0, reserve = NA,
                        bidders = NA) {
  case$policy <- list(
    points = as.double(points), columns = columns, outside = outside,
    reserve = reserve, bidders = bidders, logged = case$logged,
    shift = case$shift %||% 0
  )
  case
}

policy_bids <- function(fit) {
  lapply(split_cells(sound_bids(fit), fit$sample), function(x) {
    if (anyNA(x)) replace(x, is.na(x), stats::median(x, na.rm = TRUE)) else x
  })
}

# The homogenized bids, less any that the fit took for gross errors.
sound_bids <- function(fit) {
  replace(homogenized_bids(fit$sample), fit$gross, NA)
}

# Outcomes are means, which a few huge values can decide.
heavy_tails_note <- function(fit, targets) {
  heavy <- unique(unlist(lapply(targets, function(target) {
    curve <- target$curve
    if (inherits(curve, "ml_curve")) {
      return(if (tail_share(list(curve), 1) > 0.25) target$cell)
    }
    inner <- curve_quantile(curve, kept_ranks(curve, c(0.025, 0.975)))
    excess <- stats::weighted.mean(
      abs(curve$value - clamp(curve$value, inner)), diff(curve$edge)
    )
    if (excess > 0.1 * diff(inner)) target$cell
  })))
  if (length(heavy) > 0) {
    paste0(
      "Do not rely on the results with ", name_cells(fit, heavy), ". A few ",
      "extreme ", value_word(fit), "s drive them, and those are the least ",
      "certain. ", if (inherits(targets[[1]]$curve, "ml_curve")) {
        "The bidders' surplus is the worst hit. Bound them with `support`."
      } else if (takes_argument(fit, "trim")) {
        "Refit with a larger `trim`."
      }
    )
  }
}

# Amounts in a case's own units as its market takes them.
to_market <- function(amount, case) {
  shift <- if (!is.null(case$shift)) -case$shift
  case$market$sign * apply_shift(amount, shift, case$logged)
}

from_market <- function(amount, case) {
  apply_shift(case$market$sign * amount, case$shift, case$logged)
}
