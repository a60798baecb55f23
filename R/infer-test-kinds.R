# test_equal_values() for groups of bidders who meet. Their errors are not
# independent, so they are taken from joint draws of all their values.

# The `sup` test and the `details` by level.
kind_tests <- function(fit, probs, across, reps, call) {
  check_unaffiliated(fit, "Comparing groups", call)
  sets <- kind_sets(fit, across, call)
  groups <- unlist(sets)
  set <- rep(seq_along(sets), lengths(sets))
  fit$asked <- groups
  targets <- group_targets(fit, NULL, call)
  bids <- policy_bids(fit)
  targets <- policy_targets(fit, targets, bids, call)
  known <- vapply(targets, `[[`, numeric(2), "known")
  shared <- c(max(known[1, ]), min(known[2, ]))
  anchor <- targets[[1]]$curve$auction$anchor
  probs <- testable_levels(probs, sort(abs(anchor - shared)), FALSE, call)
  distance <- abs(anchor - probs)
  measure <- kind_measure(distance, max(shared[1], min(0.05, distance / 2)))
  cases <- target_cases(targets, bids, NULL, TRUE, call)
  contests <- lapply(cases, function(x) {
    list(cases = list(x), sign = type_sign(fit$type), at = 0)
  })
  request <- mean_request(fit, list(interval = "auto", reps = reps), call)
  draws <- split(contest_draws(fit, contests, request, measure), set)
  contrasts <- lapply(draws, kind_contrasts)
  means <- seq_along(probs)
  list(
    sup = kind_sup_test(contrasts, means),
    details = kind_wald_tests(contrasts, length(probs) + means, probs)
  )
}

# Where all mixes share a distribution, one group of bids stands for them.
kind_sets <- function(fit, across, call) {
  units <- resampling_units(fit$sample)
  units$per_group <- units_behind(fit, units)
  if (is.null(fit$leaders)) {
    sets <- comparison_sets(fit, units, across, call)
  } else {
    if (all(across %in% rival_keys(fit))) {
      cli::cli_abort(
        "This fit gives all mixes one distribution.
         Try {.code across = ~group}.",
        call = call
      )
    }
    fit$sample$keys <- take_rows(fit$sample$keys, fit$leaders)
    fit$sample$keys[rival_keys(fit)] <- list(0L, "any mix")
    units$per_group <- units$per_group[fit$leaders]
    sets <- lapply(comparison_sets(fit, units, across, call), function(set) {
      fit$leaders[set]
    })
  }
  sets
}

# A measure for contest_draws(): one kind's mean values from the distance `from`
# to each `distance`, and then its values there.
kind_measure <- function(distance, from) {
  force(distance)
  force(from)
  function(contest, populations, ...) {
    kind <- contest$cases[[1]]$curve$model$kind %||% 1
    ranks <- type_ranks[-1]
    t(vapply(populations, function(population) {
      values <- matrix(population$values, length(ranks))[, kind]
      if (anyNA(values)) {
        return(rep(NA_real_, 2 * length(distance)))
      }
      at <- from + outer((1:50 - 0.5) / 50, distance - from)
      c(
        colMeans(matrix(interpolate(ranks, values, c(at)), 50)),
        interpolate(ranks, values, distance)
      )
    }, numeric(2 * length(distance))))
  }
}

# Each member of a set less their mean, with the estimate in the first row and
# the deviations below it.
kind_contrasts <- function(draws) {
  each <- lapply(draws, function(x) rbind(c(x$centre), x$deviation))
  mean <- Reduce(`+`, each) / length(each)
  lapply(each, function(x) {
    x <- x - mean
    replace(x, is.na(x), 0)
  })
}

kind_sup_test <- function(contrasts, columns) {
  each <- unlist(contrasts, recursive = FALSE)
  all <- do.call(cbind, lapply(each, function(x) {
    x[, columns, drop = FALSE]
  }))
  sd <- pmax(replicate_sd(all[-1, , drop = FALSE]), 1e-300)
  largest <- row_maxima(abs(all) / rep(sd, each = nrow(all)))
  list(statistic = largest[1], p.value = mean(largest >= largest[1]))
}

kind_wald_tests <- function(contrasts, columns, probs) {
  statistic <- Reduce(`+`, lapply(contrasts, function(set) {
    vapply(columns, function(j) {
      # The contrasts sum to zero, so one is dropped.
      x <- vapply(set[-1], function(own) own[, j], set[[1]][, j])
      root <- qr(crossprod(x[-1, , drop = FALSE]) / (nrow(x) - 1))
      sum(x[1, ] * qr.coef(root, x[1, ]), na.rm = TRUE)
    }, numeric(1))
  }))
  wald_table(probs, statistic, sum(lengths(contrasts) - 1L))
}
