# A model frame as numbers.
#
# A design is a data frame with a row for each of the frame's. Its matrix `x`
# has the first columns of lm()'s, less the intercept. Terms that are `absorbed`
# would add a column for each of many levels: for each such term, the matrix
# `ones` has only the number of the column that holds the row's one. `offset` is
# the sum of any offsets.

# Text and logical columns become factors with the levels that occur. A lone
# level gets an unused companion, since contrasts need two.
settle_factors <- function(frame) {
  for (name in names(frame)) {
    x <- frame[[name]]
    if (is.character(x) || is.logical(x) ||
          (is.factor(x) && any(tabulate(x, nlevels(x)) == 0))) {
      # The NA that is left here is a level, as from addNA().
      x <- factor(x, exclude = NULL)
    }
    if (is.factor(x) && nlevels(x) == 1) {
      attr(x, "levels") <- c(levels(x), "(none)")
    }
    frame[[name]] <- x
  }
  frame
}

# The design of `frame`, with the `contrasts` used as an attribute.
design_matrix <- function(frame, contrasts = NULL, absorbed = NULL) {
  columns <- term_columns(frame)
  dense <- frame
  if (length(absorbed) > 0) {
    dense <- frame_of_terms(frame, which(!names(columns) %in% names(absorbed)))
  }
  terms <- attr(dense, "terms")
  if (all(vapply(dense, is.numeric, logical(1)))) {
    attr(terms, "intercept") <- 0L
  }
  x <- stats::model.matrix(terms, dense, contrasts.arg = contrasts)
  # Each column that is taken would spell out the names of all the rows.
  dimnames(x) <- list(NULL, colnames(x))
  contrasts <- attr(x, "contrasts")
  term <- attr(terms, "term.labels")[attr(x, "assign")]
  if (attr(terms, "intercept") == 1) {
    x <- x[, -1, drop = FALSE]
  }
  before <- ncol(x) + cumsum(lengths(absorbed)) - lengths(absorbed)
  ones <- Map(function(own, slots, before) {
    match(slot_numbers(frame[own]), slots) + before
  }, columns[names(absorbed)], absorbed, before)
  ones <- do.call(cbind, unname(ones))
  structure(
    new_design_rows(x, ones, stats::model.offset(frame)),
    contrasts = contrasts, term = term
  )
}

new_design_rows <- function(x, ones = NULL, offset = NULL) {
  structure(
    Filter(Negate(is.null), list(x = x, ones = ones, offset = offset)),
    class = "data.frame", row.names = .set_row_names(nrow(x))
  )
}

# A number for each combination of the levels of `factors`.
slot_numbers <- function(factors) {
  Reduce(function(slot, x) slot * nlevels(x) + as.integer(x) - 1, factors, 0)
}

# The terms of `frame` that are made of factors alone, as in term_columns().
factor_terms <- function(frame) {
  Filter(
    function(own) all(vapply(frame[own], is.factor, NA)), term_columns(frame)
  )
}

# Beyond this many levels, a sparse solver is the quicker.
most_dense_levels <- 40

# The slot_numbers() that occur, for each term that is best absorbed: fixed
# effects, and other factors with many levels. One that is constant in each
# `cell` is not, since it must get no coefficients.
absorbed_terms <- function(frame, cell) {
  terms <- attr(frame, "terms")
  found <- Map(function(own, label) {
    size <- prod(vapply(frame[own], nlevels, 1L))
    wanted <- size > most_dense_levels || label %in% attr(terms, "fixed")
    if (wanted && size < 1e15 && spans_slots(frame, label)) {
      slot <- slot_numbers(frame[own])
      if (first_varying(match(slot, slot), cell) > 0) sort(unique(slot))
    }
  }, factor_terms(frame), names(factor_terms(frame)))
  Filter(Negate(is.null), found)
}

# Whether lm()'s columns let the factor term `label` take any value in each of
# its slots. They do if contrasts are whole, and stand only beside their margin.
spans_slots <- function(frame, label) {
  columns <- term_columns(frame)
  own <- columns[[label]]
  coding <- attr(attr(frame, "terms"), "factors")[own, label]
  all(vapply(own[coding == 1], function(j) {
    contrasts <- attr(frame[[j]], "contrasts")
    margin <- names(columns)[vapply(columns, setequal, NA, setdiff(own, j))]
    (!is.matrix(contrasts) || ncol(contrasts) >= nrow(contrasts) - 1) &&
      (length(own) == 1 || (length(margin) == 1 && spans_slots(frame, margin)))
  }, NA))
}

# The design of the rows in use, for the `record` of their homogenization.
own_design <- function(record) {
  design_matrix(record$frame, record$contrasts, record$absorbed)
}

design_columns <- function(record) {
  length(record$regressions[[1]]$coef)
}

# The design times `coef`, without its offset.
design_product <- function(design, coef) {
  effect <- cpp_row_effects(design$x, coef[seq_len(ncol(design$x))])
  for (j in seq_len(ncol(design$ones) %||% 0)) {
    effect <- effect + coef[design$ones[, j]]
  }
  effect
}

# The mean of each of the design's `columns`, with a row for each of `cells`.
design_means <- function(design, columns, cell, cells) {
  dense <- cpp_centre_within(design$x, cell, cells)$mean
  if (is.null(design$ones)) {
    return(dense)
  }
  levels <- columns - ncol(dense)
  slot <- (design$ones - ncol(dense) - 1L) * cells + cell
  counts <- matrix(tabulate(slot, levels * cells), cells)
  cbind(dense, counts / tabulate(cell, cells))
}

# The design rows of `newdata`, or of the rows in use, for a fit that models
# the covariates itself.
conditional_design <- function(sample, newdata = NULL, call = NULL) {
  if (isTRUE(sample$paired)) {
    return(named_design(sample, newdata, call))
  }
  if (is.null(sample$design)) {
    return(matrix(0, nrow(newdata) %||% length(used_rows(sample)), 0))
  }
  design <- if (is.null(newdata)) {
    own_design(sample$design)
  } else {
    new_design(sample, newdata, call)
  }
  x <- design$x
  rownames(x) <- NULL
  x
}
