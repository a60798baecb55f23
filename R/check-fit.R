# Whether a fit can be opened, and whether a use of it is valid.

# The layout of a saved fit. Raise it, and migrate, when that layout changes.
format_version <- 3L

# Refuses `what` unless the fit is of symmetric, independent bidders in
# first-price auctions. For any other, `obstacle` says what it is not a fit of.
check_textbook <- function(fit, what, call = caller_env()) {
  if (!is.null(fit$obstacle)) {
    cli::cli_abort(
      "{what} is for {fit$obstacle}, and not for this fit from
       {.fn {fitter_name(fit)}}.",
      call = call
    )
  }
}

check_unaffiliated <- function(fit, what, call) {
  if (isTRUE(fit$affiliated)) {
    cli::cli_abort(
      c(
        "{what} needs independent values, and this fit has
         {.code affiliated = TRUE}.",
        i = "If rival bids move together because of something that all bidders
             see, {.fn fpa_ml} allows for that."
      ),
      call = call
    )
  }
}

# Refuses a question about markups unless bidders shade their bids.
check_shaded <- function(fit, call) {
  if (inherits(fit, "ascending")) {
    cli::cli_abort(
      c(
        "Bidders in an open auction do not shade, so there are no markups.",
        i = "For what winners keep, see {.code bidder_surplus} in
             {.fn counterfactual}."
      ),
      call = call
    )
  }
}

check_fit <- function(fit, arg = caller_arg(fit), call = caller_env()) {
  if (!inherits(fit, "auction_fit")) {
    stop_argument(fit, "a fit from a function such as `fpa_iq()`", arg, call)
  }
  if (!isTRUE(fit$format_version <= format_version)) {
    cli::cli_abort(
      c(
        "{.arg {arg}} was saved by a later version of iqauction.",
        i = "Update the package to open it."
      ),
      call = call
    )
  }
}

fitter_name <- function(fit) {
  setdiff(class(fit), "pooled_fit")[1]
}

# Advice should name only the arguments that a fit's own fitter has.
takes_argument <- function(fit, name) {
  name %in% names(formals(fitter_name(fit)))
}
