#' Augmented quantile regression
#'
#' Lets covariates affect strong and weak bidders differently (Gimenes and
#' Guerre 2022). Suppose that the quantile of values at each level \eqn{a} is
#' linear in the covariates \eqn{x}, so that
#' \eqn{Q(a \mid x) = x' \gamma(a)}{Q(a | x) = x' gamma(a)}. Then the quantile
#' of bids is linear too,
#' \eqn{B(a \mid x) = x' \beta(a)}{B(a | x) = x' beta(a)}. In a sale with
#' \eqn{I} bidders, the two sets of coefficients are related by
#' \deqn{\gamma(a) = \beta(a) + a \beta'(a) / (I - 1).}{
#'   gamma(a) = beta(a) + a beta'(a) / (I - 1).}
#'
#' Ordinary quantile regression would give \eqn{\beta}{beta} but not its
#' derivative. To get both, the method takes \eqn{\beta}{beta} to be a
#' polynomial in the quantile level, within a window around \eqn{a}. It
#' minimizes the loss of quantile regression, integrated over that window with
#' kernel weights. Every level from 0 to 1 can be estimated, and no bids are
#' trimmed. A warning says if the minimization did not converge at some level.
#'
#' With `log(bid)` on the left, it is the quantiles of log bids that are linear,
#' and
#' \eqn{Q = B (1 + a x' \beta' / (I - 1))}{Q = B (1 + a x' beta' / (I - 1))}.
#'
#' @section Reading the fit:
#' To ask about particular auctions, give `newdata` to [value_quantile()],
#' [counterfactual()] and their relatives. Without it, they describe a reference
#' auction that has the mean of each regressor, among the auctions with the same
#' number of bidders and `by` group. Amounts that are called homogenized refer
#' to that auction too. The estimated quantiles are sorted, so they never cross,
#' and they are interpolated linearly between the fitted levels.
#' [augment()][augment.auction_fit] adds `.rank`, each bid's quantile level
#' given its covariates.
#'
#' Intervals come from the normal limit of the coefficients, with errors
#' clustered by auction. Those for the density, for `smooth = TRUE` and for
#' counterfactuals come from resampling auctions instead. To reduce their bias,
#' all intervals are centred on a fit with a narrower window, of 0.6 times the
#' bandwidth. Its half-width is at most 0.25 if there are 160 bids or more for
#' each coefficient. With winning bids only, the window is narrower still among
#' the weakest bidders.
#'
#' [test_constant_slopes()] tests whether the slopes are the same at all levels,
#' in which case homogenization would be enough. [anova()][anova.fpa_aqr] tests
#' whether a richer formula is needed.
#'
#' @section Sieves and factors:
#' Terms such as `splines::bs(x, df = 5)` and their interactions make the model
#' nonparametric. Write `df = .df` and give `sieve` to have the number of terms
#' chosen for you. The choice uses Akaike's criterion for a least-squares fit.
#'
#' A collinear column gets no coefficient. A column that is nonzero for fewer
#' than `10 * (degree + 1)` bids, such as a rare factor level, has too few to
#' estimate a derivative. Its coefficient is taken to be constant within each
#' window. The printout names both kinds.
#'
#' @inheritParams fpa_iq
#' @param x A formula whose right side is the model of the quantiles, or bids as
#'   for [fpa_iq()].
#' @param bw The half-width of the window of quantile levels: a positive number,
#'   or `"plugin"` to minimize the error of the values, as judged from a
#'   preliminary fit. `"paper"` means the same, since the paper's rule is of
#'   that kind.
#' @param kernel `"epanechnikov"`, `"triweight"` or `"biweight"`.
#' @param degree The degree of the polynomial in the quantile level: 1, 2 or 3.
#' @param probs A numeric vector of up to 10,000 quantile levels to fit, between
#'   0 and 1.
#' @param sieve Up to 100 whole numbers to try as `.df` in the formula, or
#'   `NULL`.
#' @return An object of class `c("fpa_aqr", "auction_fit")`; see also
#'   [coef.fpa_aqr()]. Its element `bandwidth` has a bandwidth for each number
#'   of bidders and `by` group. `convergence` is a data frame that says which
#'   levels converged, and `sieve` is the chosen `.df`.
#' @references
#' Gimenes, N. and Guerre, E. (2022). Quantile regression methods for
#' first-price auctions. *Journal of Econometrics*, 226(2), 224-247.
#' @examples
#' fit <- fpa_aqr(bid ~ estimate, data = highway, auction = ~project,
#'                type = "procurement", subset = .bidders == 4)
#' fit
#' coef(fit, c(0.25, 0.75))
#' value_quantile(fit, 0.5, newdata = data.frame(estimate = c(300, 1200)))
#' @export
fpa_aqr <- function(x, data = NULL, auction = NULL, bidders = NULL,
                    type = c("sale", "procurement"), by = NULL, subset = NULL,
                    support = NULL, observed = c("all", "winning"), crra = 0,
                    bw = "plugin", kernel = "epanechnikov", degree = 2,
                    probs = 0:100 / 100, sieve = NULL, ..., firm = NULL,
                    winner = NULL) {
  check_no_dots(...)
  call <- environment()
  check_count(degree, 1, 3)
  power <- smoothing_options(bw, kernel, call, "quantile levels")$power
  levels <- aqr_levels(probs, call)
  matched <- match.call()
  subset <- rlang::enquo(subset)
  begin <- function() {
    begin_fit(
      "fpa_aqr", "Augmented quantile regression", matched, subset, call,
      assumes = c(covariates = "conditional"), degree = as.integer(degree),
      power = power, kernel = kernel, levels = levels, words = list(
        unanswerable = "covariates whose effect its group's bids do not show"
      )
    )
  }
  if (is.null(sieve) && ".df" %in% all.vars(matched$x)) {
    cli::cli_abort("{.code .df} needs {.arg sieve}, the sizes to try.")
  }
  fit <- if (is.null(sieve)) begin() else best_sieve(sieve, begin, call)
  finish_fit(fit, call, function(fit) {
    problems <- aqr_problems(fit, call)
    fit$bandwidth <- unlist(Map(function(problem, auction) {
      if (is.numeric(bw)) bw else plugin_aqr_bandwidth(problem, auction)
    }, problems, cell_auctions(fit, NULL)))
    fit$curves <- aqr_curves(fit, problems)
    fit$convergence <- bind_targets(lapply(fit_targets(fit), function(target) {
      converged <- target$curve$model$converged
      cbind(target_frame(target, "prob", levels), converged)
    }))
    fit
  })
}

aqr_levels <- function(probs, call) {
  check_probs(probs, call = call, most = 1e4)
  levels <- sort(unique(as.double(probs)))
  # A curve needs two.
  if (length(levels) == 1) unique(clamp(levels + -1:1 / 100, 0:1)) else levels
}

# The fit, as `begin()` makes it from the formula in `frame`, with the size in
# `sieve` that is best by Akaike's criterion.
best_sieve <- function(sieve, begin, frame) {
  check_numbers(sieve, call = frame, most = 100)
  for (size in sieve) check_count(size, 1, 100, "sieve", frame)
  formula <- frame$x
  refuse_if(!rlang::is_formula(formula) || !".df" %in% all.vars(formula), frame,
    "With {.arg sieve}, the formula must use {.code .df}, as in
     {.code bid ~ splines::bs(x, df = .df)}."
  )
  sized <- function(size) {
    frame$x <- formula
    frame$x[[3]] <- do.call(substitute, list(formula[[3]], list(.df = size)))
    begin()
  }
  criterion <- vapply(sieve, function(size) {
    sample <- suppressWarnings(sized(size))$sample
    sum(unlist(conditional_cells(sample, function(y, x) {
      fit <- stats::.lm.fit(cbind(1, x), y)
      length(y) * log(mean(fit$residuals^2)) + 2 * fit$rank
    })))
  }, numeric(1))
  fit <- sized(sieve[which.min(criterion)])
  fit$sieve <- sieve[which.min(criterion)]
  fit$sample$formula <- bare_formula(formula)
  fit
}

# `f(y, x)` for each cell's responses and design rows.
conditional_cells <- function(sample, f) {
  x <- conditional_design(sample)
  used <- used_rows(sample)
  y <- regression_response(sample, used)
  cell <- row_cells(sample)[used]
  lapply(seq_len(nrow(sample$keys)), function(g) {
    rows <- which(cell == g)
    f(y[rows], some_rows(x, rows))
  })
}

# A fit made for intervals carries its `problems`, so they are built once.
aqr_problems <- function(fit, call = NULL) {
  if (!is.null(fit[["problems"]])) {
    return(fit$problems)
  }
  problems <- conditional_cells(fit$sample, function(y, x) {
    check_scale(y, call)
    aqr_problem(y, x, fit$degree, fit$power)
  })
  spare <- vapply(problems, function(problem) {
    nrow(problem$x) - 2 * (ncol(problem$x) + fit$degree * sum(!problem$steady))
  }, numeric(1))
  if (any(spare < 0)) {
    stop_cells(which(spare < 0), call,
      "There are too few bids for this many coefficients, with
       {name_cells(fit, spare < 0)}.",
      i = "Use a smaller model or {.arg degree}, or leave those groups out
           with {.arg subset}."
    )
  }
  problems
}

aqr_curves <- function(fit, problems) {
  Map(function(problem, auction, h) {
    share <- sample_rank(auction, fit$levels)
    path <- aqr_path(problem, share, h)
    model <- c(
      path, aqr_coefficients(problem, path$theta, h),
      problem[c("centre", "null", "aliased")],
      list(
        levels = fit$levels, lever = sample_lever(auction, share),
        logged = fit$sample$logged,
        steady = setdiff(seq_along(problem$centre), problem$aliased)[
          problem$steady[-1] == 1
        ]
      )
    )
    like <- list(n = nrow(problem$x), auction = auction, support = fit$support)
    aqr_curve(model, like)
  }, problems, cell_auctions(fit, NULL), fit$bandwidth)
}

#' @export
own_notes.fpa_aqr <- function(fit) { # nolint: object_name_linter.
  named <- function(part) {
    columns <- unique(unlist(lapply(fit$curves, function(curve) {
      names(curve$model$centre)[curve$model[[part]]]
    })))
    if (length(columns) > 0) some_of(paste0("`", columns, "`"))
  }
  list(remark(c(
    sprintf("Of the sizes in `sieve`, the fit uses `.df` = %s.", fit$sieve),
    sprintf(
      "These terms are left out where they are collinear: %s.", named("aliased")
    ),
    sprintf(
      "Where these terms are rare, they have one slope for all quantiles: %s.",
      named("steady")
    )
  )), search_note(convergence_note, all(fit$convergence$converged)))
}

convergence_note <- function(fit) {
  failed <- fit$convergence[!fit$convergence$converged, ]
  if (nrow(failed) == 0) {
    return(paste("All", length(fit$levels), "levels converged."))
  }
  paste0(
    "No convergence at ", count_of(nrow(failed), "level"), ", first at ",
    failed$prob[1], " with ", cell_labels(failed[names(fit$sample$keys)])[1],
    "; `$convergence` has all. Ties and rare factor levels can cause this. ",
    "Try a larger `bw` or a lower `degree`."
  )
}
