test_that("each fit states its model, and has only known fields", {
  withr::local_seed(1)
  fits <- contract_fits("sale", 60)
  # How each differs from the textbook's model.
  differences <- vapply(fits, function(fit) {
    toString(setdiff(unlist(fit$assumptions), unlist(new_assumptions())))
  }, "")
  expect_identical(differences[differences != ""], c(
    fpa_ml = "shared_factor, likelihood", independent_ml = "likelihood",
    pooled_ml = "shared_factor, likelihood",
    grouped_ml = "groups, shared_factor, likelihood", fpa_aqr = "conditional",
    fpa_local = "conditional", fpa_asymmetric = "groups",
    affiliated = "affiliated",
    fpa_interdependent = "conditional, named, interdependent",
    third_price = "third_price", adverse_selection = "game, uncounted",
    hazard_game = "game", reserved_ml = "joint, likelihood, by_auction",
    ascending = "joint, ascending, price, likelihood",
    shared_reserved = "joint, shared_factor, likelihood, by_auction",
    best_ml = "best, shared_factor, likelihood",
    unknown_ml = "shared_factor, likelihood, unknown",
    shared_ascending = "joint, ascending, price, shared_factor, likelihood"
  ))
  for (fit in fits) {
    expect_length(setdiff(names(fit), fit_fields), 0)
    expect_length(setdiff(names(fit$sample), sample_fields), 0)
    expect_length(setdiff(names(fit$curves[[1]]), curve_fields), 0)
  }
  expect_error(new_fit(list(colour = 1), "fpa_iq"), "Unknown fields: colour")
  expect_error(new_assumptions(format = "dutch"))
  expect_identical(anyDuplicated(unlist(assumption_choices)), 0L)
})

test_that("every obstacle to a use has its wording", {
  words <- c(unlist(assumption_choices), "fpa_tilt", "fpa_aqr")
  for (use in model_uses) {
    expect_true(all(c(use$not, use$only) %in% words))
    reasons <- c(use$not, sprintf("no_%s", use$only))
    expect_true(!is.null(use$refusal) || all(reasons %in% names(refusals)))
  }
})

test_that("a warning at the fit is given once, and shows in the printout", {
  withr::local_seed(2)
  data <- simulate_auctions(100, 3, function(u) 1 + u)
  data$own <- stats::runif(300)
  wide <- cbind(id = 1:100, a = 1 + runif(100), b = 1 + runif(100))
  calls <- alist(
    fpa_iq(bid ~ own, data, ~auction), fpa_iq(bid ~ 1, data, ~auction, 2),
    fpa_aqr(bid ~ splines::bs(own, df = .df), data, ~auction, sieve = 3:5),
    fpa_iq(bid ~ 1, data[!duplicated(data$auction), ], ~auction, 3),
    fpa_iq(bid ~ 1, data, ~auction, support = c(0, 1.1)), fpa_iq(wide)
  )
  for (call in calls) {
    said <- list()
    fit <- withCallingHandlers(quietly(eval(call)), warning = function(w) {
      said <<- c(said, w$note$text[[1]])
      invokeRestart("muffleWarning")
    })
    expect_gt(length(said), 0)
    expect_identical(anyDuplicated(said), 0L)
    for (text in said) {
      expect_match(printed(fit), text, fixed = TRUE)
      expect_match(printed(summary(fit)), text, fixed = TRUE)
    }
  }
})

test_that("a study gives each kind of warning once", {
  withr::local_seed(3)
  design <- function() transform(simulate_auctions(30, 3), own = runif(90))
  estimator <- function(data) quantile(fpa_iq(bid ~ own, data, ~auction), 0.5)
  warned <- capture_warnings(monte_carlo(design, estimator, 0.5, reps = 5))
  expect_length(warned, 1)
})

test_that("whether `bidders` was given does not depend on how", {
  withr::local_seed(4)
  data <- simulate_auctions(200, 3, reserve = 0.3)
  none <- NULL
  fit <- quietly(fpa_iq(bid ~ 1, data, ~auction, none, reserve = 0.3))
  expect_match(printed(fit), "counted as the most in any auction")
})
