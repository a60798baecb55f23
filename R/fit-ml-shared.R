# Signs that a joint fit lacks a shared factor, or that its factor moves with
# the reserves. Each is a diagnostic, as in fit-diagnostics.R.

shared_diagnostic <- function(fit) {
  found <- within_correlation(fit)
  if (!is.null(found) && found$p.value < 1e-4 && found$estimate > 0.05) {
    c(
      paste(
        "Rival bids have a rank correlation of",
        sprintf("%.2f.", found$estimate),
        "This fit allows for none, so the markups are too large and",
        "counterfactuals are off."
      ),
      i = shared_hint(fit)
    )
  }
}

shared_hint <- function(fit) {
  paste0(
    "Add covariates",
    if (is.null(unidentified_factor(fit))) ", or use `heterogeneity = TRUE`",
    "."
  )
}

# With independent values, all the other losers are below the runner-up, and the
# chance that they are below the third bid too is uniform. It is near one if
# auctions differ, since the fitted values are then too spread out.
losers_diagnostic <- function(fit) {
  sample <- fit$sample
  bids <- sample[intersect(joint_fields, names(sample))]
  bids$shift <- sample$homogenization$shift
  bids <- homogenized_fields(fit, bids)
  rows <- split_cells(seq_along(bids$bid), sample)
  chance <- unlist(Map(function(curve, rows) {
    below <- function(x) shares_out(curve, x)^(curve$auction$bidders - 2)
    rows <- rows[!is.na(bids$third[rows])]
    out <- if (is.null(bids$reserve)) 0 else below(bids$reserve[rows])
    (below(bids$third[rows]) - out) / (below(bids$bid[rows]) - out)
  }, fit$curves, rows))
  chance <- clamp(chance[is.finite(chance)], 0:1)
  if (length(chance) > 0 &&
        mean(chance) > 0.5 + max(0.05, 3.7 / sqrt(12 * length(chance)))) {
    c(
      paste(
        "The losing bids in an auction are correlated: the best two lie closer",
        "together than independent", paste0(value_word(fit), "s"), "would.",
        "The bidders' surplus and the gain from a reserve are then too large,",
        "often many times over."
      ),
      i = shared_hint(fit)
    )
  }
}

# The score statistic for a slope of the factor on the homogenized reserve,
# from what the core `found` for some `auctions`.
reserve_pull <- function(fit, auctions, found) {
  x <- signed_amounts(fit, auctions$reserve, auctions$shift)
  if (!is.null(auctions$design)) {
    # The slopes have taken up whatever moves with the covariates.
    columns <- design_columns(fit$sample$homogenization)
    problem <- partialled_design(auctions$design, columns, auctions$cell)
    x <- least_squares(problem, x)$residuals
  }
  x <- clamp(x, stats::quantile(x, c(0.05, 0.95), names = FALSE))
  x <- x - stats::ave(x, auctions$cell)
  score <- found$on_level * x[found$auction]
  if (stats::sd(x) > 1e-6 * found$factor$unit) {
    sum(score) / sqrt(sum(score^2) + 1e-300)
  }
}

pull_diagnostic <- function(fit) {
  if (any(abs(c(0, unlist(lapply(fit$factors, `[[`, "pull")))) > 3.9)) {
    reserve <- expr_name(fit$sample$specs$reserve %||% quote(reserve))
    c(
      paste(
        "Reserves move with the unobserved differences between auctions, and",
        "the model takes them not to. That biases the markups, and the effect",
        "of another reserve."
      ),
      i = paste0(
        "Add the reserve as a covariate, as in `+ ",
        sprintf(if (fit$sample$logged) "log(%s)" else "%s", reserve), "`."
      )
    )
  }
}
