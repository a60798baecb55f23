# What a user should know about a fit's model of entry.

entry_notes <- function(fit) {
  entry <- fit$entry
  if (is.null(entry)) {
    return(NULL)
  }
  counts <- entry_counts_table(entry)
  misfit <- entry_counts_p(counts) < 1e-3 ||
    any(counts$observed == 0 & counts$model > 7)
  list(
    remark(entry_summary), remark(selection_note), note(fewest_note),
    note(lone_note), note(bidless_note, "warning", "entry"),
    note(if (misfit) entry_misfit_text, "warning", "entry"),
    note(equilibria_note, "warning", "equilibria"),
    note(if (last(entry$free) && last(entry$par) <= least_dispersion) {
      paste0("The dispersion is at its lower bound, ", least_dispersion, ".")
    }),
    note(if (!entry$converged) {
      paste(
        "The likelihood of entry did not converge. Try fewer covariates in",
        "`cost`, or give `dispersion`."
      )
    }, "warning", "convergence")
  )
}

entry_misfit_text <- paste(
  "The model of entry does not reproduce the numbers of bidders, so their",
  "response to new rules is in doubt. Add covariates to `cost`, check",
  "`potential`, and see that no auction was left out for its number of bidders."
)

selection_note <- function(fit) {
  selection <- fit$entry$selection
  paste0(
    if (selection == 0) {
      paste0(
        "Entrants are taken to have the same ", value_word(fit),
        "s as other firms"
      )
    } else {
      paste(
        "Entry is taken to select strong firms, with a correlation of",
        selection
      )
    },
    ". The data say little about that, and the level of entry costs rests on ",
    "it; see `selection`."
  )
}

fewest_note <- function(fit) {
  fewest <- min(rowSums(fit$entry$entered))
  c(
    if (fewest > 1) {
      "No auction has one bid, so such auctions are taken to be unrecorded."
    },
    if (fewest > 2) {
      paste(
        "No auction has two bids either. If such auctions were removed from",
        "the data, the estimates are wrong."
      )
    }
  )
}

lone_note <- function(fit) {
  entry <- fit$entry
  if (isTRUE(abs(entry$lone / entry$implied - 1) > 1 / 3)) {
    paste0(
      "`lone` is far from ", amount(entry$implied), ", which the auctions ",
      "with one bid imply. Check that it is in the units of homogenized bids."
    )
  }
}

bidless_note <- function(fit) {
  if (fit$entry$idle > stray_share * sum(fit$entry$entered)) {
    paste0(
      count_of(fit$entry$idle, "row"), " with a missing bid count as bidders ",
      "who entered. If those firms stayed out, remove their rows and fit again."
    )
  }
}

equilibria_note <- function(fit) {
  entry <- fit$entry
  costs <- entry_costs_at(entry$par, entry$x)
  several <- ncol(entry$z) > 1 && any(has_several(
    extreme_equilibria(entry$market, entry$potential, costs), entry$potential
  ))
  if (several) {
    paste(
      "Entry has several equilibria in some auctions. The estimates take one",
      "of them to be played, and may be wrong if another was."
    )
  }
}

entry_summary <- function(fit) {
  entry <- fit$entry
  weight <- entry_weights(entry, entry$z) * entry$potential
  rate <- rough_percent(
    colSums(weight * stats::pnorm(entry$z)) / colSums(weight)
  )
  paste0(
    "Entry was estimated from ", count_of(length(entry$kind), "auction"),
    if (entry$fewest > 0) ", allowing for others that went unrecorded", ". ",
    "The rate of entry is ",
    some_of(paste0(rate, if (has_mixes(fit)) paste(" for", group_names(fit)))),
    ", and a lone bidder faces a ",
    if (fit$type == "sale") "reserve" else "ceiling", " of ",
    amount(entry$lone), ". Log entry costs have a standard deviation of ",
    signif(last(entry$par), 2),
    if (last(entry$free)) {
      paste0(
        " (standard error ",
        signif(sqrt(sum(entry$root[nrow(entry$root), ]^2)), 2), ")"
      )
    },
    ". See `entry_costs()`."
  )
}
