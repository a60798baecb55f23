# Columns from haven, bit64 and data.table mean what they mean in lm().

classed_data <- function() {
  data <- simulate_auctions(240, 3, function(u) 1 + u)
  each <- function(x) sample(x, 240, TRUE)[data$auction]
  data$days <- each(20:200)
  data$region <- haven::labelled(each(c(1, 2, 5)), c(N = 5, S = 2, W = 1))
  data$code <- haven::labelled(each(c("x", "y")), c(Yes = "y", No = "x"))
  data$id <- bit64::as.integer64("30000000000") + each(0:2)
  data$long <- bit64::as.integer64("9007199254740992") + each(0:3)
  data$size <- bit64::as.integer64(data$days) * 100000000L
  data$bid <- data$bid * exp(data$days / 300 + as.double(data$region) / 9)
  data
}

as_factor <- function(x) haven::as_factor(x)
as_64 <- function(x) bit64::as.integer64(x)

test_that("formulas, subsets and new data see a column's own class", {
  skip_if_not_installed("haven")
  skip_if_not_installed("bit64")
  withr::local_seed(1)
  data <- classed_data()
  terms <- alist(
    as_factor(region), I(as_factor(region) == "S"), factor(region), log(region),
    as.numeric(as_factor(region)), as_factor(code), factor(id), factor(long),
    I(long == as_64("9007199254740993")), as.character(id), log(size)
  )
  subsets <- alist(
    TRUE, as_factor(region) != "N", !id %in% as_64("30000000001"),
    long != as_64("9007199254740995"), as.character(id) != "30000000000",
    size > 5e9
  )
  for (term in terms) {
    formula <- eval(bquote(log(bid) ~ days + .(term)))
    for (subset in sample(subsets, 3)) {
      label <- paste(deparse1(term), "in", deparse1(subset))
      model <- eval(bquote(lm(formula, data, .(subset))))
      fit <- quietly(eval(bquote(
        fpa_iq(formula, data, ~auction, subset = .(subset))
      )))
      expect_identical(nobs(fit), nobs(model), label = label)
      effect <- unname(fitted(model) - mean(fitted(model)))
      rows <- as.integer(names(fitted(model)))
      removed <- log(data$bid / augment(fit)$.homogenized)
      expect_equal(removed[rows], effect, label = label)
      if (!identical(term, quote(as.numeric(as_factor(region))))) {
        new <- value_quantile(fit, 0.5, newdata = data[rows[c(1, 90)], ])
        expect_equal(log(new$estimate / value_quantile(fit, 0.5)$estimate),
                     effect[c(1, 90)], label = label)
      }
    }
  }
})

test_that("64-bit numbers are numbers where lm() would read their bits", {
  skip_if_not_installed("haven")
  skip_if_not_installed("bit64")
  withr::local_seed(2)
  data <- classed_data()
  plain <- transform(data, size = as.double(size))
  for (formula in c(bid ~ size, bid ~ poly(size, 2), bid ~ c(rbind(size)),
                    bid ~ ifelse(days > 99, size, 0), bid ~ 1 | size)) {
    fit <- function(data) {
      suppressWarnings(quietly(fpa_iq(formula, data, ~auction)))
    }
    expect_equal(fitted(fit(data)), fitted(fit(plain)))
  }
})

test_that("`by` and fixed effects tell all values of such columns apart", {
  skip_if_not_installed("haven")
  skip_if_not_installed("bit64")
  withr::local_seed(3)
  data <- classed_data()
  data$text <- as.character(data$long)
  fit <- function(formula, ...) quietly(fpa_iq(formula, data, ~auction, ...))
  long <- fit(log(bid) ~ days, by = ~long)
  expect_equal(fitted(long), fitted(fit(log(bid) ~ days, by = ~text)))
  expect_equal(predict(long, data), fitted(long))
  named <- value_quantile(fit(bid ~ 1, by = ~as_factor(region)), 0.5)
  expect_setequal(as.character(named[[2]]), c("N", "S", "W"))
  effects <- fit(log(bid) ~ days | long)
  expect_equal(fitted(effects), fitted(fit(log(bid) ~ days | text)))
  expect_equal(predict(effects, data), fitted(effects))
})

test_that("fixest's other forms after the bar are refused", {
  withr::local_seed(4)
  data <- formula_data()
  forms <- alist(
    county[log(days)], county[[log(days)]], county[x, days], county[days + x],
    text^county[log(days)], factor(county)[I(days^2)], (text + flag)^county,
    sw(county, text), csw0(county), i(county), county %in% text, .[text]
  )
  for (form in forms) {
    formula <- eval(bquote(log(bid) ~ x | .(form)))
    expect_error(fpa_iq(formula, data, ~id), "can't be a fixed effect")
  }
  expect_error(fpa_iq(bid ~ 1 | county | x ~ days, data, ~id), "instruments")
  expect_equal(
    fitted(letting_fit(log(bid) ~ x | (text^(flag^grade)), data)),
    fitted(letting_fit(log(bid) ~ x | text^flag^grade, data))
  )
})

# Where in memory the vectors in `x` are.
vector_addresses <- function(x) {
  if (is.list(x)) {
    unlist(lapply(unclass(x), vector_addresses), use.names = FALSE)
  } else if (is.atomic(x) && length(x) > 1) {
    rlang::obj_address(x)
  }
}

test_that("a fit shares no vector with its input or its results", {
  withr::local_seed(5)
  samples <- contract_samples()
  readings <- list(
    augment, fitted, residuals, tidy, glance, value_quantile, value_cdf,
    bid_function, predict, weights, homogenization, heterogeneity, coef,
    counterfactual, function(fit) summary(fit)$table
  )
  fitters <- contract_fitters()
  for (name in names(fitters)) {
    fit <- quietly(fitters[[name]](samples[[name]]))
    # The call is the user's, as in lm().
    own <- vector_addresses(fit[names(fit) != "call"])
    results <- lapply(readings, function(reading) {
      tryCatch(quietly(reading(fit)), rlang_error = function(error) NULL)
    })
    shared <- lapply(c(results, samples[name]), function(result) {
      intersect(vector_addresses(result), own)
    })
    expect_identical(sum(lengths(shared)), 0L, label = name)
  }
  data <- samples$fpa_iq
  x <- data$x
  fits <- list(
    fpa_iq(data$bid, auction = data$auction, bidders = data$bidders),
    fpa_iq(data$bid ~ x, auction = ~data$auction, by = data$bidders > 3),
    fpa_iq(bid ~ x, data[c("bid", "auction")], ~auction)
  )
  for (fit in fits) {
    expect_length(
      intersect(vector_addresses(fit), vector_addresses(list(data, x))), 0
    )
  }
})

test_that("sorting a data.table in place leaves a fit alone", {
  skip_if_not_installed("data.table")
  withr::local_seed(6)
  data <- contract_data()
  fit <- quietly(fpa_iq(bid ~ x, data, ~auction))
  before <- serialize(fit, NULL)
  for (rows in list(data, augment(fit))) {
    data.table::setorderv(data.table::setDT(rows), "bid")
  }
  expect_identical(serialize(fit, NULL), before)
})
