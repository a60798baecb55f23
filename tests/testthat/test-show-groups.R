panels_of <- function(plot) nlevels(plot$data$.panel)

test_that("many bidder counts get a colour bar, or the largest get panels", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  counts <- c(rep(2, 10), 6:45)
  fit <- fpa_iq(bid ~ 1, simulate_auctions(50, counts), ~auction)
  plot <- plot(fit)
  expect_false(plot$scales$get_scales("colour")$is_discrete())
  expect_length(unique(ggplot2::layer_data(plot)$group), 41)
  banded <- plot(fit, "quantile", level = 0.9)
  expect_identical(
    levels(banded$data$.panel), paste(c(2, 35:45), "bidders")
  )
  expect_match(banded$labels$caption, "12 of 41 groups.*get no intervals")
  expect_silent(print(banded))
  expect_match(plot(fit, "minorant")$labels$caption, "12 groups .* of 41")

  compared <- compare_fits(fit, fit)
  expect_identical(levels(plot(compared)$data$.panel), paste(34:45, "bidders"))
  expect_lte(length(capture.output(compared)), 62)
  expect_identical(nrow(as.data.frame(compared)), 2L * 41L * 19L)
  expect_lte(length(capture.output(test_monotone(fit, reps = 9))), 20)

  lines <- capture.output(summary(fit))
  expect_lte(length(lines), 40)
  expect_lte(max(nchar(lines)), 80)
  table <- as.data.frame(summary(fit))
  expect_identical(nrow(table), 42L * 5L)
  row <- scan(text = grep("^ +45 ", lines, value = TRUE), quiet = TRUE)
  own <- table[table$bidders %in% 45 & table$variable != "homogenized", ]
  expect_equal(row[-(1:2)], c(rbind(own$mean, own$median)), tolerance = 1e-3)
})

test_that("of many `by` groups, those with the most bids get panels", {
  withr::local_seed(2)
  data <- simulate_auctions(sum(11:30), 2:3)
  data$site <- rep(1:20, 11:30)[data$auction]
  fit <- fpa_iq(bid ~ 1, data, ~auction, by = ~site)
  top <- sort(order(-tabulate(data$site))[1:12])
  for (plot in list(plot(fit), plot(quietly(pool_bidders(fit)), "cdf"))) {
    expect_identical(levels(plot$data$.panel), paste("site =", top))
    expect_match(plot$labels$caption, "12 groups with the most bids, of 20")
  }
  expect_identical(panels_of(plot(fit, panels = 20)), 20L)
  expect_error(plot(fit, panels = 0), "`panels`")
})
