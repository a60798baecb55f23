# Forecasts of a fit's own auctions, each from a fit to the others.

# Forecasts are made at these levels, and scored at every fifth of them.
forecast_levels <- (1:50 - 0.5) / 50

# The checks of those forecasts, as in infer-checks.R. The fit's call is
# evaluated in `env`.
forecast_checks <- function(fit, folds, env, call) {
  sample <- fit$sample
  refuse_if(is.null(sample$formula), call,
    "{.arg folds} needs a fit from a formula and a data frame."
  )
  auctions <- own_auctions(fit)
  auctions <- kept_auctions(auctions, has_price(fit, auctions))
  label <- sample$auction %||% seq_along(sample$bid)
  fold <- (order(cpp_uniforms(max(label, na.rm = TRUE), 1)) %% folds)[label]
  quantiles <- matrix(NA_real_, length(forecast_levels), length(auctions$row))
  for (k in cli::cli_progress_along(seq_len(folds), "Folds")) {
    held <- which(fold[auctions$row] == k - 1)
    held <- held[has_known_levels(sample, auctions$row[held], fold != k - 1)]
    if (length(held) > 0) {
      trained <- refitted_on(fit, fold != k - 1, env, call)
      own <- lapply(auctions[auction_fields], take_rows, held)
      quantiles[, held] <- held_out_quantiles(fit, trained, own, call)
    }
  }
  cell <- row_cells(sample)[auctions$rows]
  bid <- sample$bid[auctions$rows]
  price <- ranked_bids(fit, auctions$auction, bid, cell, FALSE)
  forecast_scores(quantiles, price$amount[price$place == 1], call)
}

# Whether the factors in each of the input `rows` have levels that occur among
# those that are `kept`.
has_known_levels <- function(sample, rows, kept) {
  used <- used_rows(sample)
  keys <- sample$keys[setdiff(names(sample$keys), c("bidders", "mix"))]
  columns <- c(
    Filter(is.factor, as.list(sample$homogenization$frame)),
    take_rows(keys, row_cells(sample)[used])
  )
  known <- lapply(columns, function(x) x[match(rows, used)] %in% x[kept[used]])
  Reduce(`&`, known, rep(TRUE, length(rows)))
}

# `fit` made again from the auctions whose input rows are `kept`.
refitted_on <- function(fit, kept, env, call) {
  sample <- fit$sample
  label <- sample$auction %||% seq_along(sample$bid)
  # Rows with no value of their own may still count as bidders, or set a price.
  fitted <- label %in% label[c(used_rows(sample), sample$failed$rows)]
  counted <- !is.na(row_cells(sample)) | is.na(sample$bid) | is_ascending(fit)
  empty <- !is_joint(fit) & (sample$entered %||% 1) %in% 0
  kept <- (kept & (fitted & counted | empty)) %in% TRUE
  # The number of bidders is given, so entry plays no part.
  fit$entry <- NULL
  again <- stats::update(fit, evaluate = FALSE)
  pooled <- inherits(fit, "pooled_fit")
  own <- if (pooled) again[[2]] else again
  known <- known_arguments(fit, env, call)
  known <- known[intersect(names(known), names(own))]
  own[names(known)] <- known
  if (!is.null(sample$layout)) {
    row <- arrayInd(sample$layout$slot, rev(sample$layout$dim))[, 2]
    kept <- seq_len(sample$layout$dim[1]) %in% row[kept]
  }
  own$subset <- kept
  again <- if (pooled) replace(again, 2, list(own)) else own
  failed <- function(error) {
    refuse(call, "Can't fit the model again to a part of the auctions.",
      i = "Each argument of its call must have a value where you call this.",
      parent = error
    )
  }
  trained <- rlang::try_fetch(
    suppressWarnings(suppressMessages(eval(again, formula_home(fit, env)))),
    error = failed
  )
  if (isFALSE(trained$converged)) {
    warn("The fit to one part of the auctions did not converge.", "convergence")
  }
  trained
}

# The arguments whose values a fit has kept. Its call may name variables that
# have changed since, or that were local to a function.
known_arguments <- function(fit, env, call) {
  sample <- fit$sample
  long <- is.null(sample$layout)
  specs <- lapply(names(sample$specs), new_spec, sample = sample,
                  newdata = sample$data, call = call)
  Filter(length, c(
    list(
      x = eval(sample$formula, formula_home(fit, env)),
      data = if (long) sample$data, homogenize = sample$homogenization$scheme,
      heterogeneity = has_heterogeneity(fit)
    ),
    if (long) stats::setNames(specs, names(sample$specs)),
    fit$assumptions[c("observed", "rivals")],
    unclass(fit)[c("type", "crra", "trim", "support", "preference")]
  ))
}

# The `trained` fit's quantiles for some `auctions` of the `fit`.
held_out_quantiles <- function(fit, trained, auctions, call) {
  sample <- fit$sample
  newdata <- take_rows(
    sample$data %||% list2DF(nrow = length(sample$bid)), auctions$row
  )
  newdata$.reserve <- auctions$reserve
  newdata$.mix <- NULL
  key <- sample$keys[["mix"]][auctions$cell] %||% auctions$bidders
  counts <- lapply(unique(key), function(key) {
    if (has_mixes(fit)) sample$mixes$counts[key, group_names(trained)] else key
  })
  asked <- list(
    row = seq_along(key), key = match(key, unique(key)), counts = counts
  )
  found <- suppressMessages(new_cases(trained, newdata, asked, call))
  refuse_if(length(found$entry) > length(key), call,
    "{.arg folds} needs {.arg by} to name columns of the data."
  )
  forecast_quantiles(trained, found, forecast_levels, call)
}

forecast_scores <- function(quantiles, price, call) {
  known <- !is.na(colSums(quantiles))
  refuse_if(!any(known), call, "No auction can be forecast from the others.")
  inform(if (!all(known)) {
    paste0(
      "No forecast for ", count_of(sum(!known), "auction"), ", whose ",
      "covariates or bidders the other folds lack."
    )
  })
  logged <- all(price > 0)
  price <- on_formula_scale(price[known], logged)
  quantiles <- quantiles[, known, drop = FALSE]
  if (logged) {
    # An additive model can forecast a price below zero.
    quantiles <- log(pmax(quantiles, exp(min(price)) / 10))
  }
  levels <- forecast_levels[c(FALSE, FALSE, TRUE, FALSE, FALSE)]
  scored <- quantiles[forecast_levels %in% levels, , drop = FALSE]
  loss <- function(price) {
    error <- rep(price, each = length(levels)) - scored
    mean(error * (levels - (error < 0)))
  }
  slack <- 1e-9 * diff(range(price)) + 1e-14 * abs(price)
  inside <- sum(price >= scored[1, ] - slack & price <= scored[10, ] + slack)
  list(
    coverage = list(
      observed = inside / length(price), model = 0.9,
      p.value = stats::binom.test(inside, length(price), 0.9)$p.value,
      measure = "share of prices inside their 90% range",
      finding = paste0(
        "Out of sample, the ranges of `price_quantile()` are too ",
        if (inside < 0.9 * length(price)) "narrow" else "wide",
        ". Try other covariates, in the formula or in `spread`."
      )
    ),
    loss = list(
      observed = loss(price), model = mean(apply(quantiles, 1, loss)),
      p.value = NA_real_, finding = NA_character_,
      measure = paste0("quantile loss of the ", if (logged) "log ", "price")
    )
  )
}
