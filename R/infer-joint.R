# The errors of a joint fit, whose slopes and curves are estimated together.

# shift_lever() along the errors that the slopes share with the curves.
joint_lever <- function(record, target) {
  design <- target$covariates
  if (is.null(design)) {
    return(matrix(0, 1, 1))
  }
  root <- record$regressions[[record$model[target$cell]]]$root
  centre <- record$centre[record$scale[target$cell], ]
  lever <- apply(root, 2, function(error) {
    design_product(design, error) - sum(centre * error)
  })
  matrix(lever, nrow(design))
}

# replicate_source() for such a fit.
joint_source <- function(fit, plan) {
  design <- list(
    plan = plan[c("size", "draws", "replace")], regressions = list(),
    logged = fit$sample$logged
  )
  auctions <- untied_auctions(fit)
  draw <- with_arguments(draw_auctions, design, auctions, travelling_fit(fit))
  list(draw = draw, local = FALSE)
}

# Each replicate's curves stop where the fit's own do.
draw_auctions <- function(seeds, design, auctions, fit) {
  lapply(seeds, function(seed) {
    counts <- cpp_resample(design, seed)$counts
    drawn <- some_auctions(auctions, rep.int(seq_along(counts), counts))
    found <- tryCatch(
      joint_models(fit, drawn),
      `std::domain_error` = function(error) NULL
    )
    if (is.null(found)) {
      return(list(curves = vector("list", length(fit$curves))))
    }
    curves <- Map(function(model, like) {
      ml_curve(c(model, like$model[!names(like$model) %in% names(model)]), like)
    }, found$models, fit$curves)
    list(curves = curves, slopes = found$slopes)
  })
}
