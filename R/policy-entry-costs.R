# What it costs to enter, as a question to a fit with entry.

#' @rdname estimate_entry
#' @export
entry_costs <- function(fit, per = NULL, level = NULL) {
  call <- environment()
  fit <- open_fit(fit)
  require_model(fit, "entry", "`entry_costs()`")
  question <- policy_question(fit, list(
    columns = c("rate", "marginal", "paid", "dispersion"), by_group = TRUE,
    level = level, per = entry_shares(fit, per, call), checks = FALSE,
    outside_value = 0
  ), call)
  table <- policy_table(question)
  first <- match(if (has_mixes(fit)) "group" else "rate", names(table))
  table[seq(first, ncol(table))]
}

# What turns a homogenized amount into a share of the column `per`, on average
# in each kind of auction.
entry_shares <- function(fit, per, call) {
  if (is.null(per)) {
    return(NULL)
  }
  sample <- fit$sample
  entry <- fit$entry
  column <- number_column(per, "per", sample$data, length(sample$bid), call)
  used <- used_rows(sample)
  check_shared(list(per = column[used]), sample, used, call)
  column <- column[entry$row]
  for (row in entry$row[which(column <= 0 | is.infinite(column))]) {
    refuse(
      call,
      "{.arg per} must be positive, but is not in {name_rows(sample, row)}."
    )
  }
  share <- exp(sample$logged * entry$shift) / column
  known <- !is.na(share)
  refuse_if(!any(known), call, "{.arg per} is missing in every auction.")
  inform(if (!all(known)) {
    paste0(
      "Left out ", count_of(sum(!known), "auction"), " with no `per`, or with ",
      "covariates whose effect is unknown."
    )
  })
  sums <- rowsum(cbind(replace(share, !known, 0), known), entry$kind)
  ifelse(sums[, 2] > 0, sums[, 1] / sums[, 2], NA)
}
