# The curves of new auctions, whose covariates give each a spread of its own.

# The standardized covariates of the spread in each row of `newdata`, or NULL if
# the fit has none. The spread is not carried beyond those that were fitted.
new_spread <- function(fit, newdata, call) {
  spread <- fit$spread
  if (is.null(spread) || is.null(newdata)) {
    return(NULL)
  }
  sample <- fit$sample
  sample$homogenization <- spread$model %||% sample$homogenization
  x <- new_design(sample, check_newdata(newdata, call), call)$x
  x <- t((t(x[, spread$columns, drop = FALSE]) - spread$mean) / spread$sd)
  held <- t(pmin(pmax(t(x), spread$range[1, ]), spread$range[2, ]))
  beyond <- which(abs(held - x) > 1e-6, arr.ind = TRUE)
  if (nrow(beyond) > 0) {
    inform(paste0(
      "In ", count_of(length(unique(beyond[, 1])), "row"), " of `newdata`, ",
      some_of(paste0("`", spread$columns[unique(beyond[, 2])], "`")),
      " lies outside the fitted range. The spread of ", value_word(fit),
      "s is held at that of the nearest auctions that were fitted."
    ))
  }
  unname(held)
}

# `targets`, split so that the rows of each have one spread, with the curve for
# it. `x` is from new_spread(). A row that lacks it has an unknown effect.
spread_targets <- function(targets, x, call) {
  if (is.null(x)) {
    return(targets)
  }
  lacking <- !stats::complete.cases(x)
  x[lacking, ] <- 0
  label <- label_rows(lapply(seq_len(ncol(x)), function(j) x[, j]))
  check_limit(max(label) * length(targets), 1e5, "curves to compute", call)
  unlist(recursive = FALSE, lapply(targets, function(target) {
    target$shift[lacking[target$rows]] <- NA
    alike <- unname(split(seq_along(target$rows), label[target$rows]))
    lapply(alike, function(own) {
      target <- target_rows(target, own)
      target$design <- x[target$rows[1], ]
      target$curve <- condition_curve(target$curve, target$design)
      target
    })
  }))
}
