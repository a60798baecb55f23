# Counterfactual reserves that are a column of the data or of `newdata`.

# The reserve that the formula `spec` gives each row of `newdata`, or else each
# of the fit's input rows.
reserve_column <- function(fit, spec, newdata, call) {
  sample <- fit$sample
  new <- !is.null(newdata)
  refuse_if(!new && is_conditional(fit), call,
    "For this fit, a {.arg reserve} that is a column needs {.arg newdata}."
  )
  data <- if (new) check_newdata(newdata, call) else sample$data
  size <- if (new) nrow(data) else length(sample$bid)
  column <- resolve_columns(
    spec, "reserve", data, size, call,
    split = FALSE, source = if (new) "newdata" else "data"
  )
  amount <- as_number_column(column[[1]], names(column), call)
  rows <- if (new) seq_len(size) else c(used_rows(sample), sample$failed$rows)
  for (row in rows[!is.finite(amount[rows])]) {
    refuse(call,
      "{.arg reserve} must be finite for every auction.",
      x = "In row {row} of {.arg {if (new) 'newdata' else 'data'}} it is
           {amount[row]}."
    )
  }
  if (!new && !is.null(sample$auction)) {
    rows <- used_rows(sample)
    check_shared(list(reserve = amount[rows]), sample, rows, call)
  }
  amount
}

# `target` with the reserves that it is `asked` about: its row's in `newdata`,
# or those of its cell's auctions, as with_own_reserves() has them.
with_column_reserves <- function(target, question) {
  amount <- question[["column"]]
  if (is.null(amount) || !is.null(target$rows)) {
    target$asked <- amount[target$rows]
    return(target)
  }
  fit <- question$fit
  sample <- fit$sample
  if (is_joint(fit) && !is.null(sample$reserve)) {
    own <- cell_reserves(fit)[[target$cell]]
    own$weight <- offered_weights(fit, target$curve, own)
  } else {
    row <- which(row_cells(sample) == target$cell)
    row <- row[!duplicated(sample$auction[row] %||% row)]
    shift <- sample$homogenization$shift[row] %||% 0
    own <- list(row = row, shift = shift, weight = 1 + 0 * row)
  }
  target$asked <- with_fields(own, list(reserve = amount[own$row]))
  target
}
