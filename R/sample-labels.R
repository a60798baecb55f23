# The value labels that Stata and SPSS put on a column that names cells. Tables
# keep the codes, so that they join with the data. Text and plots show labels.

# The labels of each key that has some, as a named list.
key_labels <- function(sample) {
  columns <- stats::setNames(nm = names(sample$keys)[-1])
  if (isTRUE(sample$paired)) {
    columns["group"] <- expr_name(sample$specs$bidder)
  }
  Filter(length, lapply(columns, function(name) {
    attr(sample$data[[name]], "labels", exact = TRUE)
  }))
}

# `table` with factors of the `labels`, in columns whose codes all have one.
with_labels <- function(table, labels) {
  for (name in intersect(names(labels), names(table))) {
    own <- sort(labels[[name]])
    place <- match(table[[name]], own)
    if (identical(is.na(place), is.na(table[[name]])) &&
          !anyDuplicated(names(own))) {
      table[[name]] <- droplevels(factor(names(own)[place], names(own)))
    }
  }
  table
}

# `fit` as it is shown. It can no longer be asked about `newdata`.
labelled_fit <- function(fit) {
  fit$sample$keys <- with_labels(fit$sample$keys, key_labels(fit$sample))
  fit
}
