#' Monte Carlo study of estimators
#'
#' Draws many samples from a design, applies each estimator to each sample, and
#' compares the estimates with the truth.
#'
#' Samples run on your `future::plan()`, so setting that plan is all it takes to
#' use several cores or a cluster. [set.seed()] fixes the result whatever the
#' plan. An estimator that fails on some samples draws a warning, and is judged
#' on the others. Messages from the estimators are not shown.
#'
#' @param design A function with no arguments that returns one sample.
#' @param estimators A function of a sample, or a named list of them. Each
#'   returns a numeric vector, or a data frame with a column `estimate` and
#'   perhaps `conf.low` and `conf.high`, as [value_quantile()] does. Its rows
#'   must mean the same in every sample.
#' @param truth The true values: a numeric vector, or a function that computes
#'   it from an estimator's data frame.
#' @param reps The number of samples, a whole number up to a million.
#' @return A data frame of class `auction_study`, with a row for each estimator
#'   and estimate. It has `estimator`; the columns that label the estimates, or
#'   `term` for a vector; `truth`; `reps`, the number of estimates that were not
#'   missing; and `bias`, `mse`, `mad` (mean absolute error), `coverage` and
#'   `half_width` (of the intervals). Each of the last five has its simulation
#'   error in `<name>.se`.
#' @examples
#' set.seed(1)
#' study <- monte_carlo(
#'   design = function() fpa_iq(0.75 * runif(500), bidders = 4),
#'   estimators = list(
#'     step = function(fit) value_quantile(fit, 1:3 / 4),
#'     smooth = function(fit) value_quantile(fit, 1:3 / 4, smooth = TRUE)
#'   ),
#'   truth = function(result) qunif(result$prob),
#'   reps = 30
#' )
#' study[c("estimator", "prob", "bias", "mse", "mse.se")]
#' plot(study)
#' @export
monte_carlo <- function(design, estimators, truth, reps = 1000) {
  call <- environment()
  rlang::check_required(truth)
  if (!is.function(design)) {
    stop_argument(design, "a function", "design", call)
  }
  estimators <- check_estimators(estimators, call)
  if (!is.function(truth)) {
    check_numbers(truth)
  }
  check_reps(reps, call)
  runs <- run_seeded(
    reps, study_work(design, estimators), "Simulating",
    size = 1, functions = c(design, estimators)
  )
  results <- unlist(runs, recursive = FALSE)
  tables <- lapply(names(estimators), function(name) {
    score_estimator(lapply(results, `[[`, name), name, truth, call)
  })
  columns <- unique(unlist(lapply(tables, names)))
  scores <- names(tables[[1]])[-seq_len(match("truth", names(tables[[1]])) - 1)]
  study <- do.call(rbind, lapply(tables, function(table) {
    table[setdiff(columns, names(table))] <- NA
    table[c(setdiff(columns, scores), scores)]
  }))
  structure(study, class = c("auction_study", "data.frame"))
}

check_estimators <- function(estimators, call) {
  if (is.function(estimators)) {
    return(list(estimator = estimators))
  }
  if (!is.list(estimators) || !rlang::is_dictionaryish(estimators) ||
        length(estimators) == 0 || !all(vapply(estimators, is.function, NA))) {
    expected <- "a function, or a list of functions with distinct names"
    stop_argument(estimators, expected, "estimators", call)
  }
  estimators
}

study_work <- function(design, estimators) {
  force(design)
  force(estimators)
  one <- function() {
    sample <- design()
    lapply(estimators, function(estimator) {
      tryCatch(
        as_estimates(estimator(sample)),
        error = function(error) conditionMessage(error)
      )
    })
  }
  function(seeds) {
    lapply(seeds, function(seed) with_seed(seed, suppressMessages(one())))
  }
}

as_estimates <- function(result) {
  if (is.numeric(result)) {
    term <- names(result) %||% seq_along(result)
    return(list2DF(list(term = term, estimate = as.vector(result))))
  }
  refuse_if(!is.data.frame(result) || !is.numeric(result[["estimate"]]), NULL,
    "It must return numbers, or a data frame with a column {.code estimate}."
  )
  as.data.frame(result)
}

score_estimator <- function(results, name, truth, call) {
  results <- drop_failures(results, name, call)
  first <- results[[1]]
  labels <- setdiff(
    names(first), c("estimate", "std.error", "conf.low", "conf.high")
  )
  same <- vapply(results, function(x) identical(x[labels], first[labels]), NA)
  refuse_if(!all(same), call,
    "Estimator {.val {name}} must label its rows alike in every sample.",
    i = "Fix {.arg probs} or {.arg at}, and the bidder counts."
  )
  true <- if (is.function(truth)) truth(first) else truth
  if (!is.numeric(true) || !length(true) %in% c(1, nrow(first))) {
    expected <- paste("a number for each of the", nrow(first), "estimates")
    stop_argument(true, expected, "truth", call)
  }
  column <- function(name) {
    values <- lapply(results, function(x) x[[name]] %||% (NA * x$estimate))
    matrix(unlist(values), nrow(first))
  }
  error <- column("estimate") - true
  low <- column("conf.low")
  high <- column("conf.high")
  scores <- lapply(list(
    bias = error, mse = error^2, mad = abs(error),
    coverage = low <= true & true <= high, half_width = (high - low) / 2
  ), row_means)
  cbind(
    estimator = name, first[labels], truth = true,
    reps = rowSums(!is.na(error)),
    stats::setNames(
      unlist(scores, recursive = FALSE),
      paste0(rep(names(scores), each = 2), c("", ".se"))
    )
  )
}

drop_failures <- function(results, name, call) {
  failed <- vapply(results, is.character, NA)
  if (any(failed)) {
    message <- c(
      "Estimator {.val {name}} failed on {sum(failed)} of {length(failed)}
       samples.",
      i = "The first error: {results[failed][[1]]}"
    )
    if (all(failed)) {
      refuse(call, message)
    }
    warn(message)
  }
  results[!failed]
}

# The mean of each row, and its simulation error.
row_means <- function(x) {
  count <- rowSums(!is.na(x))
  mean <- ifelse(count > 0, rowMeans(x, na.rm = TRUE), NA_real_)
  squares <- rowSums((x - mean)^2, na.rm = TRUE)
  list(mean, ifelse(count > 1, sqrt(squares / (count * (count - 1))), NA_real_))
}
