# Rows that break a rule of their record.

rule_data <- function(auctions = 300, bidders = 2:5, ...) {
  simulate_auctions(auctions, bidders, function(u) 100 + 50 * u, ...)
}

test_that("repeated rows are neither bids nor bidders in a likelihood", {
  withr::local_seed(1)
  data <- rule_data(heterogeneity = 0.2)
  data$kind <- ifelse(duplicated(data$auction), "b", "a")
  rows <- c(seq_len(nrow(data)), sample(nrow(data), 100))
  for (own in list(list(), list(heterogeneity = FALSE), list(group = ~kind),
                   list(reserve = 50))) {
    fit <- function(data) {
      suppressWarnings(quietly(
        do.call(fpa_ml, c(list(log(bid) ~ 1, data, ~auction), own))
      ))
    }
    repeated <- fit(data[rows, ])
    gap <- fitted(repeated) / fitted(fit(data))[rows] - 1
    expect_lt(mean(abs(gap)), 1e-3)
    expect_match(printed(repeated), "one bid and one bidder. There are 100")
  }
  expect_match(
    printed(quietly(fpa_iq(log(bid) ~ 1, data[rows, ], ~auction))),
    "does not explain 100 exact ties"
  )
})

test_that("rivals who tie on round amounts or on the reserve stay rivals", {
  withr::local_seed(2)
  data <- rule_data(400, 6, heterogeneity = 3)
  data$bid <- signif(data$bid * 1e6, 2)
  expect_gt(sum(duplicated(data[c("auction", "bid")])), 50)
  expect_length(copied_rows(data$bid, data$auction)$rows, 0)
  bid <- c(pi, pi, 5, 6.1)
  expect_identical(copied_rows(bid, c(1L, 1L, 2L, 2L))$rows, 2L)
  expect_length(copied_rows(bid, c(1L, 1L, 2L, 2L), rep(pi, 4))$rows, 0)
})

test_that("a list of joint bids that won is not read as rivals", {
  withr::local_seed(3)
  id <- rep(1:100, sample(3, 100, TRUE))
  data <- data.frame(id, bid = rlnorm(100)[id])
  for (fitter in list(fpa_iq, fpa_ml, fpa_gpv)) {
    expect_error(fitter(bid ~ 1, data, ~id), "No auction has two different")
  }
  data$bid[anyDuplicated(id)] <- 0.5
  expect_warning(quietly(fpa_iq(bid ~ 1, data, ~id)), "Hardly any auction")
})

test_that("a few bids beyond the reserve count as staying out", {
  withr::local_seed(4)
  for (format in c("first_price", "ascending")) {
    data <- rule_data(300, 4, reserve = 110, format = format)
    rows <- which(is.na(data$bid))[c(3, 40)]
    fit <- function(data) {
      fitter <- if (format == "ascending") ascending else fpa_iq
      firm <- if (format == "ascending") ~firm
      fitter(bid ~ 1, data, ~auction, 4, firm = firm, reserve = 110)
    }
    stray <- transform(data, bid = replace(bid, rows, 105))
    expect_message(own <- fit(stray), "2 rows whose bid does not meet")
    expect_equal(fitted(own), fitted(quietly(fit(data))))
    many <- transform(data, bid = replace(bid, is.na(bid), 105))
    expect_error(fit(many), "Nearly every bid must be at least")
  }
})

test_that("a few bids with no name are one further bidder", {
  withr::local_seed(5)
  data <- rule_data(100, 4, format = "ascending")
  fit <- function(data) ascending(bid ~ 1, data, ~auction, firm = ~firm)
  unnamed <- rbind(data, transform(data[7, ], bid = 1))
  unnamed$firm[c(7, 30, 401)] <- NA
  expect_message(own <- fit(unnamed), "`firm` is missing for 3 bids")
  expect_equal(quietly(quantile(own)), quietly(quantile(fit(data))))
  unnamed$firm[1:100] <- NA
  expect_error(fit(unnamed), "nearly every bid")
})

test_that("a count of those who bid is not taken for the potential bidders", {
  withr::local_seed(6)
  fits <- list(
    first_price = function(data, bidders) {
      fpa_ml(bid ~ 1, data, ~auction, bidders, reserve = ~reserve,
             heterogeneity = FALSE)
    },
    ascending = function(data, bidders) {
      data <- best_bids_of(transform(data, bid = bid + 1e-9 * value), "sale", 1)
      ascending(bid ~ 1, data, ~auction, bidders, reserve = ~reserve)
    }
  )
  for (format in names(fits)) {
    data <- rule_data(600, 4:6, reserve = runif(600, 90, 135), format = format)
    data <- data[!is.na(data$bid), ]
    data$entered <- ave(data$bid, data$auction, FUN = length)
    notes <- function(bidders) {
      printed(suppressWarnings(quietly(fits[[format]](data, bidders))))
    }
    expect_match(notes(~entered), "looks like the number of bidders who met")
    expect_no_match(notes(~bidders), "looks like")
  }
  data <- transform(rule_data(), reserve = 60)
  expect_no_warning(quietly(fits$first_price(data, ~bidders)))
})

test_that("`winner` shows where the best bid lost", {
  withr::local_seed(7)
  data <- rule_data(200, 4, type = "procurement")
  place <- ave(data$bid, data$auction, FUN = rank)
  fit <- function(won, fitter = fpa_iq) {
    quietly(fitter(bid ~ 1, data, ~auction, type = "procurement", winner = won))
  }
  expect_identical(augment(fit(NULL))$.won, place == 1)
  expect_no_match(printed(fit(as.double(place == 1))), "lost")
  few <- place == 1 + (data$auction <= 4)
  expect_match(printed(expect_no_warning(fit(few))), "lost in 4 of 200")
  for (fitter in list(fpa_iq, fpa_ml, fpa_gpv, fpa_ms, fpa_tilt)) {
    expect_warning(own <- fit(place == 2, fitter), "does not apply")
    expect_match(printed(own), "lowest bid lost in 200 of 200")
  }
  expect_identical(augment(own)$.won, place == 2)
  expect_error(fit(place), "Row [0-9]+ is \"[234]\"")
  expect_error(fit(place == 9), "for some bid")
  expect_error(fpa_iq(data$bid, bidders = 4, winner = place == 1), "`auction`")
})

test_that("a bid that wins by its preference is the best", {
  withr::local_seed(8)
  data <- rule_data(100, 3, type = "procurement")
  data$kind <- ifelse(duplicated(data$auction), "large", "small")
  score <- data$bid / ifelse(data$kind == "small", 1.05, 1)
  data$won <- ave(score, data$auction, FUN = rank) == 1
  fit <- function(...) {
    quietly(fpa_asymmetric(bid ~ 1, data, ~auction, ~kind, "procurement",
                           winner = ~won, ...))
  }
  expect_no_match(printed(fit(preference = c(small = 0.05))), "lost in")
  expect_warning(fit(), "does not apply")
})

test_that("a covariate of the bidder is refused with groups, and else kept", {
  withr::local_seed(9)
  data <- rule_data(100, 3)
  data$far <- duplicated(data$auction)
  data$firm <- paste(data$far, sample(3, 300, TRUE))
  for (formula in c(bid ~ far, bid ~ 1 | firm)) {
    for (fitter in list(fpa_ml, fpa_asymmetric)) {
      expect_error(
        fitter(formula, data, ~auction, group = ~far), "same for all bids"
      )
    }
    expect_warning(fit <- quietly(fpa_iq(formula, data, ~auction)), "`group`")
    expect_match(printed(fit), "varies within an auction.*use `group`")
    expect_match(printed(summary(fit)), "varies within an auction")
  }
})
