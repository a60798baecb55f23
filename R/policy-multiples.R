# Counterfactuals where each auction had its own reserve. Outcomes are then
# means over those reserves, or over multiples of them.

check_multiple <- function(multiple, most, call = caller_env()) {
  if (!is.null(multiple)) {
    check_numbers(multiple, call = call, most = most)
    if (!all(is.finite(multiple) & multiple > 0)) {
      stop_argument(multiple, "positive numbers", "multiple", call)
    }
  }
}

# `targets` with the `lots` of their cells, if those had different reserves:
# each `reserve`, with its auction's `shift` and `weight`. A target's `stated`
# reserves are those of its rows in `newdata`.
with_own_reserves <- function(targets, fit, newdata, call) {
  if (!reserves_differ(fit)) {
    return(targets)
  }
  own <- cell_reserves(fit)
  stated <- stated_reserves(fit, newdata, call)
  lapply(targets, function(target) {
    lots <- own[[target$cell]]
    lots$weight <- rep(1, length(lots$reserve))
    if (!fit$sample$recorded) {
      # An auction on record stands for those like it that failed too.
      curve <- target$curve
      failure <- shares_out(curve, lots$homogenized)^curve$auction$bidders
      lots$weight <- 1 / pmax(1 - failure, 0.05)
    }
    c(target, list(lots = lots, stated = stated[target$rows]))
  })
}

# Each of the `multiples` of a case's reserves as at most `nodes` amounts in its
# own units. Each of these `points` has a `weight`, and the `index` of its
# multiple. For each multiple, a share is `held` at the laxest reserve.
mixed_reserves <- function(case, multiples, nodes = 200) {
  lots <- case$lots
  auction <- case$curve$auction
  sign <- markup_sign(auction)
  least <- sign * auction$reserve
  parts <- lapply(multiples, function(multiple) {
    scaled <- multiple * lots$reserve
    faced <- sign * apply_shift(scaled, -lots$shift, case$logged)
    # The fit has already said if it holds some of the auctions' own reserves.
    lax <- is_laxer(faced, least) & multiple != 1
    c(
      coarse_amounts(pmax(faced, least), lots$weight, nodes),
      held = stats::weighted.mean(lax, lots$weight)
    )
  })
  all <- function(name) unlist(lapply(parts, `[[`, name))
  list(
    points = apply_shift(sign * all("amount"), case$shift, case$logged),
    weight = all("weight"), held = all("held"),
    index = rep(seq_along(parts), lengths(lapply(parts, `[[`, "weight")))
  )
}

# The reserve that was in force in a case's own units, or none.
own_reserve <- function(case) {
  auction <- case$curve$auction
  reserve <- auction$reserve %||% (-markup_sign(auction) * Inf)
  apply_shift(reserve, case$shift, case$logged)
}

# The `points` that a case is asked about: the amounts `reserve`, or each
# `multiple` of its own. They are NA if it has several, which are then `mixed`.
asked_reserves <- function(case, reserve, multiple, nodes) {
  if (!is.null(reserve)) {
    return(list(points = as.double(reserve)))
  }
  multiple <- multiple %||% if (!is.null(case$lots %||% case$stated)) 1
  if (is.null(case$lots) || !is.null(case$stated)) {
    own <- case$stated %||% own_reserve(case)
    return(list(points = (multiple %||% 1) * own, multiple = multiple))
  }
  list(
    points = NA_real_ * multiple, multiple = as.double(multiple),
    mixed = mixed_reserves(case, multiple, nodes)
  )
}

# The intercept and slope that turn a multiple into the reserve of a case's
# median auction, in the case's own units.
multiple_line <- function(case) {
  lots <- case$lots
  if (is.null(lots)) {
    return(c(0, own_reserve(case)))
  }
  own <- apply_shift(lots$reserve, -lots$shift, case$logged)
  lot <- order(own)[ceiling(length(own) / 2)]
  shift <- (case$shift %||% 0) - lots$shift[lot]
  diff(c(0, apply_shift(0:1 * lots$reserve[lot], shift, case$logged)))
}

# The data can't say what a laxer `reserve` than any observed would bring.
check_laxness <- function(case, reserve, call) {
  sign <- markup_sign(case$curve$auction)
  laxest <- apply_shift(case$curve$model$laxest, case$shift, case$logged)
  least <- min(sign * c(own_reserve(case), laxest))
  if (any(is_laxer(sign * reserve, least), na.rm = TRUE)) {
    side <- if (sign > 0) "below" else "above"
    refuse(call,
      paste("{.arg reserve} can't be", side, "the observed one."),
      i = "Nobody beyond {amount(sign * least)} ever bid, so the data say
           nothing about them."
    )
  }
}

reserve_notes <- function(question, scenarios) {
  fit <- question$fit
  first <- scenarios[[1]]
  held <- unlist(lapply(scenarios, `[[`, "held"))
  favoured <- vapply(first$lineups, function(lineup) {
    any(lineup$factor != 1) && any(lineup$reserves > -Inf)
  }, NA)
  case <- first$cases[[1]]
  unstated <- is.null(question[["reserve"]] %||% case$stated)
  c(
    if (any(held > 0)) {
      paste0(
        "`multiple` would make ", share_span(held[held > 0]), " of the ",
        "reserves laxer than any that was tried. They are held at the laxest, ",
        laxest_reserves(fit),
        if (has_covariates(fit)) " after homogenization", "."
      )
    },
    if (length(first$at) > 0 && !is.null(case$lots) && unstated) {
      paste0(
        "Reserves differ by auction, and these bids are for ",
        if (!is.null(question$multiple)) "that multiple of ",
        "the laxest. Give `reserve` for another."
      )
    },
    if (any(favoured)) {
      paste(
        "A favoured bid gets its preference against the reserve too, as",
        "against a rival's bid."
      )
    }
  )
}
