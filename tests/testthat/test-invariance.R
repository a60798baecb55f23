# No answer may depend on the units of the bids, on which way they run, or on
# how their rows are laid out. helper-invariance.R has the tables.
#
# By default, changes are made in three bundles, and a fitter's cases share the
# questions out. IQAUCTION_ROUNDS multiplies the cases, puts every question to
# each, and makes the changes one at a time, which shows the one at fault.

rounds <- as.integer(Sys.getenv("IQAUCTION_ROUNDS", "0"))
fitters <- invariance_fitters()
questions <- invariance_questions()
design <- withr::with_seed(1, covering_design(fitters, max(rounds, 1)))
bundles <- if (rounds > 0) {
  as.list(names(invariance_changes))
} else {
  list(
    c("scale", "shift", "drop", "unname"), c("reorder", "relabel"), "reflect"
  )
}

test_that("the design has every pair of options, and each with every fitter", {
  all_cases <- expand.grid(invariance_options, stringsAsFactors = FALSE)
  expect_setequal(
    option_labels(do.call(rbind, design), 2), option_labels(all_cases, 2)
  )
  for (name in names(fitters)) {
    expect_setequal(
      option_labels(design[[name]], 1),
      option_labels(option_grid(fitters[[name]]), 1)
    )
  }
  exported <- getNamespaceExports("iqauction")
  expect_setequal(
    vapply(fitters, `[[`, "", "name"),
    Filter(function(name) "subset" %in% names(formals(name)), exported)
  )
})

test_that("a dependence on the level, the side or the order is caught", {
  withr::local_seed(1)
  case <- new_case(fitters$fpa_iq, lapply(invariance_options, `[`, 1))
  wrong <- list(
    level = function(fit, case) list(x = glance(fit)$median_markup_rate),
    side = function(fit, case) {
      undo_table(value_quantile(fit, 0.8), case, estimate = "amount")
    },
    order = function(fit, case) list(x = undo(fitted(fit), "amount", case))
  )
  faults <- case_faults(case, wrong, list("shift", "reflect", "reorder"))$faults
  for (fault in c("shift; level", "reflect; side", "reorder; order")) {
    expect_match(faults, fault, all = FALSE)
  }
})

answered <- new.env()
for (f in seq_along(fitters)) {
  test_that(paste(names(fitters)[f], "is invariant"), {
    if (f > 1) skip_on_cran()
    cases <- design[[f]]
    for (i in seq_len(nrow(cases))) {
      withr::local_seed(100 * f + i)
      turn <- (seq_along(questions) + i + f) %% min(nrow(cases), 3) == 0
      case <- fittable_case(fitters[[f]], as.list(cases[i, ]))
      found <- case_faults(case, questions[turn | rounds > 0], bundles)
      answered$questions <- union(answered$questions, found$answered)
      label <- toString(paste(names(cases), "=", cases[i, ]))
      expect(length(found$faults) == 0, c(label, head(found$faults, 8)))
    }
  })
}

test_that("no question was refused by every fit", {
  skip_on_cran()
  expect_setequal(answered$questions, names(questions))
})

test_that("an overshoot among a few weak winners does not set who enters", {
  # In this sample's mirror, the debiased curve starts too high and then falls.
  withr::local_seed(901)
  case <- change_case(changes = "reflect", new_case(fitters$fpa_local, list(
    type = "procurement", observed = "winning", reserve = FALSE, crra = 0,
    trim = TRUE, by = TRUE, covariates = "additive"
  )))
  fit <- fit_case(case)
  awarded <- function(smooth) {
    new <- new_auctions(case)[1, ]
    table <- counterfactual(fit, case$at[2], newdata = new, smooth = smooth)
    table$prob_award
  }
  expect_lt(max(abs(quietly(awarded(TRUE) - awarded(FALSE)))), 0.1)
})
