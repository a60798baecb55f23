# Intervals for the curves of augmented quantile regression, from the normal
# limit of its coefficients, clustered by auction.

# nolint start: object_name_linter.

# A curve that is smoothed a second time, as for a density, has no simple limit.
#' @export
interval_methods.aqr_curve <- function(curve, name) {
  c(if (is.null(curve$smoother)) "asymptotic", "bootstrap", "subsample")
}

#' @export
asymptotic_spreads.aqr_curve <- function(fit, estimands, units, request) {
  centre <- request$centre
  fit$problems <- centre$problems
  unit <- split_cells(units$unit, fit$sample)
  cell <- vapply(estimands, `[[`, 1L, "cell")
  unsplit(lapply(split(estimands, cell), function(own) {
    g <- own[[1]]$cell
    errors <- function(fit, part, joint) {
      forms <- lapply(own, function(estimand) {
        linear_form(estimand, estimand[[part]], fit$curves[[g]]$model)
      })
      answer_errors(fit, g, unit[[g]], forms, joint)
    }
    wide <- errors(centre, "centre", request$uniform)
    Map(function(estimand, own, wide) {
      z <- critical_values(
        wide$sd, estimand$x, estimand, request, function(rows) {
          stats::cov2cor(wide$covariance[rows, rows])
        }
      )
      list(se = own$sd, half = z * wide$sd)
    }, own, errors(fit, "curve", FALSE), wide)
  }), cell)
}

# nolint end

# How an estimand's answers from a `curve` move with the coefficients of its
# `model`. They rest on the design row `x`, at the levels of level_weights().
# `on` has the derivatives in the bid and in its slope, at the lower level and
# then at the higher.
linear_form <- function(estimand, curve, model) {
  x <- c(1, estimand[["design"]] %||% model$centre)
  level <- estimand$x
  if (estimand$name == "bid") {
    level <- answer_known(questions$cdf, curve, level)
  }
  known <- !is.na(level) & !outside_ranks(curve, level)
  level <- replace(level, !known, model$levels[1])
  # The parts that the quantiles of values and of bids have in each answer.
  parts <- switch(estimand$name,
    quantile = list(value = 1, bid = 0),
    markup = list(value = 1, bid = -1),
    bid = list(value = -bid_response(curve, level), bid = 1)
  )
  paths <- aqr_quantiles(model, rbind(x[-1]))
  if (!model$logged) {
    paths <- lapply(paths, function(path) 1 + 0 * path)
  }
  form <- level_weights(model$levels, level)
  on <- function(l, weight) {
    weight * cbind(
      parts$value * paths$value[l] + parts$bid * paths$bid[l],
      parts$value * paths$bid[l] * model$lever[l]
    )
  }
  form$on <- cbind(on(form$low, 1 - form$along), on(form$low + 1, form$along))
  c(form, list(x = x, known = known))
}

# The slope of the bid function around each `level`.
bid_response <- function(curve, level) {
  around <- clamp(c(level - 0.05, level + 0.05), ends(curve$path$level))
  rise <- function(x) {
    c(matrix(interpolate(curve$path$level, x, around), ncol = 2) %*% c(-1, 1))
  }
  rise(curve$path$bid) / pmax(rise(curve$path$value), 1e-300)
}

# For each of those `forms` in cell `g`, the `sd` of its answers, and if `joint`
# their `covariance`.
answer_errors <- function(fit, g, unit, forms, joint) {
  sizes <- lengths(lapply(forms, `[[`, "low"))
  sets <- split(seq_len(sum(sizes)), rep(seq_along(forms), sizes))
  answers <- function(effects) {
    do.call(cbind, lapply(forms, function(form) {
      rows <- diag(2) %x% form$x
      between_levels(effects, form, function(own, i, side) {
        own %*% (rows %*% form$on[i, 2 * side + 1:2])
      })
    }))
  }
  used <- unique(unlist(lapply(forms, levels_behind)))
  errors <- effect_errors(
    fit, g, unit, used, NULL, answers, sum(sizes), if (joint) sets
  )
  lapply(seq_along(forms), function(i) {
    list(
      sd = replace(errors$sd[sets[[i]]], !forms[[i]]$known, NA),
      covariance = errors$covariance[[i]]
    )
  })
}

# The fitted levels that have a weight in a `mix` from level_weights().
levels_behind <- function(mix) {
  unique(c(mix$low[mix$along != 1], mix$low[mix$along != 0] + 1))
}

# Columns for each point `i` of a `mix`: the sum of `f(effects, i, side)` at the
# level below it, which is side 0, and at the one above.
between_levels <- function(effects, mix, f) {
  do.call(cbind, lapply(seq_along(mix$low), function(i) {
    sides <- which(mix$along[i] != c(1, 0)) - 1
    Reduce(`+`, lapply(sides, function(side) {
      f(effects[[mix$low[i] + side]], i, side)
    }))
  }))
}

# The `sd` of `size` answers in cell `g`, and the `covariance` within each of
# the `sets` of them. `answers(effects)` has a row for each unit. It is given
# the units' effects at each of the `used` levels: on the coefficients `of` one
# kind, or else on those of the bid and then of its slope. Units are taken some
# at a time, so that about `room` numbers are in memory.
effect_errors <- function(fit, g, unit, used, of, answers, size, sets,
                          room = 2e6) {
  problem <- fit$problems[[g]]
  model <- fit$curves[[g]]$model
  unit <- match(unit, unique(unit))
  if (max(unit) < least_units) {
    return(list(sd = rep(NA_real_, size)))
  }
  theta <- model$theta[, used, drop = FALSE]
  share <- sample_rank(fit$curves[[g]]$auction, fit$levels[used])
  h <- rep_len(fit$bandwidth[[g]], length(fit$levels))[used]
  maps <- aqr_steps(problem, theta, share, h)$maps
  if (!is.null(of)) {
    terms <- seq_len(nrow(model$bid))
    maps <- chosen_part(
      maps[terms, , , drop = FALSE], maps[-terms, , , drop = FALSE],
      rep(model$lever[used], each = length(terms) * nrow(theta)), of
    )
  }
  variance <- 0
  covariance <- if (!is.null(sets)) as.list(numeric(length(sets)))
  part <- problem
  at_once <- as.integer(room %/% max(size, nrow(maps) * length(used)) + 1)
  for (rows in split(seq_along(unit), unit %/% at_once)) {
    part$x <- problem$x[rows, , drop = FALSE]
    part$y <- problem$y[rows]
    effects <- vector("list", length(fit$levels))
    effects[used] <- mapped_effects(part, theta, share, h, unit[rows], maps)
    effects <- answers(effects)
    variance <- variance + colSums(effects^2)
    for (j in seq_along(sets)) {
      own <- effects[, sets[[j]], drop = FALSE]
      covariance[[j]] <- covariance[[j]] + crossprod(own)
    }
    poll()
  }
  list(sd = sqrt(variance), covariance = covariance)
}
