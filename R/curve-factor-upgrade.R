# The factor of a fit that was saved in format 2, in today's layout. Its spread
# had five nodes in standard deviations, and means were over the model's own
# distributions. Its answers stay as they were.

# `bids` is the number of bids that it was fitted to.
upgraded_factor <- function(old, bids) {
  factor <- old[!names(old) %in% c("spread", "lift", "node", "weight")]
  nodes <- length(old$node)
  factor[c("stray", "mean")] <- 0
  factor$spread <- list(
    node = old$spread * old$node, weight = old$weight,
    lift = if (nodes > 1) old$lift / old$spread else 0, pivot = 0, gaps = 0,
    scale = 1, spline = numeric(), slopes = numeric(), shifts = numeric(),
    unseen = pmin(1 / (old$weight * bids), 0.01), centre = 0,
    sd = abs(old$spread), shown = rep(1, nodes), typical = matrix(0, nodes, 0),
    scatter = 0
  )
  factor$seen <- list(weight = old$weight, ratio = 1, level = 0, errors = 0)
  factor$overall <- factor$seen
  factor
}

# The rows of its `errors` were the spread, the lift and the chances.
upgraded_errors <- function(errors, old) {
  upgraded <- list(
    prob = errors[-(1:2), , drop = FALSE] / pmax(old$prob, 1e-300),
    weight = 0 * errors[1, , drop = FALSE]
  )
  if (length(old$node) == 1) {
    return(upgraded)
  }
  c(upgraded, list(
    node = old$node %o% errors[1, ], sd = rbind(sign(old$spread) * errors[1, ]),
    lift = rbind(errors[2, ] - old$lift / old$spread * errors[1, ]) / old$spread
  ))
}
