# Counterfactuals where each auction had its own reserve. Outcomes are then
# means over those reserves, or over multiples of them.

check_multiple <- function(multiple, reserve, fit, call) {
  if (is.null(multiple)) {
    return(invisible())
  }
  check_numbers(multiple, call = call, most = 1000)
  if (!all(is.finite(multiple) & multiple > 0)) {
    stop_argument(multiple, "positive numbers", "multiple", call)
  }
  if (!is.null(reserve)) {
    cli::cli_abort(
      "Give {.arg reserve} or {.arg multiple}, not both.",
      call = call
    )
  }
  if (is.null(fit$sample$reserve)) {
    cli::cli_abort(
      c(
        "{.arg multiple} scales the reserves of a fit, and this one has none.",
        i = "Give an amount in {.arg reserve}."
      ),
      call = call
    )
  }
}

# `targets` with the `lots` of their groups, if those had different reserves:
# each `reserve`, with its auction's `shift` and `weight`. A target's `stated`
# reserves are those of its rows in `newdata`.
with_own_reserves <- function(targets, fit, newdata, call) {
  if (!reserves_differ(fit)) {
    return(targets)
  }
  own <- group_reserves(fit$sample)
  stated <- stated_reserves(fit, newdata, call)
  lapply(targets, function(target) {
    lots <- own[[target$group]]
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

# The `points` that a case is asked about: the amounts `reserve`, or each
# `multiple` of its own. They are NA if it has several, which are then `mixed`.
asked_reserves <- function(case, reserve, multiple, call, nodes = 200) {
  if (!is.null(reserve) || is.null(case$lots)) {
    if (!is.null(multiple)) {
      reserve <- multiple * case_reserves(NULL, case, call)
    }
    points <- case_reserves(reserve, case, call)
    return(list(points = points, multiple = multiple))
  }
  multiple <- as.double(multiple %||% 1)
  if (!is.null(case$stated)) {
    points <- case_reserves(multiple * case$stated, case, call)
    return(list(points = points, multiple = multiple))
  }
  list(
    points = NA * multiple, multiple = multiple,
    mixed = mixed_reserves(case, multiple, nodes)
  )
}

# with_policy() for such a question.
with_reserve_policy <- function(case, reserve, multiple, outside, call) {
  asked <- asked_reserves(case, reserve, multiple, call)
  case <- with_policy(case, asked$points, outside = outside)
  case$policy$mixed <- asked$mixed
  case$multiple <- asked$multiple
  case$held <- asked$mixed$held
  case
}

note_held <- function(fit, cases) {
  held <- unlist(lapply(cases, `[[`, "held"))
  if (any(held > 0)) {
    inform(paste0(
      "`multiple` would make ", share_span(held[held > 0]), " of the reserves ",
      "laxer than any that was tried. They are held at the laxest, ",
      laxest_reserves(fit),
      if (has_covariates(fit)) " after homogenization", "."
    ))
  }
}

note_bidding_reserve <- function(cases, reserve) {
  case <- cases[[1]]$cases[[1]] %||% cases[[1]]
  if (!is.null(case$lots) && is.null(reserve %||% case$stated)) {
    inform(paste(
      "Reserves differ by auction, and these bids are for the laxest. Give",
      "`reserve` for another."
    ))
  }
}
