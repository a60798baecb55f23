# The right side of a formula as a checked model frame.

# The covariates of every row of the `input`'s data, missing where they can't be
# computed.
covariate_frame <- function(terms, input, ignored, call, source = "data") {
  data <- input$data
  env <- environment(terms)
  variables <- gather_variables(terms[[2]], data, env)
  build <- function(variables) {
    # check_covariates() names the row that a warning about NaNs would not.
    withCallingHandlers(
      with_variables(terms[[2]], variables, env, function(found) {
        stats::model.frame(terms, found, na.action = stats::na.pass)
      }),
      warning = function(w) {
        if (grepl("NaN", conditionMessage(w))) invokeRestart("muffleWarning")
      }
    )
  }
  frame <- tryCatch(build(variables), error = function(error) NULL)
  absent <- missing_inputs(lapply(variables, plain_column, TRUE), nrow(data))
  if (is.null(frame)) {
    # Terms such as poly() refuse missing values, so try the other rows alone.
    rows <- setdiff(seq_len(nrow(data)), c(ignored, absent))
    per_row <- vapply(variables, NROW, numeric(1)) == nrow(data)
    variables[per_row] <- lapply(variables[per_row], take_rows, rows)
    frame <- explain_failure(
      build(variables), terms[[2]], data, env, call, source
    )
    frame <- take_rows(frame, match(seq_len(nrow(data)), rows))
  }
  check_column_length(seq_len(nrow(frame)), deparse1(terms[[2]]), nrow(data),
                      call)
  frame[] <- lapply(frame, plain_column)
  check_covariates(frame, input, c(ignored, absent), call)
  if (all(names(variables) %in% names(data))) frame else own_copy(frame)
}

missing_inputs <- function(variables, n) {
  rows <- lapply(variables, function(x) {
    if (is.atomic(x) && NROW(x) == n && anyNA(x)) {
      which(!stats::complete.cases(x))
    }
  })
  unique(unlist(rows, use.names = FALSE))
}

check_covariates <- function(frame, input, ignored, call) {
  for (name in names(frame)) {
    x <- unclass(frame[[name]])
    if (!is.double(x) || is.finite(sum(x))) {
      next
    }
    at <- which(is.nan(x) | is.infinite(x))
    at <- at[!((at - 1) %% NROW(x) + 1) %in% ignored][1]
    refuse_if(!is.na(at), call,
      "The covariate {.code {name}} must be finite.",
      i = "In row {big(input_row(input, (at - 1) %% NROW(x) + 1))} it is
           {x[at]}.",
      i = if (grepl("log", name)) "Only a positive number has a log."
    )
  }
}

# Sums of squares overflow or vanish for covariates of absurd size.
check_covariate_scales <- function(frame, ignored, call) {
  for (name in names(Filter(is.double, frame))) {
    x <- unclass(frame[[name]])
    x <- if (length(ignored) > 0) take_rows(x, -ignored) else x
    size <- max(abs(cpp_extent(x)[1:2]))
    refuse_if(is.finite(size) && size > 0 && abs(log10(size)) > 100, call,
      "The covariate {.code {name}} is too
       {if (size > 1) 'large' else 'small'} to compute with. Change its
       units."
    )
  }
}

# The first of the `rows` in which each of the `columns` differs from an earlier
# row of its auction, for those in which one does.
varying_columns <- function(columns, label, rows) {
  first <- vapply(columns, function(x) {
    each <- vapply(seq_len(NCOL(x)), function(j) {
      first_varying(if (is.matrix(x)) x[, j] else x, label)
    }, integer(1))
    min(each[each > 0], Inf)
  }, 1)
  vapply(first[is.finite(first)], function(i) rows[i], 1L)
}
