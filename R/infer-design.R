# A sample and a fit as the core takes them to make replicates.

# What every resample needs: the `plan`, and for homogenizing it, the C++
# RegressionScores, and each input row's `place` among their distinct rows.
resampling_design <- function(sample, plan) {
  scores <- regression_scores(sample, plan)
  place <- if (!is.null(scores)) integer(length(plan$unit))
  regressions <- vector("list", length(scores))
  for (m in seq_along(scores)) {
    score <- scores[[m]]
    scale <- score$scale[sample$cell[score$rows]]
    design <- score$design
    alike <- alike_rows(plan$unit[score$rows], design$x, design$ones, scale)
    place[score$rows] <- max(place) + alike$place
    regressions[[m]] <- list(
      units = score$units, effect = score$effect, centre = score$centre,
      design = take_rows(design, alike$kept), scale = scale[alike$kept],
      absorbed = if (!is.null(score$absorbed)) merged_levels(score$absorbed)
    )
  }
  list(
    plan = plan[c("size", "draws", "replace")], regressions = regressions,
    logged = sample$logged, place = place
  )
}

# Rows that repeat the first of their `unit` in all the matrices `...`, as most
# do, can share its work. This has the rows that are `kept`, and the `place` of
# each row among them.
alike_rows <- function(unit, ...) {
  first <- match(unit, unit)
  differs <- logical(length(unit))
  for (x in Filter(length, list(...))) {
    differs <- differs | rowSums(cbind(x != take_rows(x, first))) > 0
  }
  first[differs] <- which(differs)
  is_kept <- first == seq_along(first)
  list(kept = which(is_kept), place = cumsum(is_kept)[first])
}

merged_levels <- function(absorbed) {
  solver <- absorbed$solver
  alike <- alike_rows(absorbed$unit, solver$ones)
  c(solver[c("gram", "size", "levels")], list(
    ones = take_rows(solver$ones, alike$kept), unit = absorbed$unit[alike$kept],
    residual = c(rowsum(absorbed$residual, alike$place)),
    through = absorbed$through
  ))
}

# The rows of `target` whose covariate effects move with a replicate's slopes.
drifting_rows <- function(target, sample) {
  if (!is.null(target$covariates)) {
    record <- sample$homogenization
    list(
      design = target$covariates, regression = record$model[target$cell],
      scale = record$scale[target$cell]
    )
  }
}

# How far the effects of such `rows` move with the changes in `slopes`.
covariate_drift <- function(rows, slopes) {
  if (!is.null(rows) && !is.null(slopes)) {
    change <- slopes[[rows$regression]]
    design_product(rows$design, change$coef) - change$level[rows$scale]
  }
}

# Whether the core can refit it.
is_step_fit <- function(fit) {
  inherits(fit, c("fpa_iq", "fpa_asymmetric"))
}

# Such a fit as the C++ StepFit. Intervals are centred on the fit `centre`.
step_replicates <- function(fit, centre, plan, place) {
  sample <- fit$sample
  responds <- inherits(fit, "fpa_asymmetric")
  bids <- homogenized_bids(sample) * if (responds) type_sign(fit$type) else 1
  rivals <- if (responds) rival_cells(fit)
  own <- split_cells(seq_along(bids), sample)
  counted <- counted_auctions(sample, plan, own)
  cells <- lapply(seq_along(own), function(g) {
    poll()
    rows <- own[[g]][order(bids[own[[g]]])]
    poll()
    c(counted[[g]], list(
      auction = fit$curves[[g]]$auction, bid = bids[rows],
      unit = plan$unit[rows], place = place[rows],
      bidders = if (sample$any_count) {
        as.double(rep_len(sample$bidders, length(bids))[rows])
      },
      rivals = rivals[[g]], score_multiplier = fit$score_multiplier[g],
      bandwidths = c(fit$bandwidth[g], centre$bandwidth[g])
    ))
  })
  list(
    cells = cells, trim = fit$trim, support = fit$support,
    rivalry = if (responds) fit$assumptions$values else "symmetric",
    pools = as.list(fit$pools), precision = resample_precision(fit)
  )
}

# What the share that a reserve keeps out is estimated from, in each cell of
# `rows`.
counted_auctions <- function(sample, plan, rows) {
  if (is.null(sample$reserve)) {
    return(NULL)
  }
  Map(function(rows, recorded, end, empty) {
    first <- rows[!duplicated(plan$unit[rows])]
    list(
      auction_unit = plan$unit[first],
      entered = as.double(sample$entered[first]),
      empty_unit = if (recorded) as.integer(end + 1 - seq_len(empty))
    )
  }, rows, records_empty(sample), cumsum(plan$size), plan$empty)
}
