# The distributions of values that counterfactuals rest on. Here each target is
# for one row of `newdata`, and has its `distribution`.

# The targets of the fit's `cells`, under their target_name()s.
row_targets <- function(question, cells, bids) {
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
  rows <- unlist(recursive = FALSE, Map(function(target, number) {
    target <- with_distribution(target, bids[[target$cell]], question)
    target$number <- number
    lapply(seq_len(max(1, length(target$rows))), function(row) {
      with_column_reserves(row_target(row, target, call), question)
    })
  }, targets, seq_along(targets)))
  names(rows) <- vapply(rows, function(x) target_name(x$cell, x$rows), "")
  rows
}

target_name <- function(cell, row) {
  paste0(cell, ":", row)
}

# fit_targets(), with the number of `auctions` behind each, and what is known of
# their tails and their reserves.
policy_targets <- function(fit, newdata = NULL, call = NULL, ...) {
  copies <- count_copies(fit$sample)
  targets <- lapply(fit_targets(fit, newdata, call, ...), function(target) {
    target$auctions <- auctions_behind(target$curve, copies[target$cell])
    with_known(target, fit)
  })
  with_own_reserves(targets, fit, newdata, call)
}

# The number of auctions behind a curve, so many of whose rows are `copies`. It
# is rough where auctions differ in their numbers of bids. The groups of a mix
# share its auctions in proportion to their bids.
auctions_behind <- function(curve, copies) {
  if (!is.null(curve$model$auctions)) {
    return(curve$model$auctions)
  }
  auction <- curve$auction
  bidders <- if (is.na(auction$bidders)) auction$fewest + 1 else auction$bidders
  rows <- if (sees_winners(curve)) 1 else bidders * (1 - auction$screened)
  ((curve$size %||% curve$n) - copies) / max(rows, 1)
}

auctions_by_cell <- function(fit) {
  mapply(auctions_behind, fit$curves, count_copies(fit$sample))
}

# Adds the `distribution`, and the `variants` of it that other tails would give.
# The smoother of the estimate is `wide`, and that of its intervals `narrow`.
with_distribution <- function(target, bids, question) {
  curve <- target$curve
  if (inherits(curve, "iq_curve")) {
    shape <- plugin_curve(without_weakest(curve, target$unseen))
    target$narrow <- debias_curve(shape)$smoother
    target$wide <- reserve_smoother(shape)
  }
  sees <- question$sees
  make <- function(...) {
    as_distribution(curve, bids, ..., unseen = target$unseen, sees = sees)
  }
  smoother <- if (question$smooth) target$wide
  target$distribution <- with_mixed_entry(make(smoother))
  if (any(target$trimmed > 0) || target$weak > curve$auction$screened) {
    target$variants <- list(make(steep = 0), make(steep = 3))
  }
  target
}

row_target <- function(row, target, call) {
  own <- target_rows(target, row)
  own$stated <- target$stated[row]
  if (!is.null(own$stated)) {
    own$reserves <- list(reserve = own$stated, shift = own$shift, weight = 1)
  }
  refuse_if(anyNA(own$shift), call,
    "Row {own$rows} of {.arg newdata} has a covariate that is missing, or
     whose effect is unknown."
  )
  own
}

# `target` with a question for the core, as in its Policy. The `columns` are
# some outcomes at the reserves `points`; or "estimate", the bids of those
# types; or
# "type", the values at those ranks.
with_policy <- function(target, points, columns, outside = 0, reserve = NA,
                        bidders = NA) {
  target$policy <- list(
    points = as.double(points), columns = columns, outside = outside,
    reserve = reserve, bidders = bidders, logged = target$logged,
    shift = target$shift %||% 0
  )
  target
}

policy_bids <- function(fit) {
  lapply(split_cells(sound_bids(fit), fit$sample), function(x) {
    if (anyNA(x)) replace(x, is.na(x), stats::median(x, na.rm = TRUE)) else x
  })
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
        "The bidders' surplus suffers most. Bound them with `support`."
      } else if (takes_argument(fit, "trim")) {
        "Refit with a larger `trim`."
      }
    )
  }
}

# Amounts in a target's own units as its distribution takes them.
to_signed <- function(amount, target) {
  shift <- if (!is.null(target$shift)) -target$shift
  target$distribution$sign * apply_shift(amount, shift, target$logged)
}

from_signed <- function(amount, target) {
  apply_shift(target$distribution$sign * amount, target$shift, target$logged)
}
