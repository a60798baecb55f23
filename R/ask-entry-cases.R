# The bidders that a fit with entry expects in new auctions.

# In place of the `fitted` mixes: each that a row of `newdata` may draw, with
# its chance in every row as its `auctions`. It is NULL if the fit can't say.
expected_mixes <- function(fit, fitted, newdata, call) {
  entry <- fit$entry
  potential <- if (!is.null(entry) && !is.null(newdata)) {
    new_potential(entry, newdata, call)
  }
  if (is.null(potential)) {
    return(NULL)
  }
  x <- new_cost_design(fit, newdata, call)
  known <- stats::complete.cases(potential, x)
  potential[!known, ] <- 0
  costs <- entry_costs_at(entry$par, replace(x, is.na(x), 0))
  z <- entry_equilibrium(entry$market, potential, costs, 0 * potential)$z
  chances <- lapply(seq_len(ncol(z)), function(g) {
    entrant_chances(potential[, g], z[, g])
  })
  counts <- as.matrix(
    expand.grid(lapply(chances, function(x) seq_len(ncol(x)) - 1))
  )
  chance <- function(counts) {
    Reduce(`*`, Map(function(x, count) x[, count + 1], chances, counts))
  }
  awarded <- pmax(1 - chance(counts[1, ]), 1e-300)
  # With selection, the entrants' values depend on the threshold.
  selected <- entry$selection > 0 && fit$assumptions$rivals == "known"
  level <- round(z[, 1], 1) * selected
  mixes <- lapply(asplit(counts[-1, , drop = FALSE], 1), function(counts) {
    weight <- chance(counts) / awarded
    counts <- stats::setNames(c(counts), group_names(fit))
    lapply(unique(level[weight > 5e-4]), function(own) {
      with_fields(entered_mix(fit, fitted, counts), list(
        auctions = ifelse(weight > 0 & level == own, weight, NA),
        expected = TRUE, threshold = if (selected) own
      ))
    })
  })
  unlist(mixes, FALSE, FALSE)
}

# A mix with these `counts`, of which one may be a `lone` bidder.
entered_mix <- function(fit, fitted, counts) {
  if (sum(counts) > 1) {
    return(source_mixes(fitted, counts, fit)[[1]])
  }
  cell <- c(fit$representatives, 1L)[1]
  if (has_mixes(fit)) {
    own <- group_numbers(fit)[fit$representatives] == which(counts > 0)
    cell <- fit$representatives[own]
  }
  list(cells = cell, count = 1, by = 1L, lone = TRUE)
}

# A column for each group, or NULL if `newdata` lacks one.
new_potential <- function(entry, newdata, call) {
  specs <- Map(function(name, constant) {
    constant %||% new_spec(entry$columns, name, newdata, call)
  }, names(entry$constants), entry$constants)
  if (any(lengths(specs) == 0)) {
    inform(paste(
      "`newdata` has no column that `potential` named, so each number of",
      "bidders is taken to be as likely as it was in the data."
    ))
    return(NULL)
  }
  do.call(cbind, Map(function(spec, most) {
    column <- 0 + number_column(
      spec, "potential", newdata, nrow(newdata), call, "newdata"
    )
    for (row in which(!column %in% c(NA, 0:most))) {
      refuse(call,
        "Row {row} of {.arg newdata} has {column[row]} potential bidders.",
        i = "It takes a whole number up to {most}, the most that was fitted."
      )
    }
    column
  }, specs, entry$market$most))
}

new_cost_design <- function(fit, newdata, call) {
  model <- fit$entry$model
  if (is.null(model)) {
    return(matrix(1, nrow(newdata)))
  }
  sample <- with_fields(fit$sample, list(homogenization = model))
  cbind(1, scale(new_design(sample, newdata, call)$x, model$mean, model$sd))
}
