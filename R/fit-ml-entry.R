# Signs that a fit with reserves misreads who took part. Each is a diagnostic,
# as in fit-diagnostics.R.

# The `observed` and `expected` numbers of auctions that 0, 1, ... bidders
# entered. The last of `most` stands for any more too.
entry_counts <- function(fit, most) {
  own <- cell_reserves(fit)
  expected <- Map(function(auctions, curve) {
    out <- shares_out(curve, auctions$homogenized)
    out <- coarse_amounts(out, rep(1, length(out)), 50)
    below <- outer(out$amount, seq_len(most) - 1, function(out, count) {
      stats::pbinom(count, curve$auction$bidders, 1 - out)
    })
    chances <- cbind(below, 1) - cbind(0, below)
    chances[, 1] <- chances[, 1] * fit$sample$recorded
    weight <- out$weight / pmax(rowSums(chances), 1e-300)
    length(auctions$size) * colSums(chances * weight)
  }, own, fit$curves)
  entered <- pmin(unlist(lapply(own, `[[`, "entered")), most, na.rm = TRUE)
  observed <- tabulate(entered + 1, most + 1)
  list(observed = observed, expected = Reduce(`+`, expected))
}

entry_diagnostic <- function(fit) {
  sample <- fit$sample
  priced <- is_ascending(fit)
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
      count_of(worst - 1, "bidder"), " met the reserve, where it expects ",
      shares[2], "."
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
    i = "Check the units of `reserve`, and look for a missing covariate."
  )
}

shared_diagnostic <- function(fit) {
  found <- within_correlation(fit)
  if (!is.null(found) && found$p.value < 1e-4 && found$estimate > 0.05) {
    c(
      paste(
        "Rival bids have a rank correlation of",
        sprintf("%.2f.", found$estimate),
        "With a `reserve` the model allows for none, so the markups are too",
        "large and counterfactuals are off."
      ),
      i = "Add covariates. If the reserve seldom binds, leave it out, and the
           fit allows for unobserved heterogeneity."
    )
  }
}
