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
  winners <- summary(fit)$winners
  own <- rbind(
    table[table$bidders %in% 45, ][3:5, ],
    winners[winners$bidders %in% 45, ][2, ]
  )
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

test_that("value labels name groups in text and plots, and tables keep codes", {
  skip_if_not_installed("haven")
  withr::local_seed(1)
  data <- simulate_auctions(60, 3)
  data$area <- haven::labelled(2 - data$auction %% 2, c(south = 2, north = 1))
  fit <- fpa_iq(bid ~ 1, data, ~auction, by = ~area)
  expect_match(printed(fit), "3 north .*area = south")
  expect_match(printed(summary(fit)), "area +north +south")
  expect_match(tidy(fit, 0.5)$term[2], "3 bidders, area = south")
  panels <- function(plot) {
    layout <- ggplot2::ggplot_build(plot)$layout$layout
    toString(unlist(lapply(layout, as.character)))
  }
  expect_match(panels(plot(fit, "quantile")), "area = north")
  expect_match(panels(plot(compare_fits(fit, fit))), "area = north")
  expect_identical(value_quantile(fit, 0.5)$area, c(1, 2))
  expect_identical(value_quantile(fit, 0.5, newdata = data[4, ])$area, 2)
  data$area[1:3] <- 3
  expect_match(printed(update(fit, data = data)), "area = 1")

  pairs <- simulate_interdependent(300)
  pairs$identity <- haven::labelled(pairs$identity, c(Ann = 1, Bob = 2))
  fit <- fpa_interdependent(bid ~ z, pairs, ~auction, degree = 0)
  expect_match(printed(fit), "for bidder Bob")
  expect_setequal(plot(fit, "coef")$data$group, c("Ann", "Bob"))
})
