# Records calls to every binding while the package is used, and repeats them
# with a garbage collection at each allocation.

library(iqauction)
space <- asNamespace("iqauction")
helpers <- new.env(parent = space)
invisible(testthat::source_test_helpers("tests/testthat", helpers))

bindings <- ls(space, pattern = "^cpp_")
originals <- mget(bindings, space)
calls <- list()
for (name in bindings) {
  recorder <- local({
    own <- name
    function(...) {
      if (length(calls[[own]]) < 2) {
        calls[[own]] <<- c(calls[[own]], list(list(...)))
      }
      originals[[own]](...)
    }
  })
  utils::assignInNamespace(name, recorder, "iqauction")
}
set.seed(1)
invisible(suppressMessages({
  fit <- fpa_iq(runif(60), bidders = 3)
  value_quantile(fit, level = 0.9, interval = "subsample", reps = 2)
  value_quantile(fit, level = 0.9, uniform = TRUE)
  fpa_iq(log(bid) ~ log(days) | work, highway[1:300, ], ~project)
  test_monotone(fit, reps = 2)
  test_equal_values(fpa_iq(runif(60), bidders = rep(2:3, 30)))
  optimal_reserve(fit, level = 0.9, reps = 2)
  value_density(fit, level = 0.9)
  value_quantile(fit, smooth = TRUE, bw = 0.1)
  counterfactual(fit, merge = 2)
  counterfactual(fpa_ml(runif(60), bidders = 3))
  fpa_iq(bid ~ 1, simulate_auctions(60, 3, reserve = 0.3), ~auction, 3,
         reserve = 0.3)
  sloped <- fpa_aqr(bid ~ days, highway, ~project, subset = .bidders == 4,
                    probs = 1:3 / 4)
  value_quantile(sloped, 0.5, level = 0.9, interval = "bootstrap", reps = 2)
  coef(sloped, level = 0.9)
  test_constant_slopes(update(sloped, data = highway[1:900, ]), c(0.25, 0.75))
  fpa_tilt(runif(60), bidders = 3, kernel = "gaussian")
  simulate_interdependent(2, bidders = 3)
  spread <- fpa_ml(log(bid) ~ 1, highway[1:300, ], ~project, spread = ~days)
  counterfactual(spread, newdata = highway[1, ])
  simulate_asymmetric(3, c(a = 1, b = 2))
  price_quantile(spread, newdata = highway[1, ])
  diagnose(spread)
  entrants <- helpers$entry_auctions(150, selection = 0.3)
  counterfactual(helpers$entry_fit(entrants, selection = 0.3), fee = 0.01,
                 outside_value = 2, level = 0.9)
  lapply(helpers$contract_fits("procurement", 80), helpers$standard_answers)
}))
stopifnot(setequal(names(calls), bindings))

# R's compiler and the R function that the solver calls would take hours.
invisible(compiler::enableJIT(0))
calls$cpp_solve_game <- list(list(`+`, c(1, 2, 4), NA_real_, Inf))
# A spinner can't outlive its caller.
searches <- c("cpp_ml_factor", "cpp_ml_independent", "cpp_ml_joint")
calls[searches] <- rapply(calls[searches], function(tick) list, "function",
                          how = "replace")
for (name in bindings) {
  for (arguments in calls[[name]]) {
    calm <- do.call(originals[[name]], arguments)
    gctorture(TRUE)
    tortured <- do.call(originals[[name]], arguments)
    gctorture(FALSE)
    if (!identical(tortured, calm)) stop(name, " changes under gctorture().")
  }
}
message(length(bindings), " bindings survive gctorture().")
