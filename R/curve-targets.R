# What a question is asked about: a curve for each cell, on the homogenized
# scale or on the scales of the auctions in `newdata`.

# A list of targets for the fit's `cells`. Each has a `curve`, its `cell`
# number and `keys`, and with `newdata` the `rows` that it serves and their
# covariate effects `shift`. Rows serve every value of the keys in `ignore`.
fit_targets <- function(fit, newdata = NULL, call = NULL,
                        cells = seq_along(fit$curves), ignore = NULL) {
  targets <- cell_targets(fit, newdata, call, cells, ignore)
  if (is.null(newdata) || !is_conditional(fit)) {
    return(targets)
  }
  condition_targets(fit, targets, as.data.frame(newdata), call)
}

cell_targets <- function(fit, newdata, call, cells, ignore) {
  sample <- fit$sample
  keys <- as.list(sample$keys)
  target_of <- function(g) {
    list(
      curve = fit$curves[[g]], cell = g, logged = sample$logged,
      keys = lapply(keys, `[`, g)
    )
  }
  if (is.null(newdata)) {
    return(lapply(cells, target_of))
  }
  newdata <- check_newdata(newdata, call)
  record <- sample$homogenization
  design <- if (!is.null(record)) new_design(sample, newdata, call)
  by <- new_by_columns(sample, newdata, call)
  by[ignore] <- NULL
  rows <- rows_of_keys(by, sample$keys, nrow(newdata))
  for (row in setdiff(seq_len(nrow(newdata)), unlist(rows))) {
    refuse(call,
      "Row {row} of {.arg newdata} has a value of
       {.or {.code {names(sample$keys)[-1]}}} that was not fitted."
    )
  }
  cells <- cells[lengths(rows)[cells] > 0]
  size <- lengths(rows)[cells]
  check_limit(sum(as.double(size)), max_estimates, "estimates to compute", call)
  cell <- rep(cells, size)
  shift <- if (is.null(design)) {
    numeric(length(cell))
  } else {
    new_shift(record, design, cell, unlist(rows[cells]))
  }
  shift <- split_cells(shift, list(cell = cell, keys = sample$keys))
  lapply(cells, function(g) {
    target <- c(target_of(g), list(rows = rows[[g]], shift = shift[[g]]))
    target$covariates <- if (!is.null(design)) some_rows(design, rows[[g]])
    target
  })
}

# `target` for the rows of `newdata` in the places `which` among its own.
target_rows <- function(target, which) {
  parts <- intersect(c("rows", "shift", "covariates"), names(target))
  with_fields(target, lapply(target[parts], take_rows, which))
}

# One target for each distribution of values. Cells that share theirs are all
# represented by the one that knows it best.
distinct_targets <- function(fit, targets) {
  if (!is_pooled(fit)) {
    return(targets)
  }
  place <- match(vapply(targets, `[[`, integer(1), "cell"), fit$representatives)
  lapply(targets[order(place, na.last = NA)], function(target) {
    rivals <- rival_keys(fit)
    target$keys[rivals] <- lapply(target$keys[rivals], `[`, NA_integer_)
    target
  })
}

check_newdata <- function(newdata, call) {
  newdata <- as_plain_data(newdata, "newdata", call)
  if (nrow(newdata) == 0) {
    refuse(call, "{.arg newdata} has no rows.")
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
