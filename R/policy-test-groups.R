# test_equal_values() for groups of bidders who meet. Their errors are not
# independent, so they are taken from joint draws of all their values.

# nolint start: object_name_linter.

#' @export
equal_tests.groups <- function(fit, probs, across, by_default, reps, call) {
  require_model(fit, "independent_values", "Comparing groups", call)
  sets <- group_sets(fit, across, call)
  check_one_scale(fit, sets, "Comparing groups", call)
  apart <- has_own_scales(fit$sample)
  refuse_if(apart && "bidders" %in% across, call,
    "Bidder counts can't be compared while each is homogenized on its own.",
    i = "Refit with {.code homogenize = \"pooled\"}."
  )
  fit$entry <- NULL
  asked <- list(level = 0.95, reps = reps)
  question <- suppressMessages(policy_question(fit, asked, call))
  targets <- suppressMessages(
    row_targets(question, unlist(sets), policy_bids(fit))
  )
  known <- vapply(targets, `[[`, numeric(2), "known")
  shared <- c(max(known[1, ]), min(known[2, ]))
  anchor <- targets[[1]]$curve$auction$anchor
  probs <- testable_levels(probs, sort(abs(anchor - shared)), FALSE, call)
  distance <- abs(anchor - probs)
  units <- lapply(unname(targets), function(target) {
    list(structure(class = c("group_scenario", "game_scenario"), list(
      targets = list(target), sign = type_sign(fit$type), at = 0, auctions = 1,
      distance = distance, from = max(shared[1], min(0.05, distance / 2))
    )))
  })
  set <- rep(seq_along(sets), lengths(sets))
  contrasts <- lapply(split(unit_draws(question, units), set), group_contrasts)
  means <- seq_along(probs)
  list(
    sup = group_sup_test(contrasts, means),
    details = group_wald_tests(contrasts, length(probs) + means, probs)
  )
}

# The counts of a likelihood with heterogeneity share its errors in that way.
#' @export
equal_tests.shared_factor <- equal_tests.groups

# In place of a game's outcomes: one group's mean values between the distance
# `from` and each `distance`, and then its values there.
#' @export
solve_game.group_scenario <- function(scenario, populations, nudged = FALSE) {
  group <- scenario$targets[[1]]$curve$model$group %||% 1
  distance <- scenario$distance
  at <- scenario$from + outer((1:50 - 0.5) / 50, distance - scenario$from)
  t(vapply(populations, function(population) {
    ranks <- exp(population$levels)
    values <- matrix(population$values, length(ranks))[, group]
    if (anyNA(values)) {
      return(rep(NA_real_, 2 * length(distance)))
    }
    c(
      colMeans(matrix(interpolate(ranks, values, c(at)), 50)),
      interpolate(ranks, values, distance)
    )
  }, numeric(2 * length(distance))))
}

# nolint end

# Where all mixes share a distribution, one cell stands for them.
group_sets <- function(fit, across, call) {
  units <- resampling_units(fit$sample)
  units$per_cell <- units_behind(fit, units)
  if (!is_pooled(fit)) {
    sets <- comparison_sets(fit, units, across, call)
  } else {
    refuse_if(all(across %in% rival_keys(fit)), call, if (has_mixes(fit)) {
      "This fit gives all mixes one distribution. Try {.code across = ~group}."
    } else {
      "This fit gives all bidder counts one distribution. Test it before
       pooling."
    })
    fit$sample$keys <- take_rows(fit$sample$keys, fit$representatives)
    rivals <- rival_keys(fit)
    fit$sample$keys[rivals] <- list(bidders = 0L, mix = "any mix")[rivals]
    units$per_cell <- units$per_cell[fit$representatives]
    sets <- lapply(comparison_sets(fit, units, across, call), function(set) {
      fit$representatives[set]
    })
  }
  sets
}

# Each member of a set less their mean, with the estimate in the first row and
# the deviations below it.
group_contrasts <- function(draws) {
  each <- lapply(draws, function(x) rbind(c(x$centre), x$deviation))
  mean <- Reduce(`+`, each) / length(each)
  lapply(each, function(x) {
    x <- x - mean
    replace(x, is.na(x), 0)
  })
}

group_sup_test <- function(contrasts, columns) {
  each <- unlist(contrasts, recursive = FALSE)
  all <- do.call(cbind, lapply(each, function(x) {
    x[, columns, drop = FALSE]
  }))
  sd <- pmax(replicate_sd(all[-1, , drop = FALSE]), 1e-300)
  largest <- row_maxima(abs(all) / rep(sd, each = nrow(all)))
  list(statistic = largest[1], p.value = mean(largest >= largest[1]))
}

group_wald_tests <- function(contrasts, columns, probs) {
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
