#' The regressions that homogenized the bids
#'
#' Bids from different auctions are made comparable by removing the fitted
#' effect of their covariates (Haile, Hong and Shum 2003). This returns those
#' regressions.
#'
#' Each number of bidders has its own intercept, through the factor `.bidders`.
#' If there is a `by`, each combination of number and `by` group has one,
#' through the factor `.group`.
#'
#' The standard errors from `summary()` of these models treat bids as
#' independent, unless the fit allows for heterogeneity. In that case they are
#' clustered by auction. [vcov()][coef.auction_fit] on the fit itself is always
#' clustered. For [fpa_ml()], the regression's response is capped at bids that
#' look like gross errors.
#'
#' Fixed effects after `|` appear as factors. If they have over 500 levels in
#' all, they and the intercepts are instead partialled out of the other
#' variables. That model has the same slopes, residuals and standard errors, but
#' can't predict. A factor before the `|` always gets its coefficients, so a
#' large one takes as long here as in [lm()].
#'
#' [ascending()], and [fpa_ml()] with a `reserve`, estimate the slopes in their
#' likelihood. Each `by` group then gets an object of class `auction_slopes` in
#' place of the `lm`. It prints a table, and answers [coef()], [vcov()],
#' [confint()], `tidy()` and `glance()`. It leaves out fixed effects, and
#' factors with over 40 levels.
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
  fit <- open_fit(fit)
  sample <- fit$sample
  record <- sample$homogenization
  models <- lapply(seq_along(record$regressions), function(m) {
    if (is_joint(fit)) {
      return(likelihood_slopes(m, sample))
    }
    model <- regression_lm(m, sample)
    if (has_heterogeneity(fit)) clustered_lm(model, sample) else model
  })
  stats::setNames(models, regression_names(sample))
}

regression_names <- function(sample) {
  record <- sample$homogenization
  first <- match(seq_along(record$regressions), record$model)
  keys <- take_rows(sample$keys, first)[record$apart]
  if (length(keys) == 0) {
    return(rep("pooled", length(first)))
  }
  do.call(paste, c(unname(keys), sep = ":"))
}

# The lm `model` of some of a sample's rows, with errors clustered by auction.
clustered_lm <- function(model, sample) {
  known <- !is.na(stats::coef(model))
  covariance <- matrix(NA_real_, length(known), length(known))
  if (any(known)) {
    x <- stats::model.matrix(model)[, known, drop = FALSE]
    label <- sample$auction[as.integer(rownames(model$model))]
    effect <- rowsum(x * model$residuals, label) %*% inverse_gram(x)
    spare <- nrow(effect) - (nrow(x) - model$df.residual)
    covariance[known, known] <- crossprod(effect) * nrow(effect) / max(spare, 1)
  }
  model$covariance <- structure(
    covariance, dimnames = rep(list(names(known)), 2)
  )
  structure(model, class = c("clustered_lm", class(model)))
}

# The slopes that a likelihood found for regression `m`, less any fixed effects.
likelihood_slopes <- function(m, sample) {
  regression <- sample$homogenization$regressions[[m]]
  shown <- nzchar(names(regression$coef))
  coef <- regression$coef[shown]
  new_slopes(
    coef, tcrossprod(regression$root[shown, , drop = FALSE] + 0 * coef),
    sum(sample$homogenization$model[sample$cell] == m, na.rm = TRUE)
  )
}

# A fit keeps only the model frame, since an lm object is many times its size.
regression_lm <- function(m, sample) {
  record <- sample$homogenization
  used <- used_rows(sample)
  own <- which(record$model[sample$cell[used]] == m)
  rows <- used[own]
  covariates <- take_rows(record$frame, own)
  old <- attr(covariates, "terms")

  lhs <- if (is.null(sample$reserve)) sample$bid_expr else quote(.reserve)
  lhs <- lhs %||% quote(bid)
  lhs <- if (sample$logged) call("log", lhs) else lhs
  front <- list(as_regressed(regression_response(sample, used), record)[own])
  names(front) <- expr_name(lhs)
  if (sum(lengths(record$absorbed[attr(old, "fixed")])) > 500) {
    return(partialled_lm(front, covariates, record, sample$cell[rows], rows))
  }
  if (sum(record$model == m) > 1) {
    label <- do.call(paste, c(unname(sample$keys), sep = ":"))
    name <- if (ncol(sample$keys) > 1) ".group" else ".bidders"
    front[[name]] <- factor(label[sample$cell[rows]], label[record$model == m])
  }
  terms <- with_front(old, c(lhs, rlang::syms(names(front)[-1])))
  kept <- Filter(Negate(is.character), record$functions)
  if (length(kept) > 0 || length(record$constants) > 0) {
    environment(terms) <- scope_env(record, globalenv())
  }
  frame <- structure(
    c(front, covariates),
    class = "data.frame", row.names = rows, terms = terms
  )
  model <- stats::lm(frame, contrasts = record$contrasts)
  model$call <- call("lm", formula = bare_formula(terms))
  model
}

# One-sided `terms` after the response and any main effects in `front`.
with_front <- function(terms, front) {
  labels <- vapply(front, deparse1, "", backtick = TRUE)
  old <- attr(terms, "factors")
  variables <- c(front, term_variables(terms))
  size <- length(attr(terms, "order"))
  factors <- matrix(0L, length(variables), length(front) - 1 + size)
  main <- seq_along(front)[-1]
  factors[cbind(main, main - 1)] <- 1L
  factors[-seq_along(front), length(front) - 1 + seq_len(size)] <- old
  dimnames(factors) <- list(
    vapply(variables, deparse1, "", backtick = TRUE),
    c(labels[-1], attr(terms, "term.labels"))
  )
  right <- join_calls(c(front[-1], formula_terms(terms[[2]], "+")), "+")
  structure(
    call("~", front[[1]], right),
    variables = as.call(c(quote(list), variables)),
    predvars = as.call(c(
      quote(list), front, term_variables(terms, "predvars")
    )),
    factors = if (ncol(factors) > 0) factors else integer(),
    term.labels = as.character(colnames(factors)),
    order = c(rep(1L, length(front) - 1), attr(terms, "order")),
    offset = if (!is.null(attr(terms, "offset"))) {
      attr(terms, "offset") + length(front)
    },
    intercept = 1L, response = 1L, class = c("terms", "formula"),
    .Environment = globalenv()
  )
}

# The lm of the `response` on the other columns, once the cells and fixed
# effects are taken out of both.
partialled_lm <- function(response, covariates, record, cell, rows) {
  fixed <- attr(attr(covariates, "terms"), "fixed")
  absorbed <- record$absorbed[intersect(names(record$absorbed), fixed)]
  design <- design_matrix(covariates, record$contrasts, absorbed)
  columns <- ncol(design$x) + sum(lengths(absorbed))
  problem <- partialled_design(design, columns, cell)
  x <- problem$x
  x[, is_flat(column_squares(x), problem$removed)] <- 0
  y <- absorb(problem$solver, response[[1]] - (design$offset %||% 0))$residuals
  data <- stats::setNames(data.frame(y, x, row.names = rows), c(
    ".response", sprintf(".column%d", seq_len(ncol(x)))
  ))
  model <- stats::lm(.response ~ 0 + ., data)
  environment(model$terms) <- globalenv()
  if (ncol(x) > 0) {
    names(model$coefficients) <- colnames(design$x)
  }
  model$df.residual <- model$df.residual - problem$rank - max(problem$cell)
  model$call <- call("lm", formula = call(
    "~", as.symbol(names(response)), attr(covariates, "terms")[[2]]
  ))
  model
}
