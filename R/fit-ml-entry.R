# Signs that a fit with reserves misreads who took part. Each is a diagnostic,
# as in fit-diagnostics.R.

# The `observed` and `expected` numbers of auctions that 0, 1, ... bidders
# entered. The last of `most` stands for any more too.
entry_counts <- function(fit, most) {
  own <- cell_reserves(fit)
  expected <- Map(function(auctions, curve) {
    own <- auctions$homogenized
    own <- coarse_amounts(own, rep(1, length(own)), 50)
    below <- mean_entry(curve, own$amount, function(out) {
      outer(out, seq_len(most) - 1, function(out, count) {
        stats::pbinom(count, curve$auction$bidders, 1 - out)
      })
    })
    chances <- cbind(below, 1) - cbind(0, below)
    chances[, 1] <- chances[, 1] * fit$sample$recorded
    weight <- own$weight / pmax(rowSums(chances), 1e-300)
    length(auctions$size) * colSums(chances * weight)
  }, own, fit$curves)
  entered <- pmin(unlist(lapply(own, `[[`, "entered")), most, na.rm = TRUE)
  observed <- tabulate(entered + 1, most + 1)
  list(observed = observed, expected = Reduce(`+`, expected))
}

entry_diagnostic <- function(fit) {
  sample <- fit$sample
  priced <- is_ascending(fit)
  if (!is.null(entrants_diagnostic(fit))) {
    return(NULL)
  }
  counted <- fit$assumptions$observed == "all" || (priced && !sample$stated)
  most <- if (counted) min(max(sample$keys$bidders), 100) else 1 + priced
  counts <- entry_counts(fit, most)
  gap <- counts$observed - counts$expected
  total <- sum(counts$observed)
  # The gap must be beyond chance, and move 3% of the auctions.
  if (sum(gap^2 / (counts$expected + 1)) < stats::qchisq(1 - 1e-4, most) ||
        sum(abs(gap)) / 2 < 0.03 * total) {
    return(NULL)
  }
  worst <- which.max(gap^2 / (counts$expected + 1))
  shares <- c(counts$observed[worst], counts$expected[worst]) / total
  shares <- percent(round(shares, 2))
  c(
    paste0(
      "Entry does not fit the model, so do not rely on this fit. In ",
      shares[1], " of the auctions ", if (worst > most && !counted) "at least ",
      count_of(worst - 1, "bidder"), " met the reserve, where the model ",
      "expects that in ", shares[2], "."
    ),
    entry_hints(sample, priced)
  )
}

# What may be wrong, given whether the record is `priced`.
entry_hints <- function(sample, priced) {
  c(
    i = if (!sample$stated) {
      row <- which.max(replace(sample$entered, is.na(sample$cell), 0))
      paste0(
        "Potential bidders were counted as the most in any auction, as in ",
        name_rows(sample, row), ". Give `bidders` if they vary."
      )
    },
    i = if (priced && is.null(sample$auction)) {
      "Each row was taken for an auction. For bids, give `auction` and `firm`."
    },
    i = if (priced && !is.null(sample$auction)) {
      "In an ascending auction, a late arrival who meets the reserve may find
       the price too high to bid. If the reserve seldom binds, fit without it."
    },
    i = "Check the units of `reserve`, and look for a missing covariate."
  )
}

# A count of those who bid, given for the potential bidders, shows nobody who
# stayed out, though the reserve binds.
entrants_diagnostic <- function(fit) {
  sample <- fit$sample
  if (is.null(sample$reserve) || !sample$stated) {
    return(NULL)
  }
  rows <- used_rows(sample)
  rows <- rows[!duplicated(sample$auction[rows] %||% rows)]
  count <- rep_len(sample$bidders, length(sample$bid))[rows]
  # So many bidders show in an auction that nobody stayed out of.
  least <- switch(fit$assumptions$observed,
    all = count, best = pmin(count, max(sample$entered[rows])), price = 2, 1
  )
  short <- sum(sample$entered[rows] < least, sample$empty, na.rm = TRUE)
  # Winning bids show nobody who stayed out in any case, so they need both.
  needed <- 1 + identical(least, 1)
  if (short <= length(rows) / 100 && any(count != count[1]) &&
        sum(binding_signs(fit, rows, count)) >= needed) {
    c(
      paste(
        "`bidders` looks like the number of bidders who met the reserve:",
        "almost nobody is seen to stay out, though the reserve binds. It must",
        "count the potential bidders, so do not rely on this fit."
      ),
      i = "Give the number who could have bid, such as the plan holders. If that
           is unknown, the most who bid in any such auction is the usual guess."
    )
  }
}

# Whether the bids in these `rows` crowd next to their reserves, and whether the
# `count` of bidders falls as those get stricter.
binding_signs <- function(fit, rows, count) {
  sample <- fit$sample
  shift <- sample$homogenization$shift[rows] %||% 0
  reserve <- signed_amounts(fit, sample$reserve[rows], shift)
  gap <- signed_amounts(fit, sample$bid[rows], shift) - reserve
  falls <- stats::sd(reserve) > 1e-6 * stats::sd(gap) &&
    stats::cor(rank(reserve), rank(count)) * sqrt(length(rows)) < -4
  c(mean(gap < stats::median(gap) / 10) > 0.03, falls)
}
