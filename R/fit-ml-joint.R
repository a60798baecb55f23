# The likelihood of a joint sample, which estimates the slopes too.

# Each step of the search takes time in the cube of the number of slopes.
# With a shared factor, each auction holds a number for each.
most_slopes <- 1000
most_shared_slopes <- 200

# `fit` with its curves, the slopes that go with them, and each bid's value.
with_joint_likelihood <- function(fit, call) {
  sample <- fit$sample
  if (!is.null(sample$homogenization)) {
    columns <- design_columns(sample$homogenization)
    check_limit(columns, most_slopes, "columns in the model", call)
    fit$sample$homogenization$centre <- scale_centres(sample)
  }
  found <- joint_models(fit, untied_auctions(fit), robust = TRUE)
  fit$sample$homogenization <- with_slopes(fit$sample, found$slopes)
  fit$iterations <- found$iterations
  fit$factors <- found$factors
  fit$curves <- joint_curves(fit, with_joint_reserves(found$models, fit))
  fit$posterior <- own_joint_values(fit)
  fit
}

# The mean design row on each scale, where the curves are.
scale_centres <- function(sample) {
  record <- sample$homogenization
  scale <- record$scale[some_rows(sample$cell, used_rows(sample))]
  design_means(own_design(record), design_columns(record), scale, max(scale))
}

# The record of homogenization after the `change` in each regression's slopes.
# Each gets the `root` of their covariance.
with_slopes <- function(sample, slopes) {
  record <- sample$homogenization
  if (is.null(record)) {
    return(NULL)
  }
  for (m in seq_along(slopes)) {
    record$regressions[[m]]$coef <- record$regressions[[m]]$coef +
      slopes[[m]]$coef
    record$regressions[[m]]$root <- slopes[[m]]$root
    own <- record$model == m
    record$level[own] <- record$level[own] +
      slopes[[m]]$level[record$scale[own]]
  }
  used <- used_rows(sample)
  record$shift[used] <- new_shift(
    record, own_design(record), sample$cell[used]
  )
  record
}

# A model for each cell, and for each regression the change in its `slopes`.
# For `robust`, see likelihood_fits().
joint_models <- function(fit, auctions, robust = FALSE) {
  sets <- likelihood_sets(fit)
  found <- lapply(cli::cli_progress_along(sets, "Fitting groups"), function(s) {
    own <- which(auctions$cell %in% sets[[s]])
    own <- if (length(sets) > 1) some_auctions(auctions, own) else auctions
    joint_set_models(fit, own, s, robust)
  })
  models <- unlist(lapply(found, `[[`, "models"), recursive = FALSE)
  list(
    models = models[order(unlist(sets))],
    slopes = lapply(found, `[[`, "slopes"),
    factors = do.call(c, lapply(found, `[[`, "factors")),
    iterations = unlist(lapply(found, `[[`, "iterations"))
  )
}

joint_set_models <- function(fit, auctions, number, robust) {
  set <- likelihood_sets(fit)[[number]]
  record <- fit$sample$homogenization
  design <- standard_design(
    auctions$design, record$regressions[[number]], length(auctions$size)
  )
  search <- if (has_heterogeneity(fit)) shared_search else independent_search
  own <- search(fit, auctions, set, design, robust)
  found <- own$found
  shared <- seq_len(found$shared)
  # The columns of `slopes` are their change, and then its errors.
  slopes <- matrix(c(found$slopes, found$slope_root), design$columns)
  models <- Map(function(model, g) {
    if (design$columns > 0) {
      centre <- record$centre[record$scale[g], design$kept]
      apart <- (centre - design$mean) / design$sd - found$mean_columns %||% 0
      lift <- c(apart %*% slopes)
      model$par[1] <- model$par[1] + lift[1]
      model$rough$par[1] <- model$rough$par[1] + lift[1]
      model$root[1, shared] <- model$root[1, shared] + lift[-1]
    }
    c(model, list(set = number, truthful = is_ascending(fit)))
  }, own$models, set)
  with_fields(own, list(models = models, slopes = if (!is.null(record)) {
    all <- matrix(0, design_columns(record), 1 + found$shared)
    all[design$kept, ] <-
      type_sign(fit$type) * models[[1]]$unit * slopes / design$sd
    list(
      coef = all[, 1], root = all[, -1, drop = FALSE],
      level = c(record$centre %*% all[, 1])
    )
  }))
}

# The `models` of the cells `set`, and what the core `found`. Without a factor,
# each auction has its own exact term.
independent_search <- function(fit, auctions, set, design, robust) {
  scale <- joint_scale(fit, auctions)
  core <- c(core_auctions(fit, auctions, set, scale), list(design = design))
  found <- cpp_ml_joint(
    core, is_pooled(fit), robust, thread_count(NULL), search_ticker()
  )
  models <- Map(function(model, rough) {
    c(model, scale, list(
      bids = 0, rough = list(par = rough), shared = found$shared,
      converged = found$converged, df = found$df,
      unseen = unseen_share(sum(core$bidders * core$auctions))
    ))
  }, found$cells, found$rough)
  list(models = models, found = found, iterations = found$iterations)
}

# With one, they are on the lattice. The `factors` then say how far the
# likelihood would `pull` the factor along with the reserve.
shared_search <- function(fit, auctions, set, design, robust) {
  bids <- lattice_rows(fit, auctions)
  rows <- unname(split(seq_along(bids$bid), factor(bids$cell, set)))
  rules <- lapply(fit$sample$keys$bidders[set], fitted_auction, fit = fit)
  own <- lattice_models(fit, bids, rows, rules, robust, design)
  if (robust && !is.null(auctions$reserve)) {
    own$factors[[1]]$pull <- reserve_pull(fit, auctions, own$found)
  }
  own
}

# Amounts as the likelihood sees them: homogenized, and signed as in a sale.
signed_amounts <- function(fit, x, shift = 0) {
  type_sign(fit$type) * ((if (fit$sample$logged) log(x) else x) - shift)
}

# The `origin`, `unit` and `bend` of a model for these `auctions`.
joint_scale <- function(fit, auctions) {
  bids <- signed_amounts(fit, auctions$bid, rep(auctions$shift, auctions$size))
  cell <- rep(auctions$cell, auctions$size)
  spread <- abs(bids - stats::ave(bids, cell, FUN = stats::median))
  unit <- 1.4826 * stats::median(spread[spread > 0])
  if (is.na(unit)) {
    rlang::abort("No curve fits these bids.", "std::domain_error")
  }
  list(
    origin = stats::median(bids), unit = unit,
    bend = fit$sample$logged * type_sign(fit$type) * unit
  )
}

# The core's Auctions for the cells `set`, but for their covariates.
core_auctions <- function(fit, auctions, set, scale) {
  standard <- function(x, shift) {
    (signed_amounts(fit, x, shift) - scale$origin) / scale$unit
  }
  bidders <- as.double(fit$sample$keys$bidders[set])
  list(
    record = match(fit$assumptions$observed, assumption_choices$observed) - 1L,
    bend = scale$bend, recorded = isTRUE(fit$sample$recorded),
    bidders = bidders,
    rivals = vapply(bidders, function(n) fitted_auction(fit, n)$rivals, 1),
    auctions = tabulate(match(auctions$cell, set), length(set)),
    reserve = if (is.null(auctions$reserve)) {
      rep(-Inf, length(auctions$size))
    } else {
      standard(auctions$reserve, auctions$shift)
    },
    entered = auctions$entered, size = auctions$size,
    bid = standard(auctions$bid, rep(auctions$shift, auctions$size))
  )
}

# The columns of a `design` that are `kept`, because the `regression` has a
# slope for them, less their `mean` and over their `sd`. Dummies stay sparse.
standard_design <- function(design, regression, rows) {
  kept <- which(!is.na(regression$coef))
  dense <- kept[kept <= NCOL(design$x)]
  mean <- numeric(length(kept))
  sd <- mean + 1
  x <- lapply(dense, function(j) design$x[, j])
  for (j in which(!vapply(x, function(x) all(x == 0 | x == 1), NA))) {
    mean[j] <- mean(x[[j]])
    sd[j] <- max(mean(abs(x[[j]] - mean[j])), 1e-300)
    x[[j]] <- (x[[j]] - mean[j]) / sd[j]
  }
  list(
    dense = as.double(unlist(x)), ones = match(design$ones, kept),
    rows = rows, columns = length(kept), kept = kept, mean = mean, sd = sd
  )
}

# Adds to each model its number of `auctions`; the `laxest` homogenized reserve
# in its set, and the laxest `reserve` that the data can speak to; and if they
# differ, those that its bids were made under, as `reserves`.
with_joint_reserves <- function(models, fit) {
  if (is.null(fit$sample$reserve)) {
    return(models)
  }
  own <- cell_reserves(fit)
  for (set in likelihood_sets(fit)) {
    each <- lapply(own[set], `[[`, "homogenized")
    all <- sort(unlist(each), decreasing = fit$type != "sale")
    g <- set[which.max(lengths(each))]
    auction <- fitted_auction(fit, fit$sample$keys$bidders[g])
    known <- known_reserve(all, models[[g]], auction)
    models[set] <- Map(function(model, own, bidders) {
      auction <- fitted_auction(fit, bidders)
      model$auctions <- length(own$size)
      model$laxest <- all[1]
      model$reserve <- known
      if (abs(diff(ends(all))) > 1e-12 * max(abs(all))) {
        weight <- if (has_heterogeneity(fit)) {
          offered_weights(fit, list(model = model, auction = auction), own)
        } else {
          own$size
        }
        model$reserves <- coarse_amounts(own$homogenized, weight, 20)
      }
      model
    }, models[set], own[set], fit$sample$keys$bidders[set])
  }
  models
}

# The first of the `reserves`, which run from the laxest, that the data can
# speak to. One that fewer than 20 auctions had, or a tenth of them, counts only
# if it lets in few types that those auctions do not.
known_reserve <- function(reserves, model, auction) {
  reserves <- utils::head(reserves, min(ceiling(length(reserves) / 10), 20))
  path <- model_paths(model, auction)[[1]]
  out <- shares_out(list(path = path, auction = auction), reserves)
  reserves[out >= last(out) - 0.05][1]
}

# How many auctions each of the `own` ones of a curve stands for, with those
# like it that failed and went unrecorded.
offered_weights <- function(fit, curve, own) {
  if (fit$sample$recorded) {
    return(rep(1, length(own$size)))
  }
  failure <- mean_entry(curve, own$homogenized, function(out) {
    out^curve$auction$bidders
  })
  1 / pmax(1 - c(failure), 0.05)
}

joint_curves <- function(fit, models) {
  sample <- fit$sample
  Map(function(model, bidders, n) {
    auction <- fitted_auction(fit, bidders)
    ml_curve(model, list(auction = auction, n = n, support = fit$support))
  }, models, sample$keys$bidders, tabulate(row_cells(sample), length(models)))
}
