# The right side of a formula as a checked model frame and design matrix.

# The terms of the covariates, or NULL if there are none. A dot stands for the
# columns other than those in `reserved`.
covariate_terms <- function(input, reserved) {
  if (is.null(input$formula)) {
    return(NULL)
  }
  columns <- input$data[0, setdiff(names(input$data), reserved), drop = FALSE]
  terms <- stats::terms(input$formula, data = columns, simplify = TRUE)
  labels <- attr(terms, "term.labels")
  offsets <- as.list(attr(terms, "variables"))[attr(terms, "offset") + 1]
  labels <- c(labels, vapply(offsets, deparse1, character(1)))
  if (length(labels) == 0) {
    return(NULL)
  }
  env <- environment(input$formula) %||% globalenv()
  stats::terms(stats::reformulate(labels, env = env))
}

# The covariates of every row of `data`, missing where they can't be computed.
covariate_frame <- function(terms, data, ignored, call, source = "data",
                            constants = NULL) {
  env <- list2env(as.list(constants), parent = environment(terms))
  environment(terms) <- env
  variables <- gather_variables(terms[[2]], data, env)
  build <- function(variables) {
    # check_covariates() names the row that a warning about NaNs would not.
    withCallingHandlers(
      stats::model.frame(terms, variables, na.action = stats::na.pass),
      warning = function(w) {
        if (grepl("NaN", conditionMessage(w))) invokeRestart("muffleWarning")
      }
    )
  }
  frame <- tryCatch(build(variables), error = function(error) NULL)
  absent <- missing_inputs(variables, nrow(data))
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
  check_covariates(frame, c(ignored, absent), call)
  frame
}

missing_inputs <- function(variables, n) {
  rows <- lapply(variables, function(x) {
    if (is.atomic(x) && NROW(x) == n && anyNA(x)) {
      which(!stats::complete.cases(x))
    }
  })
  unique(unlist(rows, use.names = FALSE))
}

take_rows <- function(x, rows) {
  if (is.data.frame(x)) {
    return(structure(
      lapply(x, take_rows, rows),
      class = "data.frame", row.names = .set_row_names(length(rows)),
      terms = attr(x, "terms")
    ))
  }
  if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

# The same for increasing `rows`, with no copy if they are all of them.
some_rows <- function(x, rows) {
  if (length(rows) == NROW(x)) x else take_rows(x, rows)
}

check_covariates <- function(frame, ignored, call) {
  for (name in names(frame)) {
    x <- unclass(frame[[name]])
    if (!is.double(x) || is.finite(sum(x))) {
      next
    }
    cell <- which(is.nan(x) | is.infinite(x))
    cell <- cell[!((cell - 1) %% NROW(x) + 1) %in% ignored][1]
    if (!is.na(cell)) {
      cli::cli_abort(
        c(
          "The covariate {.code {name}} must be finite.",
          i = "In row {big((cell - 1) %% NROW(x) + 1)} it is {x[cell]}.",
          i = if (grepl("log", name)) "Only a positive number has a log."
        ),
        call = call
      )
    }
  }
}

# Sums of squares overflow or vanish for covariates of absurd size.
check_covariate_scales <- function(frame, call) {
  for (name in names(Filter(is.double, frame))) {
    size <- max(abs(cpp_extent(unclass(frame[[name]]))[1:2]))
    if (is.finite(size) && size > 0 && abs(log10(size)) > 100) {
      cli::cli_abort(
        "The covariate {.code {name}} is too
         {if (size > 1) 'large' else 'small'} to compute with. Change its
         units.",
        call = call
      )
    }
  }
}

warn_if_varying <- function(frame, label, rows) {
  varies <- vapply(frame, function(x) {
    first_varying(if (is.matrix(x)) x[, 1] else x, label)
  }, integer(1))
  varies <- varies[varies > 0]
  if (length(varies) > 0) {
    cli::cli_warn(
      c(
        "{.code {names(varies)}} var{?ies/y} within an auction, first in row
         {rows[min(varies)]}.",
        i = "The model takes covariates to be shared by all bidders in an
             auction. Check {.arg auction} and the formula."
      ),
      class = "iqauction_warning_varying"
    )
  }
}

# Text and logical columns become factors with the levels that occur. A lone
# level gets an unused companion, since contrasts need two.
settle_factors <- function(frame) {
  for (name in names(frame)) {
    x <- frame[[name]]
    if (is.character(x) || is.logical(x) ||
          (is.factor(x) && any(tabulate(x, nlevels(x)) == 0))) {
      x <- factor(x)
    }
    if (is.factor(x) && nlevels(x) == 1) {
      levels(x) <- c(levels(x), "(none)")
    }
    frame[[name]] <- x
  }
  frame
}

# The design matrix without its intercept, and the sum of any offsets.
design_matrix <- function(frame, contrasts = NULL) {
  terms <- attr(frame, "terms")
  if (all(vapply(frame, is.numeric, logical(1)))) {
    attr(terms, "intercept") <- 0L
  }
  x <- stats::model.matrix(terms, frame, contrasts.arg = contrasts)
  contrasts <- attr(x, "contrasts")
  if (attr(terms, "intercept") == 1) {
    x <- x[, -1, drop = FALSE]
  }
  list(x = x, offset = stats::model.offset(frame), contrasts = contrasts)
}

# What a fit keeps in order to compute the same covariates again. It holds no
# environment: values that the formula found outside the data are copied.
covariate_model <- function(frame, data, env, contrasts) {
  terms <- attr(frame, "terms")
  found <- gather_variables(terms[[2]], data, env)
  outside <- !names(found) %in% names(data) &
    vapply(found, function(x) is.atomic(x) && NROW(x) != nrow(data), NA)
  environment(terms) <- globalenv()
  attr(frame, "terms") <- terms
  list(
    frame = frame, contrasts = contrasts, columns = names(found)[!outside],
    constants = found[outside]
  )
}

# The design of `newdata` under the terms, levels and contrasts of `model`.
new_design <- function(model, newdata, call) {
  terms <- attr(model$frame, "terms")
  for (name in setdiff(model$columns, names(newdata))) {
    stop_absent(name, newdata, "newdata", call)
  }
  environment(terms) <- user_env(call)
  frame <- covariate_frame(
    terms, newdata, NULL, call, "newdata", model$constants
  )
  for (name in names(frame)) {
    fitted <- model$frame[[name]]
    frame[[name]] <- match_column(frame[[name]], fitted, name, call)
  }
  design_matrix(frame, model$contrasts)
}

# Where the function whose frame is `call` was called from, so that a formula
# finds the user's own functions.
user_env <- function(call) {
  env <- do.call(parent.frame, list(), envir = call)
  if (identical(topenv(env), topenv())) globalenv() else env
}

match_column <- function(x, fitted, name, call) {
  if (!is.factor(fitted)) {
    if (is.character(x) || is.factor(x) || is.logical(x)) {
      x <- as_number_column(x, name, call)
    }
    return(x)
  }
  matched <- factor(x, levels(fitted), ordered = is.ordered(fitted))
  new <- which(is.na(matched) & !is.na(x))
  if (length(new) > 0) {
    cli::cli_abort(
      c(
        "{.code {name}} has a level in {.arg newdata} that the fit never saw.",
        i = "Row {new[1]} is {.val {as.character(x[new[1]])}}."
      ),
      call = call
    )
  }
  matched
}

# The design rows of `newdata`, or of the rows in use, without an intercept.
conditional_design <- function(sample, newdata = NULL, call = NULL) {
  if (isTRUE(sample$paired)) {
    return(paired_design(sample, newdata, call))
  }
  model <- sample$design
  if (is.null(model)) {
    return(matrix(0, nrow(newdata) %||% length(used_rows(sample)), 0))
  }
  design <- if (is.null(newdata)) {
    design_matrix(model$frame, model$contrasts)
  } else {
    new_design(model, newdata, call)
  }
  rownames(design$x) <- NULL
  design$x
}
