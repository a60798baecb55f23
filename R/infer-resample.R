# Refitting on resamples of whole auctions, drawn within cells.

# `share` is the part of each cell's units to draw without replacement; NULL
# is the bootstrap.
resample_plan <- function(units, share = NULL) {
  draws <- if (is.null(share)) units$size else ceiling(share * units$size)
  c(units, list(draws = as.integer(draws), replace = is.null(share)))
}

# `draw(seeds)` gives a replicate for each seed: its `bids`, their `curves`, and
# `slopes`, the change in each regression's coefficients. It is `local` if it is
# too quick to be worth sending to other workers.
replicate_source <- function(fit, plan) UseMethod("replicate_source")

#' @export
replicate_source.default <- function(fit, plan) {
  if (is_joint(fit)) {
    return(joint_source(fit, plan))
  }
  resample <- resampler(fit$sample, plan)
  draw <- with_arguments(draw_refits, resample, travelling_fit(fit))
  list(draw = draw, local = FALSE)
}

draw_refits <- function(seeds, resample, fit) {
  lapply(seeds, function(seed) {
    bids <- resample(seed)
    list(curves = refit(fit, bids), slopes = bids$slopes, bids = bids)
  })
}

# The fit itself, as if it were a replicate.
own_replicate <- function(fit) {
  list(curves = fit$curves, bids = own_bids(fit$sample))
}

# `fit` without the bulk that refit() does not read, since each run on another
# worker carries a copy.
travelling_fit <- function(fit) {
  fit$sample$data <- NULL
  if (!is.null(fit$sample$homogenization)) {
    fit$sample$homogenization[c("frame", "shift")] <- NULL
  }
  fit[c("call", "posterior")] <- NULL
  if (all(c("removed", "inversion") %in% fit$assumptions)) {
    fit$curves <- lapply(fit$curves, `[`, "auction")
  }
  fit
}

# A function from a seed to resampled bids, homogenized afresh.
resampler <- function(sample, plan) {
  with_arguments(resample_bids, list(
    design = resampling_design(sample, plan), bid = homogenized_bids(sample),
    cell = row_cells(sample), keys = sample$keys,
    by_unit = order(plan$unit, na.last = NA),
    length = tabulate(plan$unit, sum(plan$size))
  ))
}

resample_bids <- function(seed, from) {
  design <- from$design
  resample <- cpp_resample(design, seed)
  drawn <- rep.int(seq_along(resample$counts), resample$counts)
  length <- from$length[drawn]
  first <- cumsum(from$length)[drawn] - length + 1
  rows <- from$by_unit[sequence(length, first)]
  bid <- from$bid[rows]
  if (!is.null(design$place)) {
    move <- resample$move[design$place[rows]]
    bid <- if (design$logged) bid * move else bid + move
  }
  size <- design$plan$size
  stratum <- findInterval(drawn[length == 0] - 1, cumsum(size)) + 1
  list(
    bid = bid, cell = from$cell[rows], keys = from$keys, rows = rows,
    auction = rep.int(seq_along(drawn), length), slopes = resample$slopes,
    excess = resample$excess, empty = tabulate(stratum, length(size))
  )
}

# The replicates between two updates of the progress bar.
replicate_batch <- function(fit, most = 50) {
  clamp(floor(1e5 * most / length(fit$sample$bid)), c(2, most))
}
