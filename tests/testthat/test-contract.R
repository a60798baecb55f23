# Each of these either returns TRUE for a sound answer, or is refused.
sound_table <- function(x, fit, columns, before = NULL) {
  keys <- names(fit$sample$keys)
  identical(class(x), "data.frame") && nrow(x) > 0 &&
    identical(names(x), c(before, keys, columns)) &&
    !any(is.nan(as.matrix(x[columns]))) && any(is.finite(x[[last(columns)]]))
}

accessor_uses <- function(accessor, point) {
  force(accessor)
  columns <- c(point, "estimate")
  limits <- c(columns, "std.error", "conf.low", "conf.high")
  inner <- function(fit) {
    if (point == "prob") 2:3 / 5 else c(quantile(fit, 2:3 / 5))[1:2]
  }
  with_limits <- function(...) {
    function(fit) {
      x <- accessor(fit, inner(fit), level = 0.9, reps = 4, ...)
      sound_table(x, fit, limits) &&
        all(x$conf.low <= x$estimate & x$estimate <= x$conf.high, na.rm = TRUE)
    }
  }
  list(
    default = function(fit) sound_table(accessor(fit), fit, columns),
    newdata = function(fit) {
      x <- accessor(fit, newdata = augment(fit)[1:2, ])
      sound_table(x, fit, columns, ".row")
    },
    level = with_limits(), uniform = with_limits(uniform = TRUE),
    subsample = with_limits(interval = "subsample")
  )
}

plot_use <- function(which, ...) {
  force(which)
  function(fit) {
    nrow(ggplot2::ggplot_build(plot(fit, which, ...))$data[[1]]) > 0
  }
}

test_use <- function(test, ...) {
  function(fit) {
    result <- test(fit, ...)
    inherits(result, "htest") && result$p.value >= 0 && result$p.value <= 1
  }
}

uses <- c(
  unlist(list(
    value_quantile = accessor_uses(value_quantile, "prob"),
    value_cdf = accessor_uses(value_cdf, "at"),
    value_density = accessor_uses(value_density, "at"),
    bid_function = accessor_uses(bid_function, "at")
  )),
  plot = sapply(
    setdiff(eval(formals(autoplot.auction_fit)$which), "reserve"), plot_use
  ),
  list(
    plot.favoured = plot_use("preference", preference = c(a = 0.1)),
    merge = function(fit) {
      merge <- if (has_mixes(fit)) c(b = 2) else 2
      all(is.finite(counterfactual(fit, merge = merge)$misallocation))
    },
    plot.reserve = plot_use("reserve", outside_value = 2.6),
    plot.level = plot_use("quantile", smooth = TRUE, level = 0.9, reps = 4),
    smooth = function(fit) any(is.finite(fitted(fit, smooth = TRUE))),
    augment = function(fit) {
      added <- c(".bidders", ".homogenized", ".value_homogenized", ".markup")
      rows <- augment(fit)
      all(added %in% names(rows)) && identical(rows$.value, fitted(fit))
    },
    predict = function(fit) {
      gap <- predict(fit, fit$sample$data) - fitted(fit)
      max(abs(gap), na.rm = TRUE) < 1e-8
    },
    augment.newdata = function(fit) {
      new <- augment(fit, newdata = fit$sample$data)
      added <- setdiff(names(new), names(fit$sample$data))
      gap <- as.matrix(new[added] - augment(fit)[added])
      all(c(".value", ".markup") %in% added) &&
        max(abs(gap), na.rm = TRUE) < 1e-6
    },
    print = function(fit) grepl(value_word(fit), printed(fit)),
    summary = function(fit) grepl("median", printed(summary(fit))),
    summary.level = function(fit) {
      any(is.finite(summary(fit, level = 0.9, reps = 4)$table$conf.low))
    },
    tidy = function(fit) !anyDuplicated(tidy(fit)$term),
    tidy.coef = function(fit) {
      table <- tidy(fit, 2:3 / 5, component = "coef")
      own <- if (is_conditional(fit)) coef(fit, 2:3 / 5)$estimate else coef(fit)
      !anyDuplicated(table$term) && !any(grepl("NA", table$term)) &&
        identical(table$estimate, unname(own))
    },
    tidy.headline = function(fit) {
      table <- tidy(fit, component = "headline", reps = 4)
      table$term[1] == "markup_rate" && any(is.finite(table$estimate))
    },
    vcov = function(fit) identical(rownames(vcov(fit)), names(coef(fit))),
    logLik = function(fit) is.finite(AIC(fit)),
    price_quantile = function(fit) {
      table <- price_quantile(fit, newdata = augment(fit)[1, ], n_bidders = 3)
      all(diff(table$estimate) > 0)
    },
    simulate = function(fit) {
      drawn <- simulate(fit)
      seen <- fit$sample$bid[used_rows(fit$sample)]
      abs(mean(drawn$bid, na.rm = TRUE) - mean(seen)) < 0.25
    },
    diagnose = function(fit) {
      table <- diagnose(fit)
      all(table$p.value > 1e-4) && nrow(plot(table)$data) > 0
    },
    test_competition = test_use(test_competition),
    glance = function(fit) identical(glance(fit)$nobs, nobs(fit)),
    confint = function(fit) ncol(confint(fit, reps = 4)) == 2,
    update = function(fit) identical(fitted(update(fit)), fitted(fit)),
    heterogeneity = function(fit) {
      all(is.finite(heterogeneity(fit, level = 0.9)$conf.low[1:2]))
    },
    homogenization = function(fit) is.list(homogenization(fit)),
    compare_fits = function(fit) nrow(compare_fits(fit, fit, at = 0.5)) > 1,
    coef = function(fit) is.data.frame(coef(fit)) || is.finite(coef(fit)),
    weights = function(fit) length(weights(fit)) == length(fitted(fit)),
    counterfactual = function(fit) {
      all(is.finite(counterfactual(fit, 2.6, level = 0.9, reps = 4)$payment))
    },
    counterfactual_bids = function(fit) {
      five <- if (!has_mixes(fit)) 5
      any(is.finite(counterfactual_bids(fit, n_bidders = five)$estimate))
    },
    optimal_reserve = function(fit) {
      all(is.finite(optimal_reserve(fit, outside_value = 2.6)$reserve))
    },
    pool_bidders = function(fit) {
      all(is.na(value_quantile(pool_bidders(fit))$bidders))
    },
    estimate_crra = function(fit) is.finite(estimate_crra(fit)$estimate),
    test_monotone = test_use(test_monotone, reps = 4),
    test_equal_values = test_use(test_equal_values),
    test_independence = test_use(test_independence),
    test_constant_slopes = test_use(test_constant_slopes)
  )
)

# "" for a sound answer, and else the first line of the refusal.
try_use <- function(use, fit) {
  tryCatch(
    if (isTRUE(suppressMessages(use(fit)))) "" else "UNSOUND",
    rlang_error = function(error) {
      text <- gsub("\\s+", " ", error$message[[1]])
      sub(class(fit)[1], "<fitter>", text, fixed = TRUE)
    },
    error = function(error) paste("UNSOUND:", conditionMessage(error))
  )
}

test_that("every fit answers every use, or refuses it with a reason", {
  skip_on_cran()
  withr::local_seed(1)
  outcomes <- lapply(types, function(type) {
    fits <- contract_fits(type, 300)
    sapply(fits, function(fit) vapply(uses, try_use, "", fit))
  })
  expect_false(any(grepl("UNSOUND", unlist(outcomes))))
  expect_identical(outcomes[[1]], outcomes[[2]])
  refusals <- outcomes[[1]]
  expect_snapshot(for (use in rownames(refusals)) {
    for (reason in setdiff(refusals[use, ], "")) {
      who <- toString(colnames(refusals)[refusals[use, ] == reason])
      cat(use, " [", who, "]\n  ", reason, "\n", sep = "")
    }
  })
})

test_that("fitters agree on their classes, shared arguments and messages", {
  withr::local_seed(2)
  samples <- contract_samples()
  fitters <- contract_fitters()
  for (name in intersect(names(fitters), getNamespaceExports("iqauction"))) {
    data <- samples[[name]]
    fit <- quietly(fitters[[name]](data))
    expect_identical(class(fit), c(name, "auction_fit"))
    shared <- intersect(names(formals(name)), names(formals(fpa_iq)))
    # A likelihood takes one more kind of record.
    shared <- setdiff(shared, "observed"[name == "fpa_ml"])
    expect_identical(formals(name)[shared], formals(fpa_iq)[shared])
    expect_error(update(fit, sbuset = 1), "Did you mean `subset`")
    expect_error(update(fit, bdi ~ .), "has no column `bdi`")
    expect_error(update(fit, data = transform(data, bid = "$1")), "Row 1 is")
    expect_error(update(fit, subset = "all"), "`subset` must be")
    expect_message(
      update(fit, data = transform(data, bid = replace(bid, 5, NA))),
      "Left out 1 row with a missing bid"
    )
  }
})

test_that("the exports and their arguments are as released", {
  exports <- setdiff(
    sort(getNamespaceExports("iqauction"), method = "radix"),
    c("augment", "autoplot", "glance", "tidy")
  )
  methods <- getNamespaceInfo("iqauction", "S3methods")
  public <- !methods[, 1] %in% ls(asNamespace("iqauction")) &
    !duplicated(methods[, 3])
  methods <- sort(unlist(methods[public, 3]), method = "radix")
  expect_snapshot(
    for (name in c(exports, methods)) {
      arguments <- vapply(formals(name), deparse1, "")
      arguments <- paste(names(arguments), "=", arguments)
      cat(name, "(", toString(sub(" = $", "", arguments)), ")\n", sep = "")
    }
  )
})

test_that("broom and modelsummary read every fit", {
  skip_on_cran()
  skip_if_not_installed("broom")
  withr::local_seed(3)
  fits <- contract_fits()
  for (fit in fits) {
    expect_identical(quietly(broom::tidy(fit)), quietly(tidy(fit)))
    expect_identical(quietly(broom::glance(fit)), quietly(glance(fit)))
    expect_identical(quietly(broom::augment(fit)), quietly(augment(fit)))
  }
  skip_if_not_installed("modelsummary")
  withr::local_options(warnPartialMatchDollar = FALSE) # It has one of its own.
  table <- quietly(modelsummary::modelsummary(
    fits[c("fpa_iq", "fpa_ml", "grouped_ml")], "data.frame",
    component = "headline", reps = 4
  ))
  errors <- table[table$term %in% c("winner_markup_rate", "x"), -(1:3)]
  expect_match(unlist(errors[c(2, 4), ]), "^[(]0[.]\\d+[)]$")
  table <- quietly(modelsummary::modelsummary(fits, "data.frame", reps = 4))
  median <- tidy(fits$fpa_iq, conf.int = TRUE)[2, ]
  expect_identical(
    table$fpa_iq[table$term == median$term],
    sprintf(c("%.3f", "(%.3f)"), c(median$estimate, median$std.error))
  )
  expect_equal(
    as.double(table$fpa_iq[table$term == "median_markup_rate"]),
    signif(glance(fits$fpa_iq)$median_markup_rate, 3)
  )
})
