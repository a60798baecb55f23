#' The regressions that homogenized the bids
#'
#' Bids from different auctions are made comparable by removing the fitted
#' effect of their covariates (Haile, Hong and Shum 2003). This returns those
#' regressions.
#'
#' Each group of bids that is fitted separately has its own intercept, through
#' the factor `.bidders`, or `.group` if there is a `by`. Standard errors from
#' `summary()` of these models treat bids as independent.
#'
#' @param fit A fit, such as one from [fpa_iq()].
#' @return A named list of [lm()] fits: one named `"pooled"`, or one for each
#'   number of bidders with `homogenize = "by_bidders"`. It is empty if the
#'   formula had no covariates.
#' @inherit fpa_iq references
#' @examples
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' summary(homogenization(fit)$pooled)
#' @export
homogenization <- function(fit) {
  check_fit(fit)
  sample <- fit$sample
  record <- sample$homogenization
  models <- lapply(seq_along(record$regressions), regression_lm, sample)
  names(models) <- if (identical(record$scheme, "pooled")) {
    "pooled"
  } else {
    sample$keys$bidders[match(seq_along(models), record$model)]
  }
  models
}

# A fit keeps only the model frame, since an lm object is many times its size.
regression_lm <- function(m, sample) {
  record <- sample$homogenization
  used <- used_rows(sample)
  own <- which(record$model[sample$group[used]] == m)
  rows <- used[own]
  covariates <- take_rows(record$frame, own)
  old <- attr(covariates, "terms")

  lhs <- if (is.null(sample$reserve)) sample$bid_expr else quote(.reserve)
  lhs <- if (sample$logged) call("log", lhs) else lhs
  front <- list(regression_response(sample, rows))
  names(front) <- expr_name(lhs)
  if (sum(record$model == m) > 1) {
    label <- do.call(paste, c(unname(sample$keys), sep = ":"))
    name <- if (ncol(sample$keys) > 1) ".group" else ".bidders"
    front[[name]] <- factor(label[sample$group[rows]], label[record$model == m])
  }
  rhs <- c(lapply(names(front)[-1], as.symbol), formula_terms(old[[2]], "+"))
  formula <- call("~", lhs, Reduce(function(a, b) call("+", a, b), rhs))
  terms <- stats::terms(stats::as.formula(formula, globalenv()))
  attr(terms, "predvars") <- as.call(c(
    as.list(attr(terms, "variables"))[seq_len(length(front) + 1)],
    as.list(attr(old, "predvars"))[-1]
  ))
  frame <- structure(
    c(front, covariates),
    class = "data.frame", row.names = rows, terms = terms
  )
  model <- stats::lm(frame, contrasts = record$contrasts)
  model$call <- call("lm", formula = formula)
  model
}
