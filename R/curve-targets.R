# What a question is asked about: a curve for each group, on the homogenized
# scale or on the scales of the auctions in `newdata`.

# A list of targets. Each has a `curve`, its `group` number and `keys`, and with
# `newdata` the `rows` that it serves and their covariate effects `shift`.
fit_targets <- function(fit, newdata, call) {
  targets <- group_targets(fit, newdata, call)
  if (is.null(newdata)) {
    return(targets)
  }
  served <- unlist(lapply(targets, `[[`, "rows"))
  for (row in setdiff(seq_len(nrow(newdata)), served)) {
    cli::cli_abort(
      "Row {row} of {.arg newdata} has a value of
       {.or {.code {names(fit$sample$keys)[-1]}}} that was not fitted.",
      call = call
    )
  }
  if (!is_conditional(fit)) {
    return(targets)
  }
  condition_targets(fit, targets, as.data.frame(newdata), call)
}

group_targets <- function(fit, newdata, call) {
  sample <- fit$sample
  targets <- lapply(fit$asked %||% seq_along(fit$curves), function(g) {
    list(
      curve = fit$curves[[g]], group = g, logged = sample$logged,
      keys = lapply(sample$keys, `[`, g)
    )
  })
  if (is.null(newdata)) {
    return(targets)
  }
  newdata <- check_newdata(newdata, call)
  record <- sample$homogenization
  design <- if (!is.null(record)) new_design(sample, newdata, call)
  by <- new_by_columns(sample, newdata, call)
  targets <- lapply(targets, function(target) {
    target$rows <- which(matches_keys(by, target$keys, nrow(newdata)))
    target$shift <- numeric(length(target$rows))
    if (!is.null(design)) {
      target$covariates <- some_rows(design, target$rows)
      target$shift <- new_shift(record, target$covariates, target$group)
    }
    target
  })
  Filter(function(target) length(target$rows) > 0, targets)
}

# One target for each distribution of values. Groups that share theirs are all
# represented by the one that knows it best.
distinct_targets <- function(fit, targets) {
  if (is.null(fit$leaders)) {
    return(targets)
  }
  leading <- Filter(function(target) target$group %in% fit$leaders, targets)
  groups <- vapply(leading, `[[`, integer(1), "group")
  lapply(leading[order(match(groups, fit$leaders))], function(target) {
    rivals <- rival_keys(fit)
    target$keys[rivals] <- lapply(target$keys[rivals], `[`, NA_integer_)
    target
  })
}

check_newdata <- function(newdata, call) {
  newdata <- as_plain_data(newdata, "newdata", call)
  if (nrow(newdata) == 0) {
    cli::cli_abort("{.arg newdata} has no rows.", call = call)
  }
  newdata
}

new_by_columns <- function(sample, newdata, call) {
  input <- list(data = newdata, bid = seq_len(nrow(newdata)))
  columns <- by_columns(input, new_spec(sample, "by", newdata, call), call)
  if (!is.null(sample$mixes$counts)) {
    spec <- new_spec(sample, "group", newdata, call)
    columns$mix <- fitted_spelling(newdata[[".mix"]], sample$mixes)
    columns$group <- if (is.null(spec)) {
      newdata[["group"]]
    } else {
      group_column(input, spec, call, "newdata")
    }
  }
  columns
}
