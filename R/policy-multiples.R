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

# `targets` with the `reserves` of their cells, if those had different reserves:
# each `reserve`, with its auction's `shift` and `weight`. A target's `stated`
# reserves are those of its rows in `newdata`.
with_own_reserves <- function(targets, fit, newdata, call) {
  if (!reserves_differ(fit)) {
    return(targets)
  }
  own <- cell_reserves(fit)
  stated <- stated_reserves(fit, newdata, call)
  lapply(targets, function(target) {
    reserves <- own[[target$cell]]
    reserves$weight <- offered_weights(fit, target$curve, reserves)
    c(target, list(reserves = reserves, stated = stated[target$rows]))
  })
}

# Each of the `multiples` of a target's reserves as at most `nodes` amounts in
# its own units. Each of these `points` has a `weight`, and the `index` of its
# multiple. For each multiple, a share is `held` at the laxest reserve.
mixed_reserves <- function(target, multiples, nodes = 200,
                           reserves = target$reserves) {
  auction <- target$curve$auction
  sign <- markup_sign(auction)
  least <- max(sign * auction$reserve, -Inf)
  parts <- lapply(multiples, function(multiple) {
    scaled <- multiple * reserves$reserve
    signed <- sign * apply_shift(scaled, -reserves$shift, target$logged)
    # The fit has already said if it holds some of the auctions' own reserves.
    lax <- is_laxer(signed, least) & !identical(scaled, target$reserves$reserve)
    c(
      coarse_amounts(pmax(signed, least), reserves$weight, nodes),
      held = stats::weighted.mean(lax, reserves$weight)
    )
  })
  all <- function(name) unlist(lapply(parts, `[[`, name))
  list(
    points = apply_shift(sign * all("amount"), target$shift, target$logged),
    weight = all("weight"), held = all("held"),
    index = rep(seq_along(parts), lengths(lapply(parts, `[[`, "weight")))
  )
}

# The reserve that was in force in a target's own units, or none.
own_reserve <- function(target) {
  auction <- target$curve$auction
  reserve <- auction$reserve %||% (-markup_sign(auction) * Inf)
  apply_shift(reserve, target$shift, target$logged)
}

# The `points` that a target is asked about: the amounts `reserve`, or each
# `multiple` of its own. They are NA if it has several, which are then `mixed`.
asked_reserves <- function(target, reserve, multiple, nodes) {
  reserve <- reserve %||% if (!is.list(target$asked)) target$asked
  if (!is.null(reserve)) {
    return(list(points = as.double(reserve)))
  }
  if (is.list(target$asked)) {
    mixed <- mixed_reserves(target, 1, nodes, target$asked)
    return(list(points = NA_real_, mixed = mixed))
  }
  multiple <- multiple %||% if (!is.null(target$reserves %||% target$stated)) 1
  if (is.null(target$reserves) || !is.null(target$stated)) {
    own <- target$stated %||% own_reserve(target)
    return(list(points = (multiple %||% 1) * own, multiple = multiple))
  }
  list(
    points = NA_real_ * multiple, multiple = as.double(multiple),
    mixed = mixed_reserves(target, multiple, nodes)
  )
}

# The intercept and slope that turn a multiple into the reserve of a target's
# median auction, in the target's own units.
multiple_line <- function(target) {
  reserves <- target$reserves
  if (is.null(reserves)) {
    return(c(0, own_reserve(target)))
  }
  own <- apply_shift(reserves$reserve, -reserves$shift, target$logged)
  middle <- order(own)[ceiling(length(own) / 2)]
  shift <- (target$shift %||% 0) - reserves$shift[middle]
  diff(c(0, apply_shift(0:1 * reserves$reserve[middle], shift, target$logged)))
}

# The data can't say what a laxer `reserve` than any observed would bring.
check_laxness <- function(target, reserve, call) {
  sign <- markup_sign(target$curve$auction)
  laxest <- apply_shift(target$curve$model$laxest, target$shift, target$logged)
  least <- min(sign * c(own_reserve(target), laxest))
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
    any(lineup$score_multiplier != 1) && any(lineup$reserves > -Inf)
  }, NA)
  target <- first$targets[[1]]
  unstated <- is.null(c(question[["reserve"]], target$stated, target$asked))
  c(
    if (any(held > 0)) {
      paste0(
        if (is.null(question[["column"]])) "`multiple`" else "`reserve`",
        " would make ", share_span(held[held > 0]), " of the ",
        "reserves more lenient than any in the data. They are held at ",
        laxest_reserves(fit),
        if (has_covariates(fit)) " after homogenization", "."
      )
    },
    if (length(first$at) > 0 && !is.null(target$reserves) && unstated) {
      paste0(
        "Reserves differ by auction, and these bids are for ",
        if (!is.null(question$multiple)) "that multiple of ",
        "the most lenient one. Give `reserve` for another."
      )
    },
    if (any(favoured)) {
      paste(
        "A favoured bid gets its preference when it is compared with the",
        "reserve, just as when it is compared with a rival's bid."
      )
    }
  )
}
