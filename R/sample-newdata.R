# The covariates of new auctions, computed as the fitted ones were.

covariate_model <- function(sample) {
  sample$homogenization %||% sample$design
}

# The design of `newdata` under the terms, levels and contrasts of the sample.
new_design <- function(sample, newdata, call) {
  model <- covariate_model(sample)
  terms <- attr(model$frame, "terms")
  for (name in setdiff(model$columns, names(newdata))) {
    stop_absent(name, newdata, "newdata", call)
  }
  environment(terms) <- scope_env(model, user_env(call))
  same <- identical(
    as.list(newdata)[model$columns], as.list(sample$data)[model$columns]
  )
  for (j in seq_along(model$frame)) {
    attr(terms, "predvars")[[j + 1]] <- row_wise(terms, j, sample, same, call)
  }
  frame <- covariate_frame(
    terms, list(data = newdata), NULL, call, source = "newdata"
  )
  for (name in names(frame)) {
    fitted <- model$frame[[name]]
    frame[[name]] <- match_column(frame[[name]], fitted, name, call)
  }
  design <- design_matrix(frame, model$contrasts, model$absorbed)
  rownames(design$x) <- NULL
  design
}

# The call that computes variable `j` of `terms` from a row alone, as it was
# computed from the fitted data. It need not manage that if the data are the
# `same`.
row_wise <- function(terms, j, sample, same, call) {
  expr <- term_variables(terms, "predvars")[[j]]
  env <- environment(terms)
  needed <- intersect(all.vars(expr), covariate_model(sample)$columns)
  if (is.symbol(expr) || !all(needed %in% names(sample$data))) {
    return(expr)
  }
  data <- gather_variables(expr, sample$data, env)
  fitted <- covariate_model(sample)$frame[[j]]
  # The rows where it is least and most, each taken alone.
  first <- unclass(if (is.matrix(fitted)) fitted[, 1] else fitted)
  trials <- c(which.min(first), which.max(first))
  gives_back <- function(expr, rows_of) {
    all(vapply(trials, function(i) {
      rows <- rows_of(used_rows(sample)[i])
      own <- replace(data, needed, lapply(data[needed], take_rows, rows))
      agrees(computed(expr, own, env), take_rows(fitted, i))
    }, NA))
  }
  # Some functions take one row for a setting, so it comes twice.
  alone <- function(i) c(i, i)
  if (gives_back(expr, alone)) {
    return(expr)
  }
  frozen <- with_summaries(expr, needed, data, env)
  if (gives_back(frozen, alone)) {
    return(frozen)
  }
  among_all <- function(i) c(i, seq_len(nrow(sample$data))[-i])
  if (same && gives_back(expr, among_all)) {
    return(expr)
  }
  refuse(call,
    "Can't compute {.code {names(covariate_model(sample)$frame)[j]}} for
     {.arg newdata} as it was computed for the fit.",
    x = "It depends on the other rows, or on a function that has changed.",
    i = "Make it a column of the data, and refit."
  )
}

# Whether the first row of `value` is `fitted`. If it can't be computed, as
# relevel() can't on one row, nothing is known against it.
agrees <- function(value, fitted) {
  value <- tryCatch(suppressWarnings(value), error = function(error) NULL)
  if (is.null(value)) {
    return(TRUE)
  }
  value <- take_rows(value, 1)
  if (is.factor(fitted)) {
    return(identical(as.character(value), as.character(fitted)))
  }
  isTRUE(all.equal(c(unclass(value)), c(unclass(fitted)), 1e-8,
                   check.attributes = FALSE))
}

# `expr` with summaries of the `columns`, such as the mean in `x - mean(x)`,
# replaced by what they came to in the fitted `data`.
with_summaries <- function(expr, columns, data, env) {
  if (!is.call(expr) || !any(all.vars(expr) %in% columns)) {
    return(expr)
  }
  value <- tryCatch(
    suppressWarnings(computed(expr, data, env)),
    error = function(error) NULL
  )
  if (is.atomic(value) && !NROW(value) %in% c(0, NROW(data[[columns[1]]]))) {
    return(value)
  }
  for (i in seq_along(expr)[-1]) {
    if (is.call(expr[[i]])) {
      expr[[i]] <- with_summaries(expr[[i]], columns, data, env)
    }
  }
  expr
}

match_column <- function(x, fitted, name, call) {
  times <- c("Date", "POSIXct", "difftime")
  if (!identical(intersect(class(x), times), intersect(class(fitted), times)) ||
        !identical(attr(x, "units"), attr(fitted, "units"))) {
    refuse(call,
      "{.code {name}} in {.arg newdata} must have the class and units that it
       had in the fit: {.cls {class(fitted)}}."
    )
  }
  if (!is.factor(fitted)) {
    if (is.character(x) || is.factor(x) || is.logical(x)) {
      x <- as_number_column(x, name, call)
    }
    return(x)
  }
  matched <- as_levels(x, fitted)
  new <- which(is.na(matched) & !is.na(x))
  refuse_if(length(new) > 0, call,
    "{.code {name}} has a level in {.arg newdata} that the fit never saw.",
    i = "Row {new[1]} is {.val {as.character(x[new[1]])}}."
  )
  matched
}

as_levels <- function(x, fitted) {
  known <- levels(fitted)
  x <- as.character(x)
  # The same number reads as 100000 or as 1e+05, by its type.
  other <- which(!x %in% known)
  numbers <- suppressWarnings(lapply(list(x[other], known), as.double))
  x[other] <- known[match(numbers[[1]], numbers[[2]], incomparables = NA)]
  level <- match(x, known)
  level[other[is.na(x[other])]] <- NA
  structure(level, levels = known, class = class(fitted))
}
