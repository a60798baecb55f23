test_that("vectors of absurd length are refused by name, with their limit", {
  withr::local_seed(1)
  data <- simulate_auctions(100, 3:4)
  data$x <- stats::runif(100)[data$auction]
  fit <- fpa_iq(bid ~ 1, data, ~auction)
  aqr <- fpa_aqr(bid ~ x, data, ~auction, probs = 1:3 / 4)
  fitter <- function(f, ...) f(bid ~ x, data, ...)

  # These could not be expanded on any machine.
  for (huge in list(1:1e12, as.double(1:1e12))) {
    refuses <- function(code, arg, limit) {
      error <- expect_error(code, paste0("`", arg, "`"), fixed = TRUE)
      expect_match(conditionMessage(error), paste0("\\b", limit, "($|[^,0-9])"))
    }
    for (f in list(fpa_iq, fpa_gpv, fpa_ml, fpa_aqr, fpa_local, third_price)) {
      refuses(fitter(f, auction = huge), "auction", 350)
      refuses(fitter(f, bidders = huge), "bidders", 350)
      refuses(fitter(f, ~auction, by = huge), "by", 350)
      refuses(fitter(f, ~auction, firm = huge), "firm", 350)
      refuses(fitter(f, ~auction, subset = huge), "subset", 350)
      expect_error(fitter(f, ~auction, support = huge), "`support`")
    }
    refuses(fitter(fpa_iq, ~auction, reserve = huge), "reserve", 350)
    expect_error(fitter(fpa_iq, ~auction, trim = huge), "`trim`")
    refuses(fitter(fpa_aqr, ~auction, probs = huge), "probs", "10,000")
    refuses(fitter(fpa_aqr, ~auction, sieve = huge), "sieve", 100)
    refuses(fitter(fpa_local, ~auction, bw = huge), "bw", 500)
    refuses(fitter(fpa_interdependent, ~auction, degree = huge), "degree", 100)

    for (f in list(value_quantile, quantile, tidy)) {
      refuses(f(fit, huge), "probs", "100,000,000")
    }
    for (f in list(value_cdf, value_density, bid_function)) {
      refuses(f(fit, at = huge), "at", "100,000,000")
    }
    refuses(compare_fits(a = fit, b = aqr, at = huge), "at", "100,000,000")
    refuses(coef(aqr, huge), "probs", "100,000,000")
    refuses(confint(fit, huge), "parm", "100,000")
    refuses(confint(fit, probs = huge), "probs", "100,000")
    refuses(counterfactual(fit, huge), "reserve", "1,000,000")
    refuses(counterfactual_bids(fit, huge), "at", "100,000,000")
    refuses(counterfactual_bids(fit, reserve = huge), "reserve", 1)
    refuses(optimal_reserve(fit, n_bidders = huge), "n_bidders", "1,000")
    refuses(test_equal_values(fit, huge), "probs", "2,000")
    refuses(test_constant_slopes(aqr, huge), "probs", 101)
    refuses(simulate_auctions(10, huge), "bidders", 10)
    refuses(simulate_game(10, "third_price", huge), "bidders", 10)
    refuses(simulate_asymmetric(10, huge), "bidders", "1,000")
    refuses(simulate_interdependent(10, pi = huge), "pi", 4)
  }
})

test_that("the first level that is no share is named, however late", {
  expect_error(check_probs(1:1e6), "Element 2 is 2")
  expect_error(check_probs(c(numeric(2000), -1, 2)), "Element 2001 is -1")
})

test_that("fitters refuse bad settings before they read the bids", {
  for (f in list(fpa_gpv, fpa_ms, fpa_tilt, fpa_aqr, fpa_local)) {
    expect_error(f(stop("read"), kernel = "flat"), "`kernel`")
    expect_error(f(stop("read"), support = 2:1), "`support`")
  }
  for (f in list(fpa_gpv, fpa_ms, fpa_tilt, fpa_aqr)) {
    expect_error(f(stop("read"), bw = -1), "`bw`")
  }
  expect_error(fpa_gpv(stop("read"), boundary = "none"), "`boundary`")
})
